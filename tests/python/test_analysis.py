import threading
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import kdt
from programs import assert_table_is, command, planes_of

BOX_COLUMNS = ["frame", "left", "top", "right", "bottom", "seen", "confidence"]
SECONDS = 3


@pytest.fixture(scope="module")
def boxes(junction):
    """The corners of a frame's boxes, in whole pixels."""
    frame, _, left, top, width, height = np.loadtxt(junction.boxes, delimiter=",")[:, :6].T
    corners = np.column_stack([left, top, left + width, top + height]).round()
    return lambda index: corners[frame == index + 1]


@pytest.fixture(scope="module")
def tracks_from_a_file(junction, boxes, tmp_path_factory):
    """What the command makes of those boxes as buses, which their sizes would never suggest."""
    folder = tmp_path_factory.mktemp("boxes")
    rows = [(index, *box, 0.75, "bus") for index in range(10 * SECONDS) for box in boxes(index)]
    names = ["frame_index", "x1", "y1", "x2", "y2", "score", "class_name"]
    pd.DataFrame(rows, columns=names).to_csv(folder / "boxes.csv", index=False)
    command(
        *("overlay", junction.video, "--duration", SECONDS),
        *("--detections", folder / "boxes.csv", "--tracks", folder / "tracks.csv"),
    )
    return folder / "tracks.csv"


def test_the_tables_and_the_archive_are_the_commands(junction, tmp_path):
    archive = tmp_path / "a.kdt"
    found = kdt.analyse(
        junction.video, scene=junction.scene, archive=archive, crf=40, preset="fast"
    )
    assert_table_is(found.tracks, junction.tracks, more=BOX_COLUMNS)
    assert_table_is(found.conflicts, junction.conflicts)
    assert_table_is(found.edges, junction.edges)
    for name, path in (("ours", archive), ("theirs", junction.archive)):
        command("overlay", path, "--tracks", tmp_path / f"{name}.csv")
    assert (tmp_path / "ours.csv").read_text() == (tmp_path / "theirs.csv").read_text()
    assert_table_is(kdt.analyse(archive).tracks, tmp_path / "ours.csv", more=BOX_COLUMNS)
    assert len(kdt.conflicts(found.tracks)["time"]) > 0


def test_an_archive_is_anonymised_as_by_the_command(junction, tmp_path):
    def pictures(name, **options):
        kdt.analyse(junction.archive, duration=1, archive=tmp_path / name, preset="fast", **options)
        return planes_of(kdt.open(tmp_path / name))

    command(
        *("overlay", junction.archive, "--duration", 1, "--anonymise"),
        *("--archive", tmp_path / "command.kdt", "--preset", "fast"),
    )
    hidden = pictures("hidden.kdt", anonymise=True)
    assert np.array_equal(hidden, planes_of(kdt.open(tmp_path / "command.kdt")))
    assert not np.array_equal(hidden, pictures("plain.kdt"))


class Tensor:
    """Like one on a GPU, it cannot become an array."""

    def __init__(self, values):
        self.tolist = np.asarray(values, float).tolist


def as_rows(corners):
    return [(*box, 0.75, "bus") for box in corners] + [(5, 5, 60, 60, 0.99, "traffic light")]


def as_supervision(corners):
    count = len(corners)
    return SimpleNamespace(
        xyxy=corners.astype("f4"),
        confidence=np.full(count, 0.75),
        class_id=np.zeros(count, int),
        data={"class_name": np.array(["bus"] * count)},
    )


def as_ultralytics(corners, shape=(270, 480)):
    count = len(corners)
    found = SimpleNamespace(
        xyxy=Tensor(corners), conf=Tensor([0.75] * count), cls=Tensor([1] * count), orig_shape=shape
    )
    return [SimpleNamespace(boxes=found, names={0: "person", 1: "bus"})]


@pytest.mark.parametrize("form", [as_rows, as_supervision, as_ultralytics])
def test_a_detector_gives_what_its_file_would(junction, boxes, tracks_from_a_file, form):
    def detector(frame):
        corners = boxes(frame.index)
        return form(corners) if len(corners) else None

    found = kdt.analyse(junction.video, detector=detector, duration=SECONDS)
    assert_table_is(found.tracks, tracks_from_a_file, more=BOX_COLUMNS)
    assert "bus" in found.tracks["class"]


def test_class_numbers_are_cocos_with_a_warning_if_that_is_doubtful(junction, boxes):
    def classes(number):
        found = kdt.analyse(
            junction.video,
            detector=lambda f: np.array([(*box, 0.9, number) for box in boxes(f.index)]),
            duration=SECONDS,
        )
        return set(found.tracks["class"])

    assert "bus" not in classes(2)
    with pytest.warns(kdt.KdtWarning, match="taken for COCO's"):
        assert "bus" in classes(5)


def test_a_detector_gets_the_frames_at_its_rate_on_the_callers_thread(pattern):
    seen = []

    def detector(frame):
        assert threading.current_thread() is threading.main_thread()
        seen.append(frame)
        return []

    with pytest.warns(kdt.KdtWarning, match="no road user was tracked"):
        kdt.analyse(pattern, detector=detector, detector_rate=2)
    assert [frame.index for frame in seen] == [0, 5, 10, 15]
    assert np.array_equal(seen[1].rgb, list(kdt.open(pattern))[5].rgb)


def test_a_detectors_exception_arrives_and_leaves_no_archive(pattern, tmp_path):
    with pytest.raises(ZeroDivisionError):
        kdt.analyse(
            pattern, detector=lambda f: [] * (1 // (9 - f.index)), archive=tmp_path / "a.kdt"
        )
    for thread in threading.enumerate():
        if thread is not threading.current_thread():
            thread.join()
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("result", "cause"),
    [
        ([(50, 50, 20, 10)], "left, top, right and bottom"),
        ([(0, 0, np.nan, 10)], "nan"),
        ([(0, 0, 9, 9, 87)], "score 87 is not from 0 to 1"),
        ([(0, 0, 9, 9, "car")], "must be numbers"),
        ([(0, 0, 9, 9, 1, 0.9)], "class 0.9"),
        ([0, 0, 9, 9], "a row for each box"),
        (np.zeros((2, 7)), "a row for each box"),
        ({"boxes": []}, "it gave a dict"),
        (as_ultralytics(np.zeros((1, 4)), (640, 640)), "640x640, and the frame is 200x120"),
    ],
)
def test_boxes_that_make_no_sense_are_refused(pattern, result, cause):
    with pytest.raises(kdt.UsageError, match=cause):
        kdt.analyse(pattern, detector=lambda _: result)


def test_inputs_are_checked_and_never_replaced(junction, pattern):
    with pytest.raises(kdt.Error, match="input"):
        kdt.analyse(junction.archive, archive=junction.archive, overwrite=True)
    with pytest.raises(kdt.Error, match=r"junction-scene\.json"):
        kdt.analyse(pattern, scene=junction.scene)
    with pytest.raises(kdt.Error, match=r"absent\.onnx"):
        kdt.analyse(pattern, model="absent.onnx")
    with pytest.raises(TypeError, match="goes in model"):
        kdt.analyse(pattern, detector="yolox_nano")
