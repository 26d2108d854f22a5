"""Tables of the user's, on their way to the libraries' readers."""

import csv
import os
import re
import tempfile
from collections.abc import Mapping
from types import TracebackType
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ._arguments import Columns, input_path
from ._errors import Error, UsageError

_ROWS_AT_ONCE = 20_000
_LARGEST_EXACT_FLOAT = 2**53
# How pandas prints what is missing.
_MISSING = frozenset({"nan", "<NA>", "NaT", "None"})


def _names_in(table: Any) -> list[Any] | None:
    if isinstance(table, Mapping):
        return list(table)
    if isinstance(table, np.ndarray):
        return None if table.dtype.names is None else list(table.dtype.names)
    names = getattr(table, "column_names", getattr(table, "columns", None))
    return None if names is None else list(names)


def columns_of(table: Any) -> Columns | None:
    """Takes a mapping, a structured array or a data frame. None for anything else."""
    names = _names_in(table)
    if names is None:
        return None
    if not names:
        raise UsageError("the table has no columns")
    columns = {str(name): np.asanyarray(table[name]) for name in names}
    for name, column in columns.items():
        if column.ndim != 1:
            raise UsageError(
                f"the column {name} must have one value in each row, and one name to itself; "
                f"its shape is {column.shape}"
            )
    if len({len(column) for column in columns.values()}) > 1:
        lengths = ", ".join(f"{name} has {len(column)}" for name, column in columns.items())
        raise UsageError(f"the columns differ in length: {lengths}")
    return columns


def _cell(value: object) -> object:
    """None for what is missing. A whole float loses its ".0", since it may be an id."""
    if isinstance(value, float | np.floating) and abs(float(value)) < _LARGEST_EXACT_FLOAT:
        return int(value) if float(value).is_integer() else float(value)
    if isinstance(value, bytes):
        value = value.decode(errors="replace")
    if not isinstance(value, str) and str(value) in _MISSING:
        return None
    return " ".join(str(value).splitlines())


def _cells(column: NDArray[Any]) -> list[Any]:
    if column.dtype.kind == "m":
        column = column / np.timedelta64(1, "s")
    if column.dtype.kind == "M":
        times = np.datetime_as_string(column, "us").tolist()
        return [None if time == "NaT" else time for time in times]
    values: list[Any] = column.tolist()
    if column.dtype.kind in "iu":
        return values
    if column.dtype.kind == "f" and np.isfinite(column).all() and (column % 1 != 0).any():
        return values
    return [_cell(value) for value in values]


def write_csv(columns: Columns, path: str) -> None:
    """Numbers keep every digit."""
    count = len(next(iter(columns.values())))
    with open(path, "w", encoding="utf-8", errors="replace", newline="") as file:
        writer = csv.writer(file)
        # A row that began with an id such as "#1" would be a comment.
        writer.writerow(["row", *map(_cell, columns)])
        for first in range(0, count, _ROWS_AT_ONCE):
            rows = range(first, min(first + _ROWS_AT_ONCE, count))
            cells = [_cells(column[rows.start : rows.stop]) for column in columns.values()]
            writer.writerows(zip(rows, *cells, strict=True))


def in_rows(message: str, path: str, name: str = "the table") -> str:
    """A message about that file, as one about the table, whose rows count from 0."""
    first_line = 2
    message = message.replace(path, name)
    return re.sub(
        r"\bline (\d+)",
        lambda line: f"row {int(line[1]) - first_line}" if int(line[1]) > 1 else "its header",
        message,
    ).replace(f"{name}: its header: ", f"{name}: ")


class TableFiles:
    """Gives each table of a call a file, so that it gets the command's names, units and checks.

        with TableFiles() as files:
            path = files.path("walkers", walkers)
            task = Task(files.reword)

    Errors that leave the block name the argument and its row, instead of the file and its line.
    """

    def __init__(self) -> None:
        self._folder: tempfile.TemporaryDirectory[str] | None = None
        self._names: dict[str, str] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        if self._folder:
            self._folder.cleanup()
        if isinstance(error, Error):
            error.args = (self.reword(str(error)),)

    def path(self, name: str, table: Any) -> str:
        """Of the argument of this name, which is a path or columns."""
        if isinstance(table, str | bytes | os.PathLike):
            return input_path(os.fsdecode(table))
        columns = columns_of(table)
        if columns is None:
            raise TypeError(f"{name} must be a path, or named columns such as a DataFrame")
        self._folder = self._folder or tempfile.TemporaryDirectory(prefix="kdt-")
        path = os.path.join(self._folder.name, f"{name}.csv")
        write_csv(columns, path)
        self._names[path] = name
        return path

    def reword(self, message: str) -> str:
        for path, name in self._names.items():
            if path in message:
                message = in_rows(message, path, name)
        return message
