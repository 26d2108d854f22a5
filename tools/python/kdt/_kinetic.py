"""Proximity graphs of moving points."""

import numbers
import threading
from collections.abc import Callable
from typing import Literal, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments, _native
from ._arguments import Columns
from ._errors import Error, UsageError
from ._task import Task

T = TypeVar("T")

_LARGEST = 1e15
_LARGEST_ID = 2**63 - 1


def _ids(given: ArrayLike) -> NDArray[np.int64]:
    ids = np.atleast_1d(given)
    if ids.ndim != 1:
        raise UsageError(f"ids must be a list of integers, not of the shape {ids.shape}")
    if ids.size and (ids.dtype.kind not in "iu" or int(ids.max()) > _LARGEST_ID):
        raise UsageError(f"ids must be signed 64-bit integers, and these are of {ids.dtype}")
    return np.ascontiguousarray(ids, np.int64)


def _points(name: str, given: ArrayLike, count: int) -> NDArray[np.float64]:
    points = np.atleast_2d(given)
    if points.dtype.kind not in "iuf":
        raise UsageError(f"{name} must be numbers, not of {points.dtype}")
    if points.shape != (count, 2) and (count or points.size):
        raise UsageError(f"{name} must be {count} x 2, one for each id, not {np.shape(given)}")
    return np.ascontiguousarray(points, np.float64).reshape(count, 2)


def _time(time: float) -> float:
    return _arguments.number("time", time, -_LARGEST, _LARGEST)


class KineticGraph:
    """A graph of points that move in straight lines, in any unit. It is exact at every time.

        graph = kdt.KineticGraph("gabriel")
        graph.insert([1, 2, 3], positions, velocities)
        changes = graph.advance(2.5)

    An unknown or repeated id, a time in the past and a number that is not finite raise `Error`,
    and change nothing. A graph that Ctrl-C has interrupted cannot be used again.

    Args:
        kind: The Delaunay triangulation, the Gabriel graph, the convex hull, or a locally minimal
            triangulation.
        time: When it starts.
    """

    def __init__(
        self, kind: Literal["delaunay", "gabriel", "hull", "lmt"] = "delaunay", *, time: float = 0
    ) -> None:
        _arguments.choice("kind", kind, _native.GraphKind.__members__)
        self._graph: _native.KineticGraph | None = _native.KineticGraph(
            _native.GraphKind[kind], _time(time)
        )
        self._lock = threading.RLock()

    def insert(self, ids: ArrayLike, positions: ArrayLike, velocities: ArrayLike) -> None:
        """Adds n points, with n x 2 positions at the present time and n x 2 velocities; or one."""
        self._edit(_native.KineticGraph.insert, ids, positions, velocities)

    def update(self, ids: ArrayLike, positions: ArrayLike, velocities: ArrayLike) -> None:
        """Gives points that are in the graph new positions and velocities."""
        self._edit(_native.KineticGraph.update, ids, positions, velocities)

    def remove(self, ids: ArrayLike) -> None:
        """Takes out one point, or several."""
        gone = _ids(ids)
        self._change(lambda graph, control: graph.remove(gone, control))

    def advance(self, time: float) -> Columns:
        """Moves on to a time, and gives every change on the way: time, id1, id2 and added.

        The changes begin with the net effect of the edits since the last move.
        """
        until = _time(time)
        return self._change(lambda graph, control: graph.move_to(until, True, control))

    def step(self, time: float) -> Columns:
        """As `advance()`, but faster: it goes straight there, and gives only the net changes."""
        until = _time(time)
        return self._change(lambda graph, control: graph.move_to(until, False, control))

    @property
    def time(self) -> float:
        """The present time."""
        return self._ask(lambda graph: graph.time())

    def edges(self) -> NDArray[np.int64]:
        """The pairs of ids, m x 2, with the lower first and in ascending order."""
        return self._ask(lambda graph: graph.edges())

    def triangles(self) -> NDArray[np.int64]:
        """The underlying triangulation's ids, m x 3, anticlockwise with y up."""
        return self._ask(lambda graph: graph.triangles())

    def positions(self, ids: ArrayLike) -> NDArray[np.float64]:
        """Where n points are now, n x 2."""
        return self._ask(lambda graph: graph.positions(_ids(ids)))

    def within(self, id: int, radius: float) -> NDArray[np.int64]:
        """The other points that are no further than the radius from this one, by id."""
        centre = _arguments.whole_number("id", id, -_LARGEST_ID, _LARGEST_ID)
        reach = _arguments.number("radius", radius, 0, _LARGEST)
        return self._ask(lambda graph: graph.within(centre, reach))

    def __len__(self) -> int:
        return self._ask(lambda graph: graph.size())

    def __contains__(self, id: object) -> bool:
        if not isinstance(id, numbers.Integral) or abs(int(id)) > _LARGEST_ID:
            return False
        return self._ask(lambda graph: graph.contains(int(id)))

    def _ask(self, question: Callable[[_native.KineticGraph], T]) -> T:
        with self._lock:
            if self._graph is None:
                raise Error("the graph was interrupted in the middle of a change; make a new one")
            return question(self._graph)

    def _change(self, work: Callable[[_native.KineticGraph, _native.Control], T]) -> T:
        def run(graph: _native.KineticGraph) -> T:
            task = Task()
            try:
                return task.run(lambda: work(graph, task.control))
            finally:
                if task.control.stopped:
                    self._graph = None

        return self._ask(run)

    def _edit(
        self, edit: Callable[..., None], ids: ArrayLike, positions: ArrayLike, velocities: ArrayLike
    ) -> None:
        who = _ids(ids)
        places = _points("positions", positions, len(who))
        motions = _points("velocities", velocities, len(who))
        self._change(lambda graph, _: edit(graph, who, places, motions))
