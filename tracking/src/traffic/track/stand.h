#pragma once

#include "traffic/boxes.h"

namespace kdt::traffic {

/// Where a track has been standing. Whatever passes in front of it cuts its outline and brings its
/// own flow, and would drag the track away, so meanwhile the track is held in its place.
class Stand {
 public:
  /// Notes where the track is, in a frame in which it is not held.
  void see(const Box& outline, double elapsed_s);
  /// Whether it has stood for long enough to be held, and has not been held for too long.
  bool can_hold() const;
  /// `shift` is how its own visible part has moved. Returns false once that shows it driving off.
  bool hold(Point shift, double elapsed_s);
  void let_go() { is_held_ = false; }

  bool is_held() const { return is_held_; }
  Box box() const { return moved(box_, crept_); }

 private:
  Box box_;
  double still_s_ = 0;
  double held_s_ = 0;
  Point crept_;
  bool is_held_ = false;
};

}  // namespace kdt::traffic
