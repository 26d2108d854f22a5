import datetime
import gc
import os
import shutil

import numpy as np
import pandas as pd
import pytest

import kdt
from programs import command, ffmpeg, planes_of, raw_video


def test_an_ordinary_video_is_what_ffmpeg_decodes(pattern):
    video = kdt.open(pattern)
    assert (video.width, video.height, video.fps, video.duration) == (200, 120, 10, 2)
    assert video.unit is None
    frames = list(video)
    assert [frame.index for frame in frames] == list(range(20))
    assert [frame.time for frame in frames] == pytest.approx(np.arange(20) / 10)
    assert all(frame.users == [] for frame in frames)
    assert np.array_equal(planes_of(frames), raw_video(pattern, "yuv420p"))
    assert np.array_equal(np.ravel([frame.rgb for frame in video]), raw_video(pattern, "rgb24"))
    assert np.array_equal(frames[3].bgr, frames[3].rgb[..., ::-1])


@pytest.mark.parametrize("size", ["16x16", "16x18", "48x34", "64x33", "320x180"])
def test_rgb_is_ffmpegs_where_rows_are_converted_without_a_copy(tmp_path, size):
    path = tmp_path / "noise.y4m"
    noise = f"nullsrc=s={size},format=yuv420p,geq=random(1)*255:random(2)*255:random(3)*255"
    ffmpeg("-f", "lavfi", "-i", noise, "-frames:v", 1, path)
    (frame,) = kdt.open(path)
    assert np.array_equal(frame.rgb.ravel(), raw_video(path, "rgb24"))


