#include "traffic/draw/ground_marks.h"

#include <numbers>

#include <fmt/core.h>

#include "conflicts/footprint.h"
#include "kdt/discs.h"
#include "traffic/ground/camera.h"
#include "traffic/road_user.h"

namespace kdt::traffic {
namespace {

constexpr double reach_m = 14;
constexpr double narrow_gap_m = 5;
constexpr Ink violet{205, 160, 255};

/// In short pieces, since a lens bends it and part of it may be behind the camera.
void draw_on_ground(Canvas& canvas, const TrafficFrame& item, std::span<const Point> curve,
                    double width, const Ink& ink) {
  const Camera& camera = *item.camera;
  for (std::size_t i = 1; i < curve.size(); ++i) {
    const int pieces = 1 + static_cast<int>(std::min(norm(curve[i] - curve[i - 1]) / 3, 30.0));
    const Point step = (curve[i] - curve[i - 1]) * (1.0 / pieces);
    for (int piece = 0; piece < pieces; ++piece) {
      const Point from = curve[i - 1] + step * piece;
      if (!camera.is_in_front(from) || !camera.is_in_front(from + step)) continue;
      canvas.line(camera.pixel_of(from) + item.shake, camera.pixel_of(from + step) + item.shake,
                  width, ink);
    }
  }
}

double radius_of(const Pose& pose) {
  return std::sqrt(std::max(pose.length * pose.width, 0.01) / std::numbers::pi);
}

}  // namespace

std::vector<Caption> draw_free_space(Canvas& canvas, const TrafficFrame& item, double unit) {
  std::vector<MovingDisc> discs;
  for (const TrackedUser& user : item.users) {
    discs.push_back({user.id, user.ground.centre, {}, radius_of(user.ground)});
    std::array<Point, 25> rim;
    for (std::size_t i = 0; i < rim.size(); ++i) {
      const double angle = 2 * std::numbers::pi * static_cast<double>(i) / (rim.size() - 1);
      rim[i] = user.ground.centre + Point{std::cos(angle), std::sin(angle)} * discs.back().radius;
    }
    draw_on_ground(canvas, item, rim, 1.2 * unit, white.faded(0.6));
  }
  std::map<GraphEdge, Caption> gaps;
  for (const CellBoundary& boundary : DiscVoronoi(discs).boundaries(reach_m, 0.05)) {
    const TrackedUser& first = item.user(static_cast<int>(boundary.discs.id1));
    const TrackedUser& second = item.user(static_cast<int>(boundary.discs.id2));
    // The discs only stand in for the footprints, so their own gap would mislead.
    const double gap_m = gap_between(footprint_of(road_user(first, first.ground)),
                                     footprint_of(road_user(second, second.ground)));
    const bool narrow = gap_m < narrow_gap_m;
    draw_on_ground(canvas, item, boundary.curve, (narrow ? 2.2 : 1.5) * unit,
                   white.faded(narrow ? 0.9 : 0.6));
    if (!narrow) continue;
    const Point middle = (first.ground.centre + second.ground.centre) * 0.5;
    gaps[boundary.discs] = {item.camera->pixel_of(middle) + item.shake,
                            fmt::format("{:.1f} m", gap_m)};
  }
  std::vector<Caption> captions;
  captions.reserve(gaps.size());
  for (auto& [pair, caption] : gaps) captions.push_back(std::move(caption));
  return captions;
}

std::vector<Caption> draw_groups(Canvas& canvas, const TrafficFrame& item,
                                 const std::vector<Group>& groups, double unit) {
  std::vector<Caption> captions;
  for (const Group& group : groups) {
    std::vector<Point> ring = group.outline;
    ring.push_back(ring.front());
    draw_on_ground(canvas, item, ring, 2.5 * unit, violet);
    for (Point& corner : ring) corner = item.camera->pixel_of(corner) + item.shake;
    captions.push_back(
        {std::ranges::max(ring, {}, &Point::y) + Point{0, 24 * unit},
         fmt::format("{} of {}", group.is_queue ? "Queue" : "Platoon", group.ids.size())});
  }
  return captions;
}

}  // namespace kdt::traffic
