"""Ctrl-C comes from another Python thread here, so the work must also have released the GIL."""

import os
import signal
import threading
import time

import numpy as np
import pytest

import kdt


def interrupt(work):
    """Every `work` here would take many seconds, and must leave no thread behind."""
    timer = threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT))
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            work()
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, previous)
    for thread in threading.enumerate():
        if thread is not threading.current_thread() and thread.is_alive():
            thread.join(30)
            assert not thread.is_alive()


@pytest.fixture(scope="module")
def endless(tmp_path_factory):
    """Hours of video that take no room on the disk: links to one file that is mostly a hole."""
    folder = tmp_path_factory.mktemp("endless")
    with open(folder / "0.y4m", "wb") as file:
        file.write(b"YUV4MPEG2 W1920 H1080 F25:1 C420\n")
        for _ in range(250):
            file.write(b"FRAME\n")
            file.seek(1920 * 1080 * 3 // 2, os.SEEK_CUR)
        file.truncate()
    for number in range(1, 1000):
        os.link(folder / "0.y4m", folder / f"{number}.y4m")
    return folder


def test_a_seek(endless):
    video = kdt.open(endless, start=9999)
    interrupt(lambda: list(video))


def test_an_analysis(endless, tmp_path):
    interrupt(lambda: kdt.analyse(endless, archive=tmp_path / "a.kdt"))
    assert list(tmp_path.iterdir()) == []


def test_a_detector(pattern):
    interrupt(lambda: kdt.analyse(pattern, detector=lambda _: time.sleep(100)))


def test_a_comparison(endless):
    interrupt(lambda: kdt.quality(endless, endless))


def test_a_writer_can_still_be_closed(tmp_path):
    noise = np.random.default_rng(1).integers(0, 256, (32, 32, 3), np.uint8)

    def record():
        while True:
            writer.write(noise)

    with kdt.Writer(tmp_path / "a.kdt", 25, preset="fast") as writer:
        writer.write(noise)
        interrupt(record)
    assert len(list(kdt.open(tmp_path / "a.kdt"))) > 0


def test_a_graph_is_not_used_again():
    random = np.random.default_rng(1)
    graph = kdt.KineticGraph()
    graph.insert(range(40_000), random.random((40_000, 2)), random.normal(size=(40_000, 2)))
    interrupt(lambda: graph.advance(1000))
    with pytest.raises(kdt.Error, match="interrupted"):
        graph.edges()
