#pragma once

/// Sight by casting every ray at every solid and box, with nothing of the library's.

#include <algorithm>
#include <cmath>
#include <numbers>
#include <span>
#include <vector>

#include "kdt/conflicts.h"
#include "kdt/graph.h"
#include "kdt/site_map.h"

namespace kdt::testing {

class InstantList final : public Source<TrafficInstant> {
 public:
  explicit InstantList(std::span<const TrafficInstant> instants) : rest_(instants) {}

  std::optional<TrafficInstant> next() override {
    if (rest_.empty()) return std::nullopt;
    const TrafficInstant& first = rest_.front();
    rest_ = rest_.subspan(1);
    return first;
  }

 private:
  std::span<const TrafficInstant> rest_;
};

/// Those that have a sample on both sides of the time, with the earlier one's heading and size.
inline std::vector<RoadUser> users_at(std::span<const TrafficInstant> instants, double time_s) {
  const auto after = std::ranges::upper_bound(instants, time_s, {}, &TrafficInstant::time_s);
  std::vector<RoadUser> users;
  if (after == instants.begin() || after == instants.end()) return users;
  const double share = (time_s - after[-1].time_s) / (after->time_s - after[-1].time_s);
  for (RoadUser user : after[-1].users) {
    const auto next = std::ranges::find(after->users, user.id, &RoadUser::id);
    if (next == after->users.end()) continue;
    user.position = user.position + (next->position - user.position) * share;
    users.push_back(user);
  }
  return users;
}

inline bool holds(std::span<const Point> outline, Point point) {
  bool inside = false;
  for (Point from = outline.back(); const Point to : outline) {
    if ((from.y > point.y) != (to.y > point.y) &&
        point.x < from.x + (to.x - from.x) * (point.y - from.y) / (to.y - from.y))
      inside = !inside;
    from = to;
  }
  return inside;
}

inline bool crosses(Point a, Point b, Point c, Point d) {
  return cross(b - a, c - a) * cross(b - a, d - a) < 0 &&
         cross(d - c, a - c) * cross(d - c, b - c) < 0;
}

inline std::vector<Point> outline_of(const RoadUser& user) {
  const double angle = user.heading_deg.value_or(0) * std::numbers::pi / 180;
  const Point ahead = Point{std::cos(angle), std::sin(angle)} * (user.length / 2);
  const Point left = Point{-std::sin(angle), std::cos(angle)} * (user.width / 2);
  const Point centre = user.position;
  return {centre + ahead + left, centre - ahead + left, centre - ahead - left,
          centre + ahead - left};
}

class RayCaster {
 public:
  /// The road users have all their sizes, and must outlast it. If it `culls`, it passes over
  /// what is far from a ray without trying its sides.
  RayCaster(std::span<const RoadUser> users, const SiteMap& map, bool culls = false)
      : users_(users), culls_(culls) {
    for (const RoadUser& user : users) add(outline_of(user), user.height_m);
    for (const MapShape& shape : map.shapes)
      if (shape.height_m) add(shape.outline, *shape.height_m);
  }

  bool sees(std::size_t first, std::size_t second, double range_m) const {
    const RoadUser* low = &users_[first];
    const RoadUser* high = &users_[second];
    if (high->height_m < low->height_m) std::swap(low, high);
    const Point step = high->position - low->position;
    if (dot(step, step) > range_m * range_m) return false;
    const double length = std::sqrt(dot(step, step));
    for (std::size_t i = 0; i < solids_.size(); ++i) {
      const Solid& solid = solids_[i];
      const Point offset = solid.outline[0] - low->position;
      const double along = dot(offset, step);
      const double reach = solid.reach * length;
      if (culls_ && (std::abs(cross(step, offset)) > reach || along < -reach ||
                     along > length * length + reach))
        continue;
      if (i != first && i != second && meets(solid, *low, *high)) return false;
    }
    return true;
  }

 private:
  struct Solid {
    std::vector<Point> outline;
    double height;
    /// From its first corner to the furthest.
    double reach = 0;
  };

  void add(std::vector<Point> outline, double height) {
    Solid& solid = solids_.emplace_back(Solid{std::move(outline), height});
    for (const Point corner : solid.outline) {
      const Point step = corner - solid.outline[0];
      solid.reach = std::max(solid.reach, std::sqrt(dot(step, step)));
    }
  }

  static bool meets(const Solid& solid, const RoadUser& low, const RoadUser& high) {
    const double headroom = solid.height - 0.75 * low.height_m;
    if (headroom <= 0) return false;
    const double rise = 0.75 * (high.height_m - low.height_m);
    const Point end =
        low.position + (high.position - low.position) * (rise > headroom ? headroom / rise : 1);
    for (Point from = solid.outline.back(); const Point to : solid.outline) {
      if (crosses(low.position, end, from, to)) return true;
      from = to;
    }
    return holds(solid.outline, low.position);
  }

  std::span<const RoadUser> users_;
  bool culls_;
  std::vector<Solid> solids_;
};

}  // namespace kdt::testing
