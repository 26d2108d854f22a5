"""Questions about things that move on the ground: view, swarm, corridor and regions."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from . import _arguments, _native
from ._arguments import Columns, Path
from ._errors import UsageError
from ._tables import TableFiles
from ._task import Task

_LARGEST = 1e15


def view(
    tracks: Any,
    *,
    map: Any = None,
    scene: Path | None = None,
    range: float | None = None,
    eye: str | int | None = None,
    look: float | None = None,
    fps: float | None = None,
) -> Columns:
    """Follows who sees whom, or the picture that one road user sees, as `kdt view` does.

    Args:
        tracks: In metres, as for `kdt.conflicts()`, perhaps with a column height.
        map: A path or columns: id, x, y and height, with a row for each corner of a solid.
        scene: Its obstacles are solids too. By default an archive's own.
        range: How far anybody sees, in metres. By default 60.
        eye: The id of the road user whose picture is followed, instead of the sight lines.
        look: Where it looks, in degrees anticlockwise from +x. By default along its heading.
        fps: The rate of tracks that have a frame column and no times.

    Returns:
        Columns in time order: time, change, id1 and id2. With `eye`: time, axis, id1, id2, empty.
    """
    if eye is None and look is not None:
        raise UsageError("look needs an eye")
    if eye is not None and any(given is not None for given in (map, scene, range)):
        raise UsageError("map, scene and range are for sight lines, and not for an eye")
    rate = _arguments.frame_rate(fps)
    with TableFiles() as files:
        paths = files.paths("tracks", tracks)
        task = Task(files.reword)
        if eye is None:
            solids = None if map is None else files.path("map", map)
            marks = None if scene is None else _arguments.input_path(scene)
            range_m = _arguments.number("range", 60 if range is None else range, 0, 1e9)
            changes = task.run(
                lambda: _native.sight_lines(paths, rate, solids, marks, range_m, task.control)
            )
        else:
            degrees = None if look is None else _arguments.number("look", look, -1e6, 1e6)
            changes = task.run(
                lambda: _native.view_swaps(paths, rate, str(eye), degrees, task.control)
            )
        return files.with_ids_of("tracks", changes, "id1", "id2")


def swarm(discs: Any, *, until: float, gap: float = 0, faster: float = 1.5) -> Columns:
    """Finds changes of speed that keep moving discs apart, as `kdt swarm` does.

    Args:
        discs: A path or columns: id, x, y, vx, vy and radius, at time 0.
        until: When every disc must be where its velocity would have taken it.
        gap: The least distance between rims.
        faster: A disc's top speed, as a multiple of its own.

    Returns:
        Columns in time order: time, id, x, y, vx and vy, at 0, at each change and at `until`.

    Raises:
        Error: It found no plan. The message names two discs that it could not keep apart.
    """
    until = _arguments.number("until", until, 1e-6, _LARGEST)
    gap = _arguments.number("gap", gap, 0, _LARGEST)
    faster = _arguments.number("faster", faster, 1, 100)
    with TableFiles() as files:
        path = files.path("discs", discs)
        task = Task(files.reword)
        plan = task.run(lambda: _native.swarm_plan(path, until, gap, faster, task.control))
        return files.with_ids_of("discs", plan, "id")


def corridor(
    walkers: Any,
    *,
    map: Any = None,
    preferences: Any = None,
    tracks: Any = None,
    speed: float = 1.4,
    radius: float = 0.3,
    fps: float | None = None,
) -> Columns:
    """Finds where people would walk and wait, as `kdt corridor` does.

    Args:
        walkers: A path or columns: id, group, time, x, y, to_x and to_y.
        map: Likewise: id, x, y and height, with a row for each corner of a solid or an area.
        preferences: Likewise: group, area and preference, from -1 to 1.
        tracks: The traffic to wait for, in metres, as for `kdt.conflicts()`.
        speed: In m/s.
        radius: How far a walker keeps from solids and road users, in metres.
        fps: The rate of tracks that have a frame column and no times.

    Returns:
        Columns in time order: time, id, x and y, at the start and at each corner, stop, restart
        and arrival. A walker without a route gets a warning and no rows.
    """
    speed = _arguments.number("speed", speed, 0.01, 100)
    radius = _arguments.number("radius", radius, 0, 100)
    rate = _arguments.frame_rate(fps)
    with TableFiles() as files:
        path = files.path("walkers", walkers)
        shapes = None if map is None else files.path("map", map)
        ratings = None if preferences is None else files.path("preferences", preferences)
        traffic = [] if tracks is None else files.paths("tracks", tracks)
        task = Task(files.reword)
        walks = task.run(
            lambda: _native.corridor_walks(
                path, shapes, ratings, traffic, rate, speed, radius, task.control
            )
        )
        return files.with_ids_of("walkers", walks, "id")


@dataclass(frozen=True, eq=False)
class Regions:
    """What `kdt.regions()` found, as columns.

    Attributes:
        corners: id, x and y: each region's corners, anticlockwise.
        best: x, y and id: the spot with most neighbours, in a row for each of them.
    """

    corners: Columns
    best: Columns


def regions(points: Any, *, at: float = 0, box: Sequence[float] | None = None) -> Regions:
    """Finds where a newcomer would be each point's Gabriel neighbour, as `kdt regions` does.

    Args:
        points: A path or columns: id, x, y and, if they move, vx and vy.
        at: The time of the regions.
        box: Left, bottom, right and top of what they are clipped to. By default around the points.
    """
    at = _arguments.number("at", at, 0, _LARGEST)
    if box is not None and len(box) != len(("left", "bottom", "right", "top")):
        raise UsageError("box must be left, bottom, right and top")
    sides = None if box is None else [_arguments.number("box", x, -_LARGEST, _LARGEST) for x in box]
    with TableFiles() as files:
        path = files.path("points", points)
        task = Task(files.reword)
        tables = task.run(lambda: _native.effective_regions(path, at, sides, task.control))
        return Regions(*(files.with_ids_of("points", table, "id") for table in tables))
