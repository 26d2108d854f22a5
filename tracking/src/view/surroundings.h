#pragma once

#include <vector>

#include "view/body.h"

namespace kdt::view {

/// The bodies near one road user during a window, laid out so that the processor can dismiss
/// several at a time for each sight line from it.
class Surroundings {
 public:
  void reset(const Body& eye, Span window, const std::vector<const Body*>& near);

  /// Those that may at some time stand between the eye and a target. It is valid until the next
  /// call.
  std::span<const Body* const> suspects(const Body& target);

 private:
  static constexpr std::size_t lanes = 8;
  using Lanes = std::array<float, lanes>;
  /// Places are from the eye, at the window's start and end.
  struct Group {
    Lanes first_x, first_y, last_x, last_y;
    /// From the box's centre to its front, and to its side.
    Lanes front_x, front_y, side_x, side_y;
    Lanes low_x, low_y, high_x, high_y;
    Lanes error, height;
  };

  Point first_of(const Body& body) const { return body.lowest.at(window_.from) - eye_first_; }
  Point last_of(const Body& body) const { return body.lowest.at(window_.to) - eye_last_; }

  const Body* eye_ = nullptr;
  Span window_{};
  Point eye_first_;
  Point eye_last_;
  std::vector<Group> groups_;
  std::vector<const Body*> bodies_;
  std::vector<const Body*> suspects_;
};

}  // namespace kdt::view
