# The compiled module, from the files in ../src. Only this package may use it.

import enum
from collections.abc import Callable
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ._arguments import Columns
from ._boxes import Row

version: str

# control.cpp

class Control:
    def stop(self) -> None: ...
    @property
    def stopped(self) -> bool: ...
    def take_warnings(self) -> list[bytes]: ...

# frame.cpp

class Frame:
    index: int
    time_s: float
    width: int
    height: int
    def fill(self, pixels: NDArray[np.uint8], bgr: bool) -> None: ...
    def plane(self, index: int, /) -> NDArray[np.uint8]: ...
    def users(self) -> list[tuple[Any, ...]]: ...

# video.cpp

class Recording: ...

def find_recording(paths: list[str], control: Control, /) -> Recording: ...

class VideoFacts:
    width: int
    height: int
    fps: float
    duration_s: float
    clock: str | None
    unit: Literal["m", "px"] | None

def facts_of(recording: Recording, control: Control, /) -> VideoFacts: ...

class Reader:
    def __init__(
        self, recording: Recording, start_us: int, end_us: int, threads: int, control: Control, /
    ) -> None: ...
    def wait(self, milliseconds: int, /) -> bool: ...
    def take(self) -> Frame | None: ...

# writer.cpp

class EncoderOptions: ...

def encoder_options(
    crf: float, bits_per_second: float, preset: str, gop: int, threads: int, /
) -> EncoderOptions: ...

class Writer:
    def __init__(
        self,
        path: str,
        replace: bool,
        frames: int,
        seconds: int,
        options: EncoderOptions,
        clock: str | None,
        control: Control,
        /,
    ) -> None: ...
    def write_pixels(self, rgb: NDArray[np.uint8], time_s: float | None, /) -> None: ...
    def write_frame(self, frame: Frame, time_s: float | None, /) -> None: ...
    def finish(self) -> None: ...
    def discard(self) -> None: ...

# conflicts.cpp

class ConflictOptions: ...

def conflict_options(
    ttc_s: float,
    pet_s: float,
    min_confidence: float,
    straight: bool,
    smooth_s: float | None,
    persistence_s: float,
    min_closing_speed: float,
    /,
) -> ConflictOptions: ...
def find_conflicts(
    paths: list[str], options: ConflictOptions, fps: float | None, control: Control, /
) -> Columns: ...

# analysis.cpp

class AnalysisRequest:
    scene: str | None
    model: str | None
    detector_rate_hz: float
    analyse_again: bool
    duration_us: int
    conflicts: ConflictOptions
    archive: str | None
    replace: bool
    anonymise: bool
    encoder: EncoderOptions
    threads: int

def analyse(
    recording: Recording,
    request: AnalysisRequest,
    detect: Callable[[Frame], list[Row] | None] | None,
    control: Control,
    /,
) -> tuple[Columns, Columns, Columns, tuple[Columns, Columns, Columns]]: ...

# quality.cpp

def compare(
    reference: Recording, distorted: Recording, scale: bool, threads: int, control: Control, /
) -> tuple[int, dict[str, float], dict[str, float], int, float, Columns]: ...

# kinetic.cpp

class GraphKind(enum.Enum):
    delaunay = 0
    gabriel = 1
    hull = 2
    lmt = 3

class KineticGraph:
    def __init__(self, kind: GraphKind, time: float, /) -> None: ...
    def insert(
        self,
        ids: NDArray[np.int64],
        positions: NDArray[np.float64],
        velocities: NDArray[np.float64],
        /,
    ) -> None: ...
    def update(
        self,
        ids: NDArray[np.int64],
        positions: NDArray[np.float64],
        velocities: NDArray[np.float64],
        /,
    ) -> None: ...
    def remove(self, ids: NDArray[np.int64], control: Control, /) -> None: ...
    def move_to(self, time: float, through_events: bool, control: Control, /) -> Columns: ...
    def time(self) -> float: ...
    def size(self) -> int: ...
    def contains(self, id: int, /) -> bool: ...
    def positions(self, ids: NDArray[np.int64], /) -> NDArray[np.float64]: ...
    def edges(self) -> NDArray[np.int64]: ...
    def triangles(self) -> NDArray[np.int64]: ...
    def within(self, id: int, radius: float, /) -> NDArray[np.int64]: ...

# ground.cpp

def sight_lines(
    paths: list[str],
    fps: float | None,
    map: str | None,
    scene: str | None,
    range_m: float,
    control: Control,
    /,
) -> Columns: ...
def view_swaps(
    paths: list[str], fps: float | None, eye: str, look_deg: float | None, control: Control, /
) -> Columns: ...
def swarm_plan(
    path: str, until_s: float, gap: float, faster: float, control: Control, /
) -> Columns: ...
def corridor_walks(
    path: str,
    map: str | None,
    preferences: str | None,
    tracks: list[str],
    fps: float | None,
    speed_mps: float,
    radius_m: float,
    control: Control,
    /,
) -> Columns: ...
def effective_regions(
    path: str, at_s: float, box: list[float] | None, control: Control, /
) -> tuple[Columns, Columns]: ...

# zones.cpp

def watch_zones(
    paths: list[str], scene: str | None, fps: float | None, control: Control, /
) -> tuple[Columns, Columns, Columns]: ...
