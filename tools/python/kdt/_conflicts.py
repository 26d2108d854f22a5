"""Near misses from tracks."""

from typing import Any, Literal, TypeAlias

from . import _arguments, _native
from ._arguments import Columns
from ._tables import TableFiles
from ._task import Task

Prediction: TypeAlias = Literal["path", "straight"]


def conflict_options(
    ttc: float,
    pet: float,
    min_confidence: float,
    predict: Prediction,
    smooth: float | None = None,
    persistence: float = 0.3,
    min_speed: float = 2,
) -> _native.ConflictOptions:
    return _native.conflict_options(
        _arguments.number("ttc", ttc, 0, 60),
        _arguments.number("pet", pet, 0, 60),
        _arguments.number("min_confidence", min_confidence, 0, 1),
        _arguments.choice("predict", predict, ("path", "straight")) == "straight",
        None if smooth is None else _arguments.number("smooth", smooth, 0, 60),
        _arguments.number("persistence", persistence, 0, 60),
        _arguments.number("min_speed", min_speed, 0, 1000),
    )


def conflicts(
    tracks: Any,
    *,
    ttc: float = 1.5,
    pet: float = 2,
    min_confidence: float = 0.5,
    predict: Prediction = "path",
    smooth: float | None = None,
    persistence: float = 0.3,
    min_speed: float = 2,
    fps: float | None = None,
) -> Columns:
    """Finds the near misses in tracks, as `kdt conflicts` does.

    Args:
        tracks: A track file, a .kdt file with tracks, or several such paths. Or columns, as a
            DataFrame, a dictionary or a structured array: time in seconds, id, x and y in metres,
            and perhaps vx, vy, heading, length, width, class and unit. Rows may be in any order.
        ttc: A lower time to collision, in seconds, is a conflict.
        pet: So is a lower post-encroachment time, where paths cross or merge.
        min_confidence: Lists only conflicts that are at least this likely to be real.
        predict: Whether road users are projected along their recorded paths, or straight on.
        smooth: The smoothing window in seconds. By default 2.1 without velocities, and else 0.
        persistence: How many seconds a low time to collision must last.
        min_speed: Slower approaches, in m/s, do not count.
        fps: The rate of tracks that have a frame column and no times.

    Returns:
        Columns with a row for each event, in time order: id1, id2, start, end, time, x, y, type,
        ttc, pet, drac, class1, class2, speed1, speed2, angle, unit, confidence and impact. A
        measure that an event lacks is NaN.
    """
    options = conflict_options(ttc, pet, min_confidence, predict, smooth, persistence, min_speed)
    rate = _arguments.frame_rate(fps)
    with TableFiles() as files:
        paths = files.paths("tracks", tracks, shown_as="the table")
        task = Task(files.reword)
        events = task.run(lambda: _native.find_conflicts(paths, options, rate, task.control))
        return files.with_ids_of("tracks", events, "id1", "id2")
