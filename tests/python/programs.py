"""The command and FFmpeg, which the package is held to."""

import os
import shutil
import subprocess

import numpy as np
import pandas as pd


def command(*arguments):
    program = os.environ.get("KDT") or shutil.which("kdt")
    words = [program, *map(str, arguments), "--quiet"]
    return subprocess.run(words, check=True, stdout=subprocess.PIPE).stdout


def ffmpeg(*arguments):
    words = ["ffmpeg", "-nostdin", "-v", "error", *map(str, arguments)]
    return subprocess.run(words, check=True, stdout=subprocess.PIPE).stdout


def raw_video(path, pixel_format):
    return np.frombuffer(ffmpeg("-i", path, "-f", "rawvideo", "-pix_fmt", pixel_format, "-"), "u1")


def planes_of(frames):
    return np.concatenate([plane.ravel() for frame in frames for plane in frame.yuv])


def assert_table_is(columns, csv_path, *, more=()):
    """Equal but for the file's rounding, with the same columns in order and then `more`."""
    written = pd.read_csv(csv_path)
    assert len(written) > 0
    assert list(columns) == [*written, *more]
    for name in written:
        if columns[name].dtype.kind == "U":
            assert list(columns[name]) == list(written[name].fillna("")), name
        else:
            rounding = 0.501 if name == "angle" else 0.00501
            np.testing.assert_allclose(columns[name], written[name], atol=rounding, err_msg=name)
