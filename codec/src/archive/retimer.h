#pragma once

#include <optional>
#include <vector>

#include "kdt/codec.h"

namespace kdt {

/// Turns a decoder's frames into frames at an even rate, drawing those that fall between two.
class Retimer {
 public:
  explicit Retimer(Rational frame_rate) : frame_rate_(frame_rate) {}

  /// Takes the frame that the decoder gave last. The first is at time 0.
  void take(Frame frame);
  /// The first frame will be a later one, and the times before it are left out.
  void start_late() { starts_late_ = true; }
  /// No more frames will come; the last is held for its duration.
  void close() { closed_ = true; }
  /// Nothing if it needs another frame first. It must be drained before the decoder goes on.
  std::optional<Frame> next(const Decoder& decoder);

 private:
  std::int64_t time_of(std::int64_t index) const;
  std::optional<Frame> draw_next(const Decoder& decoder);

  Rational frame_rate_;
  Frame earlier_;
  Frame later_;
  /// One frame is held back, since the last has to carry all the sound that is left.
  std::optional<Frame> held_;
  /// Frames whose sound has not been passed on, without their pictures.
  std::vector<Frame> unheard_;
  std::int64_t next_index_ = 0;
  bool starts_late_ = false;
  bool closed_ = false;
};

}  // namespace kdt
