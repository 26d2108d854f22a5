"""One picture of a video, and the road users in it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from . import _native


@dataclass(frozen=True, slots=True)
class RoadUser:
    """A vehicle or a person in one frame. Lengths are in the video's `unit`.

    Attributes:
        id: The same in every frame, from 1.
        class_name: Such as "car" or "pedestrian"; empty if unknown.
        x, y: The centre of the footprint.
        vx, vy: Its velocity, per second.
        heading: Degrees from the x axis towards the y axis; NaN if unknown.
        length, width: Of the footprint.
        box: Left, top, right and bottom, in this frame's pixels.
        seen: False where the track was filled in across a gap.
        confidence: From 0 to 1, that the track is one real road user.
    """

    id: int
    class_name: str
    x: float
    y: float
    vx: float
    vy: float
    heading: float
    length: float
    width: float
    box: tuple[float, float, float, float]
    seen: bool
    confidence: float


class Frame:
    """One picture of a video. It stays valid for as long as you keep it."""

    def __init__(self, native: _native.Frame) -> None:
        self._native = native

    @property
    def index(self) -> int:
        """Counts the frames that this reading has given, from 0."""
        return self._native.index

    @property
    def time(self) -> float:
        """Seconds from the video's first frame."""
        return self._native.time_s

    @cached_property
    def rgb(self) -> NDArray[np.uint8]:
        """Height x width x 3. It is converted at the first use, and is yours to draw on."""
        return self._pixels(bgr=False)

    @cached_property
    def bgr(self) -> NDArray[np.uint8]:
        """As `rgb`, but in the order that OpenCV and Ultralytics expect, and a separate array."""
        return self._pixels(bgr=True)

    @property
    def yuv(self) -> tuple[NDArray[np.uint8], NDArray[np.uint8], NDArray[np.uint8]]:
        """The decoded planes, read-only and not copied: Y, then U and V at half the size."""
        return self._native.plane(0), self._native.plane(1), self._native.plane(2)

    @cached_property
    def users(self) -> list[RoadUser]:
        """The stored road users, by id. Empty in a video without tracks."""
        return [RoadUser(*fields) for fields in self._native.users()]

    def __repr__(self) -> str:
        size = f"{self._native.width}x{self._native.height}"
        return f"<kdt.Frame {self.index} at {self.time:.3f} s, {size}>"

    def _pixels(self, *, bgr: bool) -> NDArray[np.uint8]:
        pixels = np.empty((self._native.height, self._native.width, 3), np.uint8)
        self._native.fill(pixels, bgr)
        return pixels

    def _drawings(self) -> list[NDArray[np.uint8]]:
        """Those of `rgb` and `bgr` that the user has changed, in RGB order."""
        return [
            pixels[..., ::-1] if name == "bgr" else pixels
            for name in ("rgb", "bgr")
            if (pixels := vars(self).get(name)) is not None
            and not np.array_equal(pixels, self._pixels(bgr=name == "bgr"))
        ]
