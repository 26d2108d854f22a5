#include "view/surroundings.h"

namespace kdt::view {
namespace {

/// A hundred times the rounding of a float, as a share of the numbers' size.
constexpr double rounding_share = 1e-5;

double rounding_of(Point first, Point last, double size_m) {
  return touch_m + rounding_share * (std::abs(first.x) + std::abs(first.y) + std::abs(last.x) +
                                     std::abs(last.y) + size_m);
}

// As std::min and std::max, which give references and so keep a loop from being vectorised.
float least(float a, float b) { return a < b ? a : b; }
float most(float a, float b) { return a > b ? a : b; }

}  // namespace

void Surroundings::reset(const Body& eye, Span window, const std::vector<const Body*>& near) {
  eye_ = &eye;
  window_ = window;
  eye_first_ = eye.lowest.at(window.from);
  eye_last_ = eye.lowest.at(window.to);
  const std::size_t count = (near.size() + lanes - 1) / lanes;
  groups_.resize(count);
  bodies_ = near;
  bodies_.resize(count * lanes);
  suspects_.resize(bodies_.size());
  for (std::size_t i = 0; i < bodies_.size(); ++i) {
    Group& group = groups_[i / lanes];
    const std::size_t lane = i % lanes;
    if (!bodies_[i]) {
      group.height[lane] = -HUGE_VALF;
      continue;
    }
    const Body& body = *bodies_[i];
    const Leg& box = body.highest;
    const Point first = first_of(body);
    const Point last = last_of(body);
    const double error = body.corner_error_m + eye.centre_error_m +
                         rounding_of(first, last, box.half_length + box.half_width);
    const Point extent = extent_of(box) + Point{error, error};
    const auto put = [lane](Lanes& x, Lanes& y, Point point) {
      x[lane] = static_cast<float>(point.x);
      y[lane] = static_cast<float>(point.y);
    };
    put(group.first_x, group.first_y, first);
    put(group.last_x, group.last_y, last);
    put(group.front_x, group.front_y, box.forward * box.half_length);
    put(group.side_x, group.side_y, left_of(box.forward) * box.half_width);
    put(group.low_x, group.low_y,
        Point{std::min(first.x, last.x), std::min(first.y, last.y)} - extent);
    put(group.high_x, group.high_y,
        Point{std::max(first.x, last.x), std::max(first.y, last.y)} + extent);
    put(group.error, group.height, {error, box.height * (1 + rounding_share) + touch_m});
  }
}

std::span<const Body* const> Surroundings::suspects(const Body& target) {
  const Point first = first_of(target);
  const Point last = last_of(target);
  const auto error = static_cast<float>(target.centre_error_m + rounding_of(first, last, 0));
  const auto x0 = static_cast<float>(first.x);
  const auto y0 = static_cast<float>(first.y);
  const auto x1 = static_cast<float>(last.x);
  const auto y1 = static_cast<float>(last.y);
  const float longest = most(std::abs(x0) + std::abs(y0), std::abs(x1) + std::abs(y1));
  const float low_x = least(0, least(x0, x1)) - error;
  const float low_y = least(0, least(y0, y1)) - error;
  const float high_x = most(0, most(x0, x1)) + error;
  const float high_y = most(0, most(y0, y1)) + error;
  const auto lowest =
      static_cast<float>(std::min(eye_->lowest.point_height(), target.lowest.point_height()));

  std::size_t count = 0;
  const Body* const* body = bodies_.data();
  for (const Group& g : groups_) {
    // Positive for a body that is certainly out of the way.
    Lanes room;
    for (std::size_t i = 0; i < lanes; ++i) {
      // Its distance to the left of the line, times the line's length, stays between these three.
      const float early = x0 * g.first_y[i] - y0 * g.first_x[i];
      const float late = x1 * g.last_y[i] - y1 * g.last_x[i];
      const float middle =
          (x0 * g.last_y[i] - y0 * g.last_x[i] + x1 * g.first_y[i] - y1 * g.first_x[i]) / 2;
      const auto reach_across = [&](float x, float y) {
        return std::abs(x * g.front_y[i] - y * g.front_x[i]) +
               std::abs(x * g.side_y[i] - y * g.side_x[i]);
      };
      const float reach =
          most(reach_across(x0, y0), reach_across(x1, y1)) + (g.error[i] + error) * longest;
      const float aside =
          most(least(early, least(middle, late)), -most(early, most(middle, late))) - reach;
      const float apart = most(most(g.low_x[i] - high_x, low_x - g.high_x[i]),
                               most(g.low_y[i] - high_y, low_y - g.high_y[i]));
      room[i] = most(most(aside, apart), lowest - g.height[i]);
    }
    for (std::size_t i = 0; i < lanes; ++i, ++body) {
      suspects_[count] = *body;
      count += room[i] <= 0;
    }
  }
  return {suspects_.data(), count};
}

}  // namespace kdt::view
