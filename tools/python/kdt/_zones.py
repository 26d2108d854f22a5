"""Visits, queues and incidents in a scene's zones."""

from dataclasses import dataclass
from typing import Any

from . import _arguments, _native
from ._arguments import Columns, Path
from ._tables import TableFiles
from ._task import Task


@dataclass(frozen=True, eq=False)
class Zones:
    """What `kdt.zones()` found, as columns in time order. Metres and speeds are NaN in pixels.

    Attributes:
        visits: zone, id, class, enter, leave and stopped_s.
        queues: For each zone and second: time, zone, road_users, standing, queue_m, at_edge and
            fills_zone.
        incidents: time, type, zone, id, class, x, y, unit and speed_kmh.
    """

    visits: Columns
    queues: Columns
    incidents: Columns


def zones(tracks: Any, *, scene: Path | None = None, fps: float | None = None) -> Zones:
    """Follows tracks through a scene's zones, as a study does.

    Args:
        tracks: As for `kdt.conflicts()`.
        scene: The file with the zones, from `kdt calibrate`. A .kdt file has its own.
        fps: The rate of tracks that have a frame column and no times.
    """
    rate = _arguments.frame_rate(fps)
    marks = None if scene is None else _arguments.input_path(scene)
    with TableFiles() as files:
        paths = files.paths("tracks", tracks)
        task = Task(files.reword)
        visits, queues, incidents = task.run(
            lambda: _native.watch_zones(paths, marks, rate, task.control)
        )
        return Zones(
            files.with_ids_of("tracks", visits, "id"),
            queues,
            files.with_ids_of("tracks", incidents, "id"),
        )
