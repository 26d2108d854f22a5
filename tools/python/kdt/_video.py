"""Reading the frames of any video."""

import datetime
from collections.abc import Iterator
from typing import Literal, Self

from . import _arguments, _native
from ._arguments import Paths
from ._errors import UsageError
from ._frame import Frame
from ._task import POLL_S, Task


def find_recording(paths: Paths) -> _native.Recording:
    names = _arguments.input_paths(paths)
    task = Task()
    return task.run(lambda: _native.find_recording(names, task.control))


def _clock_from(text: str | None) -> datetime.datetime | datetime.time | None:
    if text is None:
        return None
    return (datetime.datetime if "T" in text else datetime.time).fromisoformat(text)


class Video:
    """A video's frames, from `kdt.open()`. Each loop over it reads from its start.

    Files are open only during a loop, so `with` is allowed but not needed.

    Attributes:
        width, height: In pixels.
        fps: The nominal rate. Frames have their own times, which may be uneven.
        duration: Of the whole video in seconds, as its header says; None if it does not.
        clock: The site's clock at time 0, with its zone and date if known; or None.
        unit: Of the stored tracks: "m", "px" if not calibrated, or None if there are none.
    """

    def __init__(
        self, path: Paths, *, start: float = 0, end: float | None = None, threads: int = 0
    ) -> None:
        self._start_us = _arguments.microseconds("start", start)
        self._end_us = _arguments.microseconds("end", _arguments.LONGEST_S if end is None else end)
        if self._end_us <= self._start_us:
            raise UsageError(f"end must be after start, and {end} is not after {start}")
        self._threads = _arguments.thread_count(threads)
        self._recording = find_recording(path)
        task = Task()
        facts = task.run(lambda: _native.facts_of(self._recording, task.control))
        self.width: int = facts.width
        self.height: int = facts.height
        self.fps: float = facts.fps
        self.duration: float | None = facts.duration_s or None
        self.clock: datetime.datetime | datetime.time | None = _clock_from(facts.clock)
        self.unit: Literal["m", "px"] | None = facts.unit

    def __iter__(self) -> Iterator[Frame]:
        task = Task()
        reader = task.run(
            lambda: _native.Reader(
                self._recording, self._start_us, self._end_us, self._threads, task.control
            )
        )
        try:
            while True:
                is_ready = reader.wait(round(1000 * POLL_S))
                task.report_warnings()
                if is_ready:
                    frame = reader.take()
                    if frame is None:
                        return
                    yield Frame(frame)
        finally:
            task.control.stop()
            # A traceback would keep the reader, and so its threads and files.
            del reader

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        pass

    def __repr__(self) -> str:
        return f"<kdt.Video {self.width}x{self.height} at {self.fps:g} frames a second>"


def open(path: Paths, *, start: float = 0, end: float | None = None, threads: int = 0) -> Video:
    """Opens a .kdt file, or any video that FFmpeg decodes, to loop over its frames.

    Args:
        path: A file, or the files or folder of one camera's recording, which are joined.
        start: Begins with the frame that is showing at this time, in seconds. Frames keep the
            times that they have in the whole video.
        end: Stops before the first frame from this time on.
        threads: For decoding; 0 means one for each core.

    Frames that are lost to damage are left out, with a `KdtWarning`.
    """
    return Video(path, start=start, end=end, threads=threads)
