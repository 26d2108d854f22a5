"""Near misses from tracks."""

import os
import re
import tempfile
from typing import Any, Literal, TypeAlias

import numpy as np

from . import _arguments, _native, _tables
from ._arguments import Columns
from ._errors import Error
from ._task import Task

Prediction: TypeAlias = Literal["path", "straight"]

_ID_COLUMN = re.compile(r"\s*(track|vehicle|object)?[\W_]*id\s*", re.IGNORECASE)
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")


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


def with_integer_ids(events: Columns) -> Columns:
    """The libraries' ids are text. As numbers they can be joined to the tracks that gave them."""
    names = ("id1", "id2")
    if all(_INTEGER.fullmatch(text) for name in names for text in events[name]):
        return events | {name: events[name].astype(np.int64) for name in names}
    return events


def _has_text_ids(columns: Columns) -> bool:
    return any(
        isinstance(value, str | bytes)
        for name, column in columns.items()
        if _ID_COLUMN.fullmatch(name)
        for value in column[:1]
    )


def _in_columns(columns: Columns, options: _native.ConflictOptions, fps: float | None) -> Columns:
    # Through a file, a table gets all of the command's names, units and checks.
    with tempfile.TemporaryDirectory(prefix="kdt-") as folder:
        path = os.path.join(folder, "table.csv")
        _tables.write_csv(columns, path)
        task = Task(lambda message: _tables.in_rows(message, path))
        try:
            events = task.run(lambda: _native.find_conflicts([path], options, fps, task.control))
        except Error as error:
            raise type(error)(_tables.in_rows(str(error), path)) from None
    return events if _has_text_ids(columns) else with_integer_ids(events)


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
    if fps is not None:
        fps = _arguments.number("fps", fps, 0.001, 1e4)
    columns = _tables.columns_of(tracks)
    if columns is not None:
        return _in_columns(columns, options, fps)
    try:
        paths = _arguments.input_paths(tracks)
    except TypeError:
        raise TypeError(
            "tracks must be a path, several paths, or named columns such as a DataFrame"
        ) from None
    task = Task()
    events = task.run(lambda: _native.find_conflicts(paths, options, fps, task.control))
    return with_integer_ids(events)
