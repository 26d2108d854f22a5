#include "conflicts/forecast.h"

namespace kdt {
namespace {

constexpr double longest_leg_s = 0.1;

/// Moves along a path by given distances.
class Walker {
 public:
  Walker(const Footprint& now, const Path& ahead, double spacing)
      : from_{0, now.centre, now.forward},
        next_(ahead.waypoints().begin()),
        end_(ahead.waypoints().end()) {
    const double speed = length_of(now.velocity);
    onward_ = speed > 0 ? now.velocity * (1 / speed) : now.forward;
    while (next_ != end_ && length_of(next_->position - now.centre) < spacing) ++next_;
    measure_stretch();
  }

  Point position() const {
    return next_ == end_ ? from_.position + onward_ * walked_
                         : mix(from_.position, next_->position, walked_ / stretch_);
  }
  Point forward() const {
    return next_ == end_ ? from_.forward
                         : turn_towards(from_.forward, next_->forward, walked_ / stretch_);
  }

  void walk(double distance) {
    for (walked_ += distance; next_ != end_ && walked_ >= stretch_; measure_stretch()) {
      // A heading is steadier than the last short stretch of a path, but a user may be reversing.
      const bool reverses = dot(next_->forward, next_->position - from_.position) < 0;
      onward_ = next_->forward * (reverses ? -1 : 1);
      walked_ -= stretch_;
      from_ = *next_++;
    }
  }

 private:
  void measure_stretch() {
    if (next_ != end_) stretch_ = length_of(next_->position - from_.position);
  }

  /// The last waypoint that was passed, the distance from it to the next, and how much is done.
  Path::Waypoint from_;
  double stretch_ = 0;
  double walked_ = 0;
  Point onward_;
  std::deque<Path::Waypoint>::const_iterator next_;
  std::deque<Path::Waypoint>::const_iterator end_;
};

}  // namespace

void Path::extend(double time_s, const Footprint& footprint, double spacing) {
  if (waypoints_.empty() || length_of(footprint.centre - waypoints_.back().position) >= spacing)
    waypoints_.push_back({time_s, footprint.centre, footprint.forward});
}

void Path::forget_until(double time_s) {
  while (!waypoints_.empty() && waypoints_.front().time_s <= time_s) waypoints_.pop_front();
}

void Path::keep_last(std::size_t count) {
  while (waypoints_.size() > count) waypoints_.pop_front();
}

Forecast::Forecast(const Footprint& now, double horizon_s)
    : now_(now), radius_(now.radius()), leg_s_(horizon_s) {
  add_leg(now);
}

Forecast::Forecast(const Footprint& now, const Path& ahead, double spacing, double horizon_s)
    : now_(now), radius_(now.radius()), leg_s_(horizon_s / std::ceil(horizon_s / longest_leg_s)) {
  const auto count = std::lround(horizon_s / leg_s_);
  const double stride = length_of(now.velocity) * leg_s_;
  legs_.reserve(count);
  Walker walker(now, ahead, spacing);
  Point to = now.centre;
  for (int i = 0; i < count; ++i) {
    const Point from = to;
    const Point forward = walker.forward();
    walker.walk(stride);
    to = walker.position();
    add_leg({from, (to - from) * (1 / leg_s_), forward, now.half_length, now.half_width});
  }
}

void Forecast::add_leg(const Footprint& leg) {
  legs_.push_back(leg);
  bounds_.cover(leg.centre, radius_);
  bounds_.cover(leg.after(leg_s_).centre, radius_);
}

std::optional<Forecast::Collision> first_collision(const Forecast& a, const Forecast& b) {
  const double within_reach =
      a.radius_ + b.radius_ + (length_of(a.now_.velocity) + length_of(b.now_.velocity)) * a.leg_s_;
  for (std::size_t i = 0; i < a.legs_.size(); ++i) {
    const Footprint& leg_a = a.legs_[i];
    const Footprint& leg_b = b.legs_[i];
    const Point gap = leg_b.centre - leg_a.centre;
    if (dot(gap, gap) > within_reach * within_reach) continue;
    if (const auto touch = first_touch(leg_a, leg_b, a.leg_s_))
      return Forecast::Collision{i * a.leg_s_ + *touch, leg_a.after(*touch), leg_b.after(*touch)};
  }
  return std::nullopt;
}

}  // namespace kdt
