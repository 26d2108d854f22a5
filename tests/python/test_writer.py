import datetime
import json

import numpy as np
import pytest

import kdt
from programs import command, planes_of, raw_video

BLACK = np.zeros((32, 48, 3), np.uint8)


def write(path, pictures, fps=10, **options):
    with kdt.Writer(path, fps, preset="fast", **options) as writer:
        for picture in pictures:
            writer.write(picture)
    return path


def ramps(height, width):
    y, x = np.mgrid[:height, :width]
    return [
        np.dstack([40 + 150 * x / width + step, 200 - 120 * y / height, 0 * x + 60]).astype("u1")
        for step in range(0, 30, 10)
    ]


@pytest.mark.parametrize(("height", "width"), [(64, 96), (47, 81), (600, 64)])
def test_ffmpeg_sees_the_colours_that_were_written(tmp_path, height, width):
    pictures = ramps(height, width)
    command("decode", write(tmp_path / "a.kdt", pictures, crf=5), "-o", tmp_path / "a.mkv")
    seen = raw_video(tmp_path / "a.mkv", "rgb24").reshape(3, height, width, 3)
    assert np.abs(seen.astype(int) - pictures).mean() < 2


def test_the_layout_in_memory_makes_no_difference(tmp_path):
    pictures = ramps(32, 48)
    views = [np.asfortranarray(picture[::-1, :, ::-1])[::-1, :, ::-1] for picture in pictures]
    plain, strided = write(tmp_path / "a.kdt", pictures), write(tmp_path / "b.kdt", views)
    assert np.array_equal(planes_of(kdt.open(plain)), planes_of(kdt.open(strided)))
    grey = pictures[0][..., 0].T
    (frame,) = kdt.open(write(tmp_path / "grey.kdt", [grey], crf=5))
    assert np.abs(frame.rgb.astype(int) - grey[..., None]).max() < 5


def test_frames_are_coded_as_the_command_codes_them(pattern, tmp_path):
    command("encode", pattern, "-o", tmp_path / "command.kdt", "--crf", 30, "--preset", "fast")
    copy = write(tmp_path / "copy.kdt", kdt.open(pattern), crf=30)
    assert np.array_equal(planes_of(kdt.open(copy)), planes_of(kdt.open(tmp_path / "command.kdt")))
    assert json.loads(command("info", copy, "--verify", "--json"))["frames"] == 20


@pytest.mark.parametrize(("order", "channel"), [("rgb", 0), ("bgr", 2)])
def test_what_is_drawn_on_a_frame_is_kept(pattern, tmp_path, order, channel):
    frames = list(kdt.open(pattern, end=0.3))
    getattr(frames[1], order)[:] = [200, 0, 0]
    drawn = list(kdt.open(write(tmp_path / "a.kdt", frames)))[1]
    assert drawn.rgb.mean(axis=(0, 1)) == pytest.approx(200 * np.eye(3)[channel], abs=6)


def test_times_and_the_clock_come_back(tmp_path):
    zone = datetime.timezone(datetime.timedelta(hours=-5))
    clock = datetime.datetime(2024, 5, 1, 8, 30, 0, 250_000, zone)
    with kdt.Writer(tmp_path / "a.kdt", 29.97, clock=clock) as writer:
        for time in (100, 100.5, None, 103):
            writer.write(BLACK, time)
    video = kdt.open(tmp_path / "a.kdt")
    assert (video.fps, video.clock.isoformat()) == (30000 / 1001, clock.isoformat())
    assert [frame.time for frame in video] == pytest.approx([0, 0.5, 0.5334, 3], abs=0.001)


def test_a_refused_picture_leaves_the_writer_usable(tmp_path):
    with kdt.Writer(tmp_path / "a.kdt", 10) as writer:
        writer.write(BLACK, 1)
        for picture, time, cause in [
            (BLACK / 255, None, "not of float64"),
            (np.zeros((3, 32, 48), "u1"), None, r"\(3, 32, 48\)"),
            (BLACK[:16], None, "48x16 cannot follow those of 48x32"),
            (BLACK[:0], None, "48x0"),
            (BLACK, 1, "not at least 1 ms after"),
            (BLACK, float("nan"), "time must be"),
        ]:
            with pytest.raises(kdt.UsageError, match=cause):
                writer.write(picture, time)
        writer.write(BLACK)
    assert [frame.time for frame in kdt.open(tmp_path / "a.kdt")] == [0, 0.1]
    with pytest.raises(kdt.UsageError, match="closed"):
        writer.write(BLACK)


def test_only_a_whole_file_replaces_another(tmp_path):
    path = tmp_path / "a.kdt"
    path.write_text("old")
    with pytest.raises(FileExistsError, match="overwrite=True"):
        write(path, [BLACK])
    with pytest.raises(ZeroDivisionError):
        write(path, (BLACK + 1 // n for n in (1, 0)), overwrite=True)
    with pytest.raises(kdt.UsageError, match="no frame"):
        write(path, [], overwrite=True)
    with pytest.warns(kdt.KdtWarning, match="never closed"):
        kdt.Writer(path, 10, overwrite=True).write(BLACK)
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_text() == "old"
    assert len(list(kdt.open(write(path, [BLACK], overwrite=True)))) == 1


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("a.mp4", {}, r"end in \.kdt"),
        ("a.kdt", {"crf": 52}, "crf must be from 0 to 51"),
        ("a.kdt", {"crf": 20, "bitrate": 1e5}, "only one"),
        ("a.kdt", {"preset": "quick"}, "fast, medium, slow"),
        ("a.kdt", {"clock": "noon"}, "expected a time"),
    ],
)
def test_bad_options_fail_at_once(tmp_path, name, options, cause):
    with pytest.raises(kdt.UsageError, match=cause):
        kdt.Writer(tmp_path / name, 10, **options)
    assert list(tmp_path.iterdir()) == []
