#include "kdt/comparison.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "kdt_support/csv_writer.h"
#include "kdt_support/pictures.h"

namespace kdt {
namespace {

constexpr std::uint8_t bt709 = 1;
constexpr std::uint8_t unspecified = 2;

bool colours_differ(const Colour& a, const Colour& b) {
  const bool tagged = a.matrix != unspecified && b.matrix != unspecified;
  return a.full_range != b.full_range || (tagged && (a.matrix == bt709) != (b.matrix == bt709));
}

/// A copy at another rate is as long as its original if it dropped or added frames, and not if it
/// only plays them faster. The slack is for the last frame and for rounded rates.
bool run_at_one_speed(const VideoSource& a, const VideoSource& b) {
  constexpr double rate_slack = 1e-4;
  // A header may keep the old rate of a copy that was slowed down.
  constexpr double least_share = 0.75;
  const double a_period_us = 1e6 / a.format().frame_rate.value();
  const double b_period_us = 1e6 / b.format().frame_rate.value();
  const std::int64_t a_us = a.info().expected_duration_us;
  const std::int64_t b_us = b.info().expected_duration_us;
  if (std::abs(a_period_us / b_period_us - 1) < rate_slack)
    return std::min(a_us, b_us) == 0 || std::min(a_us, b_us) >= least_share * std::max(a_us, b_us);
  return a_us > 0 && std::abs(a_us - b_us) <= 2 * std::max(a_period_us, b_period_us);
}

/// Whether `later` is nearer to the end of `frame` than to its start.
bool is_passed(const Frame& frame, const Frame& later, const VideoFormat& format) {
  // Matroska's rounding of both.
  constexpr double rounding_us = 1000;
  const double length_us = std::min<double>(frame.duration_us, 1e6 / format.frame_rate.value());
  return later.time_us - frame.time_us > length_us / 2 + rounding_us;
}

}  // namespace

std::optional<Frame> FramePairs::Side::next() {
  if (ended) return std::nullopt;
  std::optional<Frame> frame = video.source->next();
  ended = !frame;
  if (ended) return frame;
  ++frames;
  end_us = frame->time_us + frame->duration_us;
  packet_bytes += frame->coded_bytes;
  return frame;
}

VideoTotals FramePairs::Side::totals() const {
  const SourceInfo info = video.source->info();
  // After Ctrl-C the file's size would be set against only a part of its length.
  return {video.name, info.codec, frames, end_us, ended ? info.video_bytes : packet_bytes};
}

FramePairs::FramePairs(NamedVideo reference, NamedVideo distorted, bool scale, WarningHandler warn)
    : reference_{std::move(reference)},
      distorted_{std::move(distorted)},
      warn_(warn ? std::move(warn) : [](const std::string&) {}) {
  const VideoFormat& wanted = format();
  const VideoFormat& found = distorted_.video.source->format();
  const VideoSource& first = *reference_.video.source;
  const VideoSource& second = *distorted_.video.source;
  if (first.info().first_timestamp_us && second.info().first_timestamp_us) {
    by_time_ = run_at_one_speed(first, second);
    if (!by_time_) {
      warn_(fmt::format("{} and {} differ in length, so frames are paired by number",
                        reference_.video.name, distorted_.video.name));
    }
  }
  converts_ = found.width != wanted.width || found.height != wanted.height;
  if (converts_ && !scale) {
    throw Error(
        fmt::format("the sizes differ: {} is {}x{} and {} is {}x{}; add --scale to compare "
                    "them at the first size",
                    reference_.video.name, wanted.width, wanted.height, distorted_.video.name,
                    found.width, found.height));
  }
  if (colours_differ(wanted.colour, found.colour)) {
    converts_ = true;
    warn_(
        fmt::format("{}: its colour range or matrix is not that of {}, so it is converted before "
                    "comparing",
                    distorted_.video.name, reference_.video.name));
  }
}

void FramePairs::bring_into_step(std::optional<Frame>& reference, std::optional<Frame>& distorted) {
  while (reference && distorted) {
    const bool reference_is_behind = reference->time_us < distorted->time_us;
    Side& side = reference_is_behind ? reference_ : distorted_;
    const Frame& earlier = reference_is_behind ? *reference : *distorted;
    const Frame& later = reference_is_behind ? *distorted : *reference;
    if (!is_passed(earlier, later, side.video.source->format())) return;
    out_of_step_us_ = out_of_step_us_.value_or(earlier.time_us);
    (reference_is_behind ? reference : distorted) = side.next();
  }
}

void FramePairs::finish() {
  while (reference_.next() || distorted_.next()) {
  }
  if (out_of_step_us_) {
    warn_(
        fmt::format("the videos are out of step, first at {:.3f} s: {} frames of {} and {} of {} "
                    "have no partner "
                    "at their time, and {} pairs are compared",
                    *out_of_step_us_ / 1e6, reference_.frames - pairs_, reference_.video.name,
                    distorted_.frames - pairs_, distorted_.video.name, pairs_));
  } else if (reference_.frames != distorted_.frames) {
    warn_(fmt::format(
        "the frame counts differ: {} has {} and {} has {}; only the first {} are compared",
        reference_.video.name, reference_.frames, distorted_.video.name, distorted_.frames,
        pairs_));
  }
}

std::optional<FramePair> FramePairs::next() {
  if (reference_.ended && distorted_.ended) return std::nullopt;
  std::optional<Frame> reference = reference_.next();
  std::optional<Frame> distorted = distorted_.next();
  if (by_time_) bring_into_step(reference, distorted);
  if (reference && distorted) {
    ++pairs_;
    if (converts_) {
      const VideoFormat& wanted = format();
      distorted->picture = std::make_shared<Picture>(convert_picture(
          *distorted->picture, distorted->colour, wanted.width, wanted.height, wanted.colour));
      distorted->colour = wanted.colour;
    }
    return FramePair{std::move(*reference), std::move(*distorted)};
  }
  finish();
  return std::nullopt;
}

void QualityMeter::push(FramePair pair, const Emit<MeasuredFrame>& emit) {
  const Quality quality = measure_quality(*pair.reference.picture, *pair.distorted.picture);
  emit({std::move(pair), quality});
}

double Measurement::compression_ratio() const {
  const int chroma = ((width + 1) / 2) * ((height + 1) / 2);
  return (width * height + 2.0 * chroma) * distorted.frames / distorted.bytes;
}

double Measurement::bits_per_pixel() const {
  return 8.0 * distorted.bytes / distorted.frames / width / height;
}

QualitySummary::QualitySummary(std::ostream* csv) : csv_(csv) {
  if (!csv) return;
  const CsvWriter header(
      *csv, {"frame", "time", "key", "bytes", "kbps", "psnr_y", "psnr_u", "psnr_v", "psnr_all",
             "ssim_y", "ssim_u", "ssim_v", "ssim_all", "mse_all"});
}

void QualitySummary::push(MeasuredFrame frame) {
  const Frame& coded = frame.pair.distorted;
  const double error = frame.quality.mean_squared_error.all;
  pool_.add(frame.quality);
  if (error > worst_error_) {
    worst_error_ = error;
    worst_frame_ = coded.index;
  }
  if (!csv_) return;
  CsvWriter row(*csv_, {});
  row.integer(coded.index).number(coded.time_s(), 6).integer(coded.key).integer(coded.coded_bytes);
  row.number(8e3 * coded.coded_bytes / coded.duration_us, 3);
  const PlaneFigures psnr = frame.quality.psnr();
  const PlaneFigures& ssim = frame.quality.ssim;
  for (const double value : {psnr.y, psnr.u, psnr.v, psnr.all}) row.number(value, 4);
  for (const double value : {ssim.y, ssim.u, ssim.v, ssim.all}) row.number(value, 6);
  row.number(error, 6).end_row();
}

Measurement QualitySummary::result(const FramePairs& pairs) const {
  if (pool_.frames() == 0) throw Error("there are no frames to compare");
  return {.width = pairs.format().width,
          .height = pairs.format().height,
          .reference = pairs.reference(),
          .distorted = pairs.distorted(),
          .frames = pool_.frames(),
          .quality = pool_.mean(),
          .worst_frame = worst_frame_,
          .worst_psnr = psnr_from_mse(worst_error_),
          .converted = pairs.converts()};
}

}  // namespace kdt