@pytest.mark.parametrize(
    ("size", "matrix", "levels", "red", "blue"),
    [
        ("50x34", "bt709", "tv", 0.2126, 0.0722),
        ("51x33", "bt709", "pc", 0.2126, 0.0722),
        ("1x1", "smpte170m", "tv", 0.299, 0.114),
        ("18x2", "bt2020nc", "tv", 0.2627, 0.0593),
        ("66x40", "unknown", "pc", 0.299, 0.114),
        ("34x720", "unknown", "tv", 0.2126, 0.0722),
    ],
)
def test_colours_follow_the_standards_to_the_last_column(tmp_path, size, matrix, levels, red, blue):
    width, height = map(int, size.split("x"))
    chroma = ((width + 1) // 2) * ((height + 1) // 2)
    (tmp_path / "raw").write_bytes(bytes([120] * width * height + [90] * chroma + [180] * chroma))
    ffmpeg(
        *("-f", "rawvideo", "-pix_fmt", "yuv420p", "-s", size),
        *("-colorspace", matrix, "-color_range", levels, "-i", tmp_path / "raw"),
        *("-c:v", "ffv1", tmp_path / "flat.mkv"),
    )
    y, u, v = (120, -38, 52) if levels == "pc" else np.array([104, -38, 52]) * 255 / [219, 224, 224]
    r, b = y + 2 * (1 - red) * v, y + 2 * (1 - blue) * u
    g = (y - red * r - blue * b) / (1 - red - blue)
    (frame,) = kdt.open(tmp_path / "flat.mkv")
    assert frame.rgb.shape == (height, width, 3)
    assert np.abs(frame.rgb - [r, g, b]).max() <= 3


def test_an_archive_has_the_pictures_and_tracks_that_the_command_gives(junction, tmp_path):
    command("decode", junction.archive, "-o", tmp_path / "decoded.y4m")
    video = kdt.open(junction.archive)
    assert video.unit == "m"
    assert video.clock == datetime.datetime(2024, 5, 1, 6, 30, tzinfo=datetime.UTC)
    frames = list(video)
    assert np.array_equal(planes_of(frames), raw_video(tmp_path / "decoded.y4m", "yuv420p"))

    users = pd.concat(pd.DataFrame(f.users).assign(time=f.time) for f in frames if f.users)
    tracks = pd.read_csv(junction.tracks)
    assert list(users.class_name) == list(tracks["class"].fillna(""))
    for name in ("time", "id", "x", "y", "vx", "vy", "length", "width"):
        # The table's positions are moved onto the graph's trajectories, by up to 0.05 m.
        np.testing.assert_allclose(users[name], tracks[name], atol=0.075, err_msg=name)
    left, top, width, height = np.loadtxt(junction.boxes, delimiter=",")[:, 2:6].T
    corners = np.column_stack([left, top, left + width, top + height]) - 1
    np.testing.assert_allclose(list(users.box), corners, atol=0.6)


@pytest.mark.parametrize("name", ["archive", "video"])
def test_a_stretch_is_a_part_of_the_whole(junction, name):
    path = getattr(junction, name)
    wanted = [frame for frame in kdt.open(path) if 6.95 < frame.time < 7.99]
    stretch = list(kdt.open(path, start=7.04, end=8))
    assert [frame.time for frame in stretch] == [frame.time for frame in wanted]
    assert [repr(frame.users) for frame in stretch] == [repr(frame.users) for frame in wanted]
    assert np.array_equal(planes_of(stretch), planes_of(wanted))


def test_a_folder_is_one_recording(junction, tmp_path):
    command(
        *("overlay", junction.archive, "--archive", tmp_path / "part.kdt"),
        *("--segment", "4s", "--preset", "fast", "--crf", 40),
    )
    assert len(list(tmp_path.iterdir())) == 3
    joined, whole = (list(kdt.open(path, start=3)) for path in (tmp_path, junction.archive))
    assert [f.time for f in joined] == pytest.approx([f.time for f in whole], abs=0.0011)
    assert [len(f.users) for f in joined] == [len(f.users) for f in whole]


def test_damage_is_a_warning_at_the_callers_line(junction, tmp_path):
    data = junction.archive.read_bytes()
    (tmp_path / "cut.kdt").write_bytes(data[: len(data) * 2 // 3])
    with pytest.warns(kdt.KdtWarning, match="cut.kdt") as caught:
        count = sum(1 for _ in kdt.open(tmp_path / "cut.kdt"))
    assert 0 < count < 120
    assert {warning.filename for warning in caught} == {__file__}


def test_planes_outlive_their_frame_and_cannot_be_changed(pattern):
    planes = [frame.yuv[0] for frame in kdt.open(pattern)]
    gc.collect()
    assert np.array_equal(planes[0].ravel(), raw_video(pattern, "yuv420p")[: 200 * 120])
    with pytest.raises(ValueError, match="read-only"):
        planes[0][0, 0] = 1


def test_leaving_a_loop_closes_the_file(junction):
    before = len(os.listdir("/proc/self/fd"))
    with kdt.open(junction.archive) as video:
        for _ in video:
            assert len(os.listdir("/proc/self/fd")) > before
            break
    assert len(os.listdir("/proc/self/fd")) == before


def test_a_name_need_not_be_utf8(pattern, tmp_path):
    path = tmp_path / os.fsdecode(b"stra\xdfe.mp4")
    shutil.copy(pattern, path)
    assert len(list(kdt.open(path))) == 20
    path.write_text("no video")
    with pytest.raises(kdt.Error, match=r"stra\\xdfe"):
        kdt.open(path)


def test_what_cannot_be_read_is_named(pattern, tmp_path):
    with pytest.raises(FileNotFoundError, match=r"absent\.mp4"):
        kdt.open(tmp_path / "absent.mp4")
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(kdt.UsageError, match="pipe"):
        kdt.open(tmp_path / "pipe")
    with pytest.raises(kdt.Error, match="ends before 5"):
        list(kdt.open(pattern, start=5))
    with pytest.raises(ValueError, match="start must be"):
        kdt.open(pattern, start=float("nan"))
    with pytest.raises(ValueError, match="end must be after start"):
        kdt.open(pattern, start=1, end=1)
