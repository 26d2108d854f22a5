"""Video coding and conflict analysis for fixed traffic cameras.

    for frame in kdt.open("north.kdt"):
        frame.time, frame.rgb, frame.users
    events = kdt.conflicts("north.kdt", ttc=1.5)

Tables are dictionaries of NumPy arrays, which `pandas.DataFrame` takes as they are. Long work
releases the GIL and obeys Ctrl-C.
"""

from . import _native
from ._analysis import Analysis, analyse
from ._conflicts import conflicts
from ._errors import Error, KdtWarning, UsageError
from ._frame import Frame, RoadUser
from ._ground import Regions, corridor, regions, swarm, view
from ._kinetic import KineticGraph
from ._quality import Quality, quality
from ._video import Video, open
from ._writer import Writer
from ._zones import Zones, zones

__version__: str = _native.version

__all__ = [
    "Analysis",
    "Error",
    "Frame",
    "KdtWarning",
    "KineticGraph",
    "Quality",
    "Regions",
    "RoadUser",
    "UsageError",
    "Video",
    "Writer",
    "Zones",
    "analyse",
    "conflicts",
    "corridor",
    "open",
    "quality",
    "regions",
    "swarm",
    "view",
    "zones",
]

# Tracebacks, help() and pickles then have the public names.
for _name in __all__:
    globals()[_name].__module__ = __name__
