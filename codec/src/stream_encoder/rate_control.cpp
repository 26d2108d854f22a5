#include "stream_encoder/rate_control.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

namespace kdt {
namespace {

constexpr double period_s = 10;
/// A debt that would have to be paid faster than this moves to the next period.
constexpr double shortest_horizon_s = 0.4;
/// The checksum and the container's share.
constexpr double overhead_bits_per_frame = 8 * 9;
/// How long a change in the scene takes to show in the estimates.
constexpr double memory_s = 1.5;
/// Under a ceiling. It about halves the rate.
constexpr double largest_crf_rise = 6;
/// The share by which the rate may miss without a warning.
constexpr double tolerated_miss = 0.1;

}  // namespace

RateControl::RateControl(const EncoderOptions& options, Rational frame_rate, double crf_per_halving)
    : bits_per_second_(options.bits_per_second > 0 ? options.bits_per_second
                                                   : options.most_bits_per_second),
      fixed_crf_(options.crf),
      keeps_crf_(options.bits_per_second == 0),
      gop_(options.gop),
      expected_end_s_(static_cast<double>(options.expected_duration_us) / 1e6),
      frame_s_(1 / frame_rate.value()),
      crf_per_halving_(crf_per_halving) {}

double RateControl::until_reckoning_s() const {
  const double to_period_end_s =
      period_s - std::fmod(elapsed_s_ + shortest_horizon_s, period_s) + shortest_horizon_s;
  const double to_video_end_s = expected_end_s_ - elapsed_s_;
  // A short last period could not pay for a key frame, so it joins the one before it.
  const bool last = to_video_end_s > 0 && to_video_end_s < to_period_end_s + period_s / 2;
  return last ? std::max(to_video_end_s, shortest_horizon_s) : to_period_end_s;
}

double RateControl::crf(int frames_to_next_key, std::optional<double> seconds_left) const {
  if (!active()) return fixed_crf_;
  if (key_bits_ == 0) return keeps_crf_ ? fixed_crf_ : 28;
  const double crf = crf_for_rate(frames_to_next_key, seconds_left);
  return keeps_crf_ ? std::clamp(crf, fixed_crf_, fixed_crf_ + largest_crf_rise) : crf;
}

double RateControl::crf_for_rate(int frames_to_next_key, std::optional<double> seconds_left) const {
  const double horizon_s = std::min(until_reckoning_s(), seconds_left.value_or(INFINITY));
  const double frames = std::max(std::round(horizon_s / frame_s_), 1.0);
  const double keys = std::max(std::ceil((frames - frames_to_next_key) / gop_), 0.0);
  const double bits_at_crf_0 =
      keys * key_bits_ + (frames - keys) * other_bits_.value_or(key_bits_ / 25);
  const double fair_share = bits_per_second_ * frames * frame_s_;
  const double debt = spent_bits_ - bits_per_second_ * elapsed_s_;
  // However large the debt or the savings, quality must not collapse, nor the rate explode.
  const double budget = std::clamp(fair_share - debt, fair_share / 6, fair_share * 4) -
                        frames * overhead_bits_per_frame;
  if (budget <= 0) return 51;
  return std::clamp(crf_per_halving_ * std::log2(bits_at_crf_0 / budget), 0.0, 51.0);
}

void RateControl::observe(bool key, int frames, std::size_t bytes, double crf) {
  const double bits = 8.0 * static_cast<double>(bytes) * std::exp2(crf / crf_per_halving_) / frames;
  if (key) {
    key_bits_ = bits;
    return;
  }
  const double kept = std::exp(-frames * frame_s_ / memory_s);
  other_bits_ = kept * other_bits_.value_or(bits) + (1 - kept) * bits;
}

void RateControl::spend(int frames, std::size_t bytes, double seconds) {
  spent_bits_ += 8.0 * static_cast<double>(bytes) + frames * overhead_bits_per_frame;
  elapsed_s_ += seconds;
  // Frames may come more or less often than the nominal rate says.
  if (seconds > 0) frame_s_ += (seconds / frames - frame_s_) * (1 - std::exp(-frames / 50.0));
}

void RateControl::warn_of_miss(const WarningHandler& warn) const {
  if (keeps_crf_ || !warn || elapsed_s_ <= 0) return;
  const double rate = spent_bits_ / elapsed_s_;
  if (std::abs(rate / bits_per_second_ - 1) <= tolerated_miss) return;
  warn(fmt::format("the video takes {:.1f} kbit/s, not the {:.1f} that were asked for: {}",
                   rate / 1e3, bits_per_second_ / 1e3,
                   rate > bits_per_second_ ? "it is too short or too busy for so few"
                                           : "it is too short or too still to use so many"));
}

}  // namespace kdt
