#pragma once

#include <cstdint>
#include <optional>

#include "kdt/codec.h"

namespace kdt {

/// Chooses the CRF so that the bits spent match the target at the end of every ten seconds, and at
/// the end of a video of known length.
class RateControl {
 public:
  /// `crf_per_halving` is how much higher a CRF halves the rate.
  RateControl(const EncoderOptions& options, Rational frame_rate, double crf_per_halving);

  /// Whether it follows a rate. If not, crf() is always the one in the options.
  bool active() const { return bits_per_second_ > 0; }

  /// For the next frames. `seconds_left` is how much video remains, once the end is in sight.
  double crf(int frames_to_next_key, std::optional<double> seconds_left) const;

  /// Learns what frames cost, in a trial or for real.
  void observe(bool key, int frames, std::size_t bytes, double crf);
  /// Drops what it has observed.
  void forget() { other_bits_.reset(); }
  /// Books frames that have been written.
  void spend(int frames, std::size_t bytes, double seconds);
  /// At the end of the video.
  void warn_of_miss(const WarningHandler& warn) const;

 private:
  double crf_for_rate(int frames_to_next_key, std::optional<double> seconds_left) const;
  /// The time until the bits spent must next match the target.
  double until_reckoning_s() const;

  double bits_per_second_;
  double fixed_crf_;
  /// The rate is only a ceiling.
  bool keeps_crf_;
  int gop_;
  double expected_end_s_;
  double frame_s_;
  double crf_per_halving_;
  double elapsed_s_ = 0;
  double spent_bits_ = 0;
  /// What a key frame and any other frame would cost at CRF 0.
  double key_bits_ = 0;
  std::optional<double> other_bits_;
};

}  // namespace kdt
