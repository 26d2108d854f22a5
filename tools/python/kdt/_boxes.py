"""What detectors return, as the rows that the analysis takes.

The types of supervision and Ultralytics are known by their attributes, so neither is imported.
"""

import numbers
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

from ._errors import UsageError

# Left, top, right, bottom, score and class.
Row: TypeAlias = tuple[float, float, float, float, float, str]

_FORMS = (
    "supervision's Detections, Ultralytics' Results, None, or a row for each box: "
    "left, top, right, bottom and perhaps a score and a class"
)


def _plain(values: Any) -> Any:
    """Arrays and tensors, on any device, as Python's lists and numbers."""
    return values.tolist() if hasattr(values, "tolist") else values


def _label(kind: Any) -> str:
    if kind is None or isinstance(kind, str):
        return kind or ""
    if isinstance(kind, numbers.Real) and float(kind).is_integer() and float(kind) >= 0:
        return str(int(float(kind)))
    raise UsageError(f"the detector's class {kind!r} is neither a name nor a whole number from 0")


def _row(given: Any) -> Row:
    values = _plain(given)
    if isinstance(values, str) or not isinstance(values, Sequence) or not 4 <= len(values) <= 6:
        raise UsageError(f"the detector must return {_FORMS}; it gave the row {values!r:.100}")
    padded: list[Any] = [*map(_plain, values), None, None]
    left, top, right, bottom, score, kind = padded[:6]
    try:
        sides = float(left), float(top), float(right), float(bottom)
        score = 1.0 if score is None else float(score)
    except (TypeError, ValueError):
        raise UsageError(
            f"the detector's box and score must be numbers; it gave the row {values!r:.100}"
        ) from None
    return *sides, score, _label(kind)


def _joined(corners: Any, scores: Any, kinds: Any) -> list[Row]:
    boxes = _plain(corners)
    scores = [None] * len(boxes) if scores is None else _plain(scores)
    kinds = [None] * len(boxes) if kinds is None else _plain(kinds)
    if not len(boxes) == len(scores) == len(kinds):
        raise UsageError(
            f"the detector gave {len(boxes)} boxes, {len(scores)} scores and {len(kinds)} classes"
        )
    return [
        _row([*box, score, kind]) for box, score, kind in zip(boxes, scores, kinds, strict=True)
    ]


def _of_ultralytics(found: Any, names: Any, shape: tuple[int, int]) -> list[Row]:
    if tuple(found.orig_shape) != shape:
        height, width = found.orig_shape
        raise UsageError(
            f"the detector's boxes are of a picture of {width}x{height}, and the frame is "
            f"{shape[1]}x{shape[0]}; give it the whole frame, or return boxes in the frame's pixels"
        )
    kinds = [names[int(number)] if names else number for number in _plain(found.cls)]
    return _joined(found.xyxy, found.conf, kinds)


def rows_of(found: Any, shape: tuple[int, int]) -> list[Row] | None:
    """`shape` is the frame's height and width. None means that the frame was skipped."""
    if found is None:
        return None
    if isinstance(found, Iterator):
        found = list(found)
    # Ultralytics gives a list with the results of each picture.
    if isinstance(found, list | tuple) and len(found) == 1 and hasattr(found[0], "boxes"):
        found = found[0]
    if hasattr(found, "boxes"):
        boxes = found.boxes if found.boxes is not None else getattr(found, "obb", None)
        if boxes is None:
            raise UsageError("the detector's results have no boxes; is it a classifier?")
        return _of_ultralytics(boxes, found.names, shape)
    if hasattr(found, "xyxy") and hasattr(found, "cls"):
        return _of_ultralytics(found, None, shape)
    if hasattr(found, "xyxy") and hasattr(found, "class_id"):
        return _joined(found.xyxy, found.confidence, found.data.get("class_name", found.class_id))
    rows = _plain(found)
    if isinstance(rows, str | Mapping) or not isinstance(rows, Iterable):
        raise UsageError(f"the detector must return {_FORMS}; it gave a {type(found).__name__}")
    return [_row(row) for row in rows]
