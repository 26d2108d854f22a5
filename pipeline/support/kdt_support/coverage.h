#pragma once

#include <cstdint>
#include <vector>

#include "kdt/frame.h"

namespace kdt {

/// The stretches of time of which a video has pictures. Between them are its gaps.
class Coverage {
 public:
  struct Stretch {
    std::int64_t from_us = 0;
    std::int64_t to_us = 0;
  };

  explicit Coverage(Rational frame_rate);

  /// A frame's duration, except that the last one before a gap does not stand for all of it.
  std::int64_t shown_us(std::int64_t duration_us) const;
  /// Frames come in order.
  void add(std::int64_t time_us, std::int64_t duration_us);
  const std::vector<Stretch>& stretches() const { return stretches_; }

 private:
  bool is_gap(std::int64_t missing_us) const;

  std::int64_t period_us_;
  std::vector<Stretch> stretches_;
};

}  // namespace kdt
