#pragma once

#include <cstdint>
#include <vector>

#include "view/sketch.h"

namespace kdt::view {

/// A window cut into short parts. Where the road users are sampled together, each has one leg in a
/// slice, and so no error.
class Slices {
 public:
  static constexpr std::size_t most = 2 * group_size;

  Slices() = default;
  /// Cuts at the samples of the track that has the most.
  Slices(const std::vector<Legs>& tracks, Span window);

  std::size_t size() const { return size_; }
  /// From the start of one to the start of another, which may be one past the last.
  Span between(std::size_t first, std::size_t end) const { return {cuts_s_[first], cuts_s_[end]}; }
  Span window() const { return between(0, size_); }

 private:
  std::array<double, most + 1> cuts_s_{};
  std::size_t size_ = 0;
};

/// A road user or a wall during one window of time.
struct Body {
  /// Its legs must overlap the window, and outlast the body.
  Body(Legs all, const Slices& slices);
  /// It has always been there, and lasts for ever.
  explicit Body(const Leg& wall);

  Legs legs_from(std::size_t slice) const { return legs.subspan(first_legs[slice]); }
  Shift shift_to(const Body& other) const { return Shift(other.anchor - anchor); }

  Legs legs;
  Span presence;
  Point anchor;
  Sketch whole;
  /// Whether it is a road user whose sight lines have not all been found.
  bool is_target;
  /// Of all that its centre, and its box, passes over.
  Bounds centre_bounds;
  Bounds bounds;
  /// When its point is inside a solid.
  std::vector<Span> buried;
  Sketches<Slices::most> by_slice;
  /// The index of the leg with which each slice begins.
  std::array<std::uint32_t, Slices::most> first_legs{};

 private:
  void find_bounds();
};

}  // namespace kdt::view
