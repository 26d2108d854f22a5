"""A video's quality against its original."""

from dataclasses import dataclass, field

from . import _arguments, _native
from ._arguments import Columns, Paths
from ._task import Task
from ._video import find_recording


@dataclass(frozen=True, eq=False)
class Quality:
    """What `kdt.quality()` measured.

    Attributes:
        frames: How many were compared.
        psnr: In decibels, under the keys y, u, v and all. Infinite where nothing differs.
        ssim: Under the same keys.
        bytes: The size of the distorted video, without its sound.
        kbps: Its bitrate, in kbit/s.
        per_frame: Columns: frame, time, key, bytes, kbps, psnr_y, psnr_u, psnr_v, psnr_all, the
            same four of ssim, and mse_all.
    """

    frames: int
    psnr: dict[str, float]
    ssim: dict[str, float]
    bytes: int
    kbps: float
    per_frame: Columns = field(repr=False)


def quality(
    reference: Paths, distorted: Paths, *, scale: bool = False, threads: int = 0
) -> Quality:
    """Measures PSNR, SSIM and bitrate, as `kdt report` does.

    Args:
        reference: The original: any video's file, files or folder.
        distorted: Its copy. Frames are paired by time.
        scale: Lets the sizes differ, and compares at the reference's.
        threads: 0 means one for each core.
    """
    threads = _arguments.thread_count(threads)
    original, copy = find_recording(reference), find_recording(distorted)
    task = Task()
    return Quality(
        *task.run(lambda: _native.compare(original, copy, bool(scale), threads, task.control))
    )
