import numpy as np
import pytest

import kdt
from programs import assert_table_is, command, ffmpeg, raw_video


def test_the_figures_are_those_of_the_samples_and_of_the_command(pattern, tmp_path):
    copy = tmp_path / "copy.mp4"
    ffmpeg("-i", pattern, "-crf", 38, copy)
    measured = kdt.quality(pattern, copy)
    errors = (raw_video(pattern, "yuv420p").astype(float) - raw_video(copy, "yuv420p")) ** 2
    luma_errors = errors.reshape(20, -1)[:, : 200 * 120]
    assert measured.frames == 20
    assert measured.psnr["all"] == pytest.approx(10 * np.log10(255**2 / errors.mean()))
    assert measured.psnr["y"] == pytest.approx(10 * np.log10(255**2 / luma_errors.mean()))
    assert measured.kbps == pytest.approx(copy.stat().st_size * 8 / 2000)
    command("report", pattern, copy, "--csv", tmp_path / "frames.csv")
    assert_table_is(measured.per_frame, tmp_path / "frames.csv")
    assert measured.ssim["u"] == pytest.approx(measured.per_frame["ssim_u"].mean())


def test_sizes_must_agree_unless_scaled(pattern, tmp_path):
    ffmpeg("-i", pattern, "-s", "100x60", tmp_path / "small.mp4")
    with pytest.raises(kdt.Error, match="pass scale=True"):
        kdt.quality(pattern, tmp_path / "small.mp4")
    assert 20 < kdt.quality(pattern, tmp_path / "small.mp4", scale=True).psnr["y"] < 40
    assert kdt.quality(pattern, pattern).psnr["y"] == np.inf
