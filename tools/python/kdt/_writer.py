"""Writing a .kdt file from arrays."""

import datetime
import math
from fractions import Fraction
from typing import Literal, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments, _errors, _native
from ._arguments import Path
from ._errors import UsageError
from ._frame import Frame
from ._task import Task

Preset: TypeAlias = Literal["fast", "medium", "slow"]

_USUAL_CRF = 23


def encoder_options(
    crf: float | None, bitrate: float | None, preset: Preset, gop: int, threads: int
) -> _native.EncoderOptions:
    if crf is not None and bitrate is not None:
        raise UsageError("crf and bitrate both set the quality; give only one")
    return _native.encoder_options(
        _USUAL_CRF if crf is None else _arguments.number("crf", crf, 0, 51),
        0 if bitrate is None else _arguments.number("bitrate", bitrate, 1, 1e12),
        _arguments.choice("preset", preset, ("fast", "medium", "slow")),
        _arguments.whole_number("gop", gop, 0, 10**9),
        _arguments.thread_count(threads),
    )


def _exact_rate(fps: float) -> Fraction:
    """29.97 and its kin are television's rates, as on the command line."""
    nominal = fps * 1001 / 1000
    if fps > 1 and not fps.is_integer() and math.isclose(nominal, round(nominal), abs_tol=1e-4):
        return Fraction(round(nominal) * 1000, 1001)
    return Fraction(fps).limit_denominator(100_000)


def _rgb_of(picture: ArrayLike) -> NDArray[np.uint8]:
    pixels = np.asarray(picture)
    if pixels.dtype != np.uint8:
        raise UsageError(f"a picture must be of uint8, from 0 to 255, not of {pixels.dtype}")
    if pixels.ndim == 2:
        return np.dstack([pixels] * 3).copy(order="C")
    if pixels.ndim != 3 or pixels.shape[2] != 3:
        raise UsageError(
            f"a picture must be height x width x 3, or height x width, not {pixels.shape}"
        )
    return np.ascontiguousarray(pixels)


class Writer:
    """Encodes pictures into a .kdt file, which takes the size of the first.

        with kdt.Writer("out.kdt", fps=25) as writer:
            writer.write(rgb)

    The file gets its name in `close()`. If an exception leaves the `with` block, there is no new
    file, and any old one is unharmed.

    Args:
        path: Ends in .kdt.
        fps: The nominal rate, which times the pictures that come without a time.
        crf: The quality, from 0 to 51; lower is better and larger. By default 23.
        bitrate: Mean bits a second, instead of `crf`.
        preset: Slower ones need fewer bits.
        gop: The most frames from one place where decoding can start to the next; 0 means 250.
        clock: The site's clock at the first picture, such as "2024-05-01 08:30+02:00".
        overwrite: Whether an existing file may be replaced.
        threads: 0 means one for each core. The pictures do not depend on it.
    """

    def __init__(
        self,
        path: Path,
        fps: float,
        *,
        crf: float | None = None,
        bitrate: float | None = None,
        preset: Preset = "medium",
        gop: int = 0,
        clock: datetime.datetime | datetime.time | str | None = None,
        overwrite: bool = False,
        threads: int = 0,
    ) -> None:
        rate = _exact_rate(_arguments.number("fps", fps, 0.001, 1000))
        options = encoder_options(crf, bitrate, preset, gop, threads)
        self._task = Task()
        self._is_closed = False
        self._native = _native.Writer(
            _arguments.kdt_output_path(path, overwrite),
            bool(overwrite),
            rate.numerator,
            rate.denominator,
            options,
            None if clock is None else str(clock),
            self._task.control,
        )

    def write(self, picture: ArrayLike | Frame, time: float | None = None) -> None:
        """Adds a picture. One that is refused with a `UsageError` leaves the writer usable.

        Args:
            picture: Of uint8: height x width x 3 in RGB order, or height x width for grey. Or a
                `Frame`, which is not converted unless you drew on its `rgb` or `bgr`.
            time: In seconds, at least 1 ms after the last; the file counts from the first. By
                default it is a `Frame`'s own time, or else 1 / `fps` after the last.
        """
        if time is not None:
            time = _arguments.number("time", time, -_arguments.LONGEST_S, _arguments.LONGEST_S)
        if isinstance(picture, Frame):
            frame = picture
            time = frame.time if time is None else time
            drawings = frame._drawings()
            if not drawings:
                self._task.run(
                    lambda: self._native.write_frame(frame._native, time), stoppable=False
                )
                return
            if len(drawings) > 1:
                raise UsageError("both rgb and bgr of this frame were changed; write one of them")
            picture = drawings[0]
        rgb = _rgb_of(picture)
        self._task.run(lambda: self._native.write_pixels(rgb, time), stoppable=False)

    def close(self) -> None:
        """Encodes what was held back, and gives the file its name. A second call does nothing."""
        if not self._is_closed:
            self._is_closed = True
            self._task.run(self._native.finish)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *details: object) -> None:
        if kind is None:
            self.close()
        else:
            self._is_closed = True
            self._native.discard()

    def __del__(self) -> None:
        if "_native" in vars(self) and not self._is_closed:
            self._native.discard()
            _errors.warn("a kdt.Writer was never closed, so its file was not written")
