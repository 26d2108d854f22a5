"""The whole analysis of a video, with the built-in detectors or the user's own."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from . import _arguments, _boxes, _errors, _native
from ._arguments import Columns, Path, Paths
from ._conflicts import Prediction, conflict_options
from ._errors import UsageError
from ._frame import Frame
from ._tables import with_integer_ids
from ._task import Task
from ._video import find_recording
from ._writer import Preset, encoder_options


@dataclass(frozen=True, eq=False)
class Analysis:
    """What `kdt.analyse()` found, as columns. The unit is "m" with a calibrated scene, else "px".

    Attributes:
        tracks: Each road user in each frame: time, id, x, y, vx, vy, heading, length, width, class,
            unit and height; then frame, its box's left, top, right and bottom, seen and confidence.
        conflicts: The near misses, as `kdt.conflicts()` gives them.
        edges: The Gabriel graph in each frame: time, id1, id2, length and unit.
        visits, queues, incidents: In the scene's zones, as `kdt.zones()` gives them.
    """

    tracks: Columns
    conflicts: Columns
    edges: Columns
    visits: Columns = field(default_factory=dict)
    queues: Columns = field(default_factory=dict)
    incidents: Columns = field(default_factory=dict)


def _detect(detector: Callable[[Frame], object], frame: _native.Frame) -> list[_boxes.Row] | None:
    return _boxes.rows_of(detector(Frame(frame)), (frame.height, frame.width))


def analyse(
    video: Paths,
    *,
    scene: Path | None = None,
    detector: Callable[[Frame], object] | None = None,
    model: Path | None = None,
    detector_rate: float | None = None,
    analyse_again: bool = False,
    duration: float | None = None,
    ttc: float = 1.5,
    pet: float = 2,
    min_confidence: float = 0.5,
    predict: Prediction = "path",
    archive: Path | None = None,
    anonymise: bool = False,
    crf: float | None = None,
    preset: Preset = "medium",
    overwrite: bool = False,
    threads: int = 0,
) -> Analysis:
    """Tracks the road users in a fixed camera's video and finds near misses, as `kdt overlay` does.

    Args:
        video: A file, or the files or folder of one recording.
        scene: The camera's calibration, from `kdt calibrate`. By default an archive's own.
        detector: Is called with each `Frame`, in order and on this thread. It returns
            supervision's `Detections`, Ultralytics' `Results`, or rows of left, top, right, bottom
            in pixels and perhaps a score and a class; or None to skip the frame. Only its boxes
            start tracks. Without it or a `model`, road users are found by their motion.
        model: In place of `detector`: a name from `kdt model list`, or an ONNX file.
        detector_rate: Runs for each second of video. By default a `detector` sees every frame
            that is not a repeat, and a `model` up to 10 a second.
        analyse_again: Ignores an archive's stored tracks, as `detector` and `model` also do.
        duration: Stops after this many seconds of video.
        ttc, pet, min_confidence, predict: As for `kdt.conflicts()`.
        archive: Also writes the video, its sound and its tracks to this .kdt file.
        anonymise: Hides faces and number plates in the archive, as `--anonymise` does.
        crf, preset, overwrite: For the archive, as for `kdt.Writer`.
        threads: 0 means one for each core.
    """
    if detector is not None and not callable(detector):
        raise TypeError("detector must be a function of a frame; a network's name goes in model")
    if detector is not None and model is not None:
        raise UsageError("detector and model both find the road users; give only one")
    if detector_rate is not None and detector is None and model is None:
        raise UsageError("detector_rate needs a detector or a model")
    if archive is None and (anonymise or crf is not None or preset != "medium"):
        raise UsageError("anonymise, crf and preset need an archive")

    request = _native.AnalysisRequest()
    request.conflicts = conflict_options(ttc, pet, min_confidence, predict)
    request.encoder = encoder_options(crf, None, preset, 0, threads)
    request.threads = _arguments.thread_count(threads)
    request.analyse_again = bool(analyse_again)
    request.anonymise = bool(anonymise)
    request.replace = bool(overwrite)
    if scene is not None:
        request.scene = _arguments.input_path(scene)
    if model is not None:
        request.model = os.fspath(model)
    if detector_rate is not None:
        request.detector_rate_hz = _arguments.number("detector_rate", detector_rate, 0.001, 1000)
    if duration is not None:
        request.duration_us = _arguments.microseconds("duration", duration, least_s=0.001)
    if archive is not None:
        request.archive = _arguments.kdt_output_path(archive, overwrite)

    recording = find_recording(video)
    task = Task()
    detect = None if detector is None else task.on_callers_thread(partial(_detect, detector))
    tracks, events, edges, (visits, queues, incidents) = task.run(
        lambda: _native.analyse(recording, request, detect, task.control)
    )
    if detector is not None and len(tracks["id"]) == 0:
        _errors.warn(
            "no road user was tracked from the detector's boxes; check their scores and classes, "
            "and that they are corners in pixels"
        )
    return Analysis(
        tracks,
        with_integer_ids(events, "id1", "id2"),
        edges,
        with_integer_ids(visits, "id"),
        queues,
        with_integer_ids(incidents, "id"),
    )
