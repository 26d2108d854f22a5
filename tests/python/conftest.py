from types import SimpleNamespace

import pytest

from programs import command, ffmpeg


@pytest.fixture(scope="session")
def junction(tmp_path_factory):
    """The sample, and what the command makes of it."""
    folder = tmp_path_factory.mktemp("junction")
    files = SimpleNamespace(
        video=folder / "junction.y4m",
        scene=folder / "junction-scene.json",
        truth=folder / "junction-tracks.csv",
        archive=folder / "archive.kdt",
        tracks=folder / "tracks.csv",
        conflicts=folder / "conflicts.csv",
        edges=folder / "edges.csv",
        boxes=folder / "boxes.txt",
    )
    command("sample", "-o", files.video, "--size", "480x270", "--duration", 12, "--fps", 10)
    command(
        *("overlay", files.video, "--scene", files.scene, "--start-time", "2024-05-01 08:30+02:00"),
        *("--archive", files.archive, "--preset", "fast", "--crf", 32, "--gop", 25),
        *("--tracks", files.tracks, "--conflicts", files.conflicts),
        *("--edges", files.edges, "--mot", files.boxes),
    )
    return files


@pytest.fixture(scope="session")
def pattern(tmp_path_factory):
    """Two colourful seconds in H.264."""
    path = tmp_path_factory.mktemp("pattern") / "pattern.mp4"
    ffmpeg("-f", "lavfi", "-i", "testsrc2=s=200x120:r=10:d=2", "-pix_fmt", "yuv420p", path)
    return path
