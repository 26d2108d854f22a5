"""Checks of arguments, with messages that name them."""

import errno
import numbers
import os
from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

from numpy.typing import NDArray

from ._errors import UsageError

Path: TypeAlias = str | os.PathLike[str]
Paths: TypeAlias = Path | Sequence[Path]
Columns: TypeAlias = dict[str, NDArray[Any]]

LONGEST_S = 1e12


def number(name: str, value: object, low: float, high: float) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, not {type(value).__name__}")
    if not low <= float(value) <= high:
        raise UsageError(f"{name} must be from {low:g} to {high:g}, not {value}")
    return float(value)


def whole_number(name: str, value: object, low: int, high: int) -> int:
    if not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be a whole number, not {type(value).__name__}")
    number(name, value, low, high)
    return int(value)


def microseconds(name: str, seconds: object, least_s: float = 0) -> int:
    return round(number(name, seconds, least_s, LONGEST_S) * 1e6)


def frame_rate(fps: object) -> float | None:
    return None if fps is None else number("fps", fps, 0.001, 1e4)


def thread_count(threads: object) -> int:
    return whole_number("threads", threads, 0, 256)


def choice(name: str, value: str, choices: Iterable[str]) -> str:
    if value not in choices:
        raise UsageError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
    return value


def input_path(path: Path) -> str:
    """Absolute, since a video is opened anew for each reading, perhaps after a `chdir`."""
    name = os.fsdecode(path)
    if "://" in name and not os.path.exists(name):
        # The address is left out of the message, as it may hold a password.
        raise UsageError("only files and folders can be read; record a camera with kdt encode")
    os.stat(name)
    return os.path.join(os.getcwd(), name)


def input_paths(paths: Paths) -> list[str]:
    if isinstance(paths, str | bytes | os.PathLike):
        return [input_path(paths)]
    names = [input_path(path) for path in paths]
    if not names:
        raise UsageError("there is no file to read")
    return names


def kdt_output_path(path: Path, overwrite: bool) -> str:
    name = os.fsdecode(path)
    if not name.lower().endswith(".kdt"):
        raise UsageError(f"{name}: the name must end in .kdt; kdt decode makes other formats")
    if not overwrite and os.path.exists(name):
        raise FileExistsError(errno.EEXIST, "File exists; pass overwrite=True to replace it", name)
    return os.path.join(os.getcwd(), name)
