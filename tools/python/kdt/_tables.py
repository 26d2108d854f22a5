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

from ._arguments import Columns, input_path, input_paths
from ._errors import Error, UsageError

_ROWS_AT_ONCE = 20_000
_LARGEST_EXACT_FLOAT = 2**53
_ID_COLUMN = re.compile(r"\s*(track|vehicle|object)?[\W_]*id\s*", re.IGNORECASE)
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")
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


def in_rows(message: str, path: str, name: str) -> str:
    """A message about that file, as one about the table, whose rows count from 0."""
    first_line = 2
    message = message.replace(path, name)
    return re.sub(
        r"\bline (\d+)",
        lambda line: f"row {int(line[1]) - first_line}" if int(line[1]) > 1 else "its header",
        message,
    ).replace(f"{name}: its header: ", f"{name}: ")


def with_integer_ids(table: Columns, *names: str) -> Columns:
    """The libraries' ids are text. As numbers they can be joined to the tables that gave them."""
    if all(_INTEGER.fullmatch(text) for name in names for text in np.unique(table[name])):
        return table | {name: table[name].astype(np.int64) for name in names}
    return table


def _has_text_ids(columns: Columns) -> bool:
    return any(
        isinstance(value, str | bytes)
        for name, column in columns.items()
        if _ID_COLUMN.fullmatch(name)
        for value in column[:1]
    )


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
        self._with_text_ids: set[str] = set()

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
        return self._write(name, columns, name)

    def paths(self, name: str, table: Any, shown_as: str | None = None) -> list[str]:
        """The same for an argument that may also be several paths."""
        columns = columns_of(table)
        if columns is not None:
            return [self._write(name, columns, shown_as or name)]
        try:
            return input_paths(table)
        except TypeError:
            raise TypeError(
                f"{name} must be a path, several paths, or named columns such as a DataFrame"
            ) from None

    def with_ids_of(self, name: str, result: Columns, *id_columns: str) -> Columns:
        """Ids are numbers if they all can be, unless that argument had them as text."""
        return result if name in self._with_text_ids else with_integer_ids(result, *id_columns)

    def _write(self, name: str, columns: Columns, shown_as: str) -> str:
        self._folder = self._folder or tempfile.TemporaryDirectory(prefix="kdt-")
        path = os.path.join(self._folder.name, f"{name}.csv")
        write_csv(columns, path)
        self._names[path] = shown_as
        if _has_text_ids(columns):
            self._with_text_ids.add(name)
        return path

    def reword(self, message: str) -> str:
        for path, name in self._names.items():
            if path in message:
                message = in_rows(message, path, name)
        return message
