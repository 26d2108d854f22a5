#include "tracks/sumo_places.h"

#include <utility>

#include <fmt/core.h>

namespace kdt {
namespace {

/// So much travel, or so many rows, are waited for.
constexpr double telling_distance_m = 2000;
constexpr std::size_t most_rows_held = 50'000;
/// A metre is about 1e-5 degrees.
constexpr double most_degrees_per_metre = 1e-3;
/// Traffic spreads over more than a metre, and seldom over a degree.
constexpr double widest_degrees = 1;
/// Further from its origin, a plane shortens distances by over 0.3%.
constexpr double farthest_m = 500e3;
/// An origin that is rounded to this many degrees is easy to type again.
constexpr double origins_per_degree = 1000;
/// SUMO's six decimals of a degree put a step out by up to this,
constexpr double rounding_m = 0.2;
/// which over this distance is a tenth of a degree.
constexpr double shortest_baseline_m = 100;
/// About 5 degrees.
constexpr double steepest_grid_slope = 0.09;

bool could_be_degrees(Point position) {
  return std::abs(position.x) <= 180 && std::abs(position.y) <= 90;
}

}  // namespace

void SumoPlaces::add(TrackRow row) {
  if (!is_settled_ && !could_be_degrees(row.user.position)) settle(false);
  if (is_settled_) {
    pass_on(row);
    return;
  }
  hold(std::move(row));
  if (claimed_m_ >= telling_distance_m || held_.size() == most_rows_held) settle(is_in_degrees());
}

std::optional<Point> SumoPlaces::finish() {
  if (!is_settled_) settle(!held_.empty() && is_in_degrees());
  return origin_;
}

void SumoPlaces::hold(TrackRow row) {
  const auto latest = latest_.try_emplace({row.series, row.user.id}, held_.size()).first;
  const TrackRow& now = held_.emplace_back(std::move(row));
  before_.push_back(std::exchange(latest->second, held_.size() - 1));
  const TrackRow& before = held_[before_.back()];
  extent_.cover(now.user.position, 0);
  travelled_ += length_of(now.user.position - before.user.position);
  claimed_m_ += speed_of(now.user) * (now.time_s - before.time_s);
}

bool SumoPlaces::is_in_degrees() const {
  if (travelled_ > 0 && claimed_m_ > 0) return travelled_ < most_degrees_per_metre * claimed_m_;
  if (length_of(extent_.high - extent_.low) > widest_degrees) return false;
  // Without speeds, a scene that moves and is so small is in degrees.
  return claims_degrees_ || travelled_ > 0;
}

/// Angles stay those of the network's grid, whose north is up to 3 degrees from true north in UTM.
/// The turn shows in the steps of those who go straight on.
double SumoPlaces::grid_turn_deg(const TangentPlane& plane) const {
  Point along_and_across;
  for (std::size_t i = 0; i < held_.size(); ++i) {
    const RoadUser& from = held_[before_[i]].user;
    const RoadUser& to = held_[i].user;
    if (from.heading_deg != to.heading_deg) continue;
    const Point step = plane.from_wgs84({to.position.y, to.position.x}) -
                       plane.from_wgs84({from.position.y, from.position.x});
    const Point forward = direction_of(to.heading_deg.value_or(0));
    const Point seen{dot(forward, step), cross(forward, step)};
    // More than that is a change of lane.
    if (std::abs(seen.y) < rounding_m + steepest_grid_slope * seen.x)
      along_and_across = along_and_across + seen;
  }
  return along_and_across.x < shortest_baseline_m ? 0 : heading_of(along_and_across);
}

void SumoPlaces::settle(bool in_degrees) {
  is_settled_ = true;
  if (in_degrees) {
    const Point first = held_.front().user.position * origins_per_degree;
    const Point origin = options_.origin.value_or(
        Point{std::round(first.x) / origins_per_degree, std::round(first.y) / origins_per_degree});
    origin_ = origin;
    turn_deg_ = grid_turn_deg(plane_.emplace(GeoPoint{origin.y, origin.x}));
    if (!options_.origin) {
      options_.warn(
          fmt::format("{}: its positions are degrees, and become metres east and north of {},{}; "
                      "--origin sets another place",
                      file_, origin.y, origin.x));
    }
  }
  latest_.clear();
  for (TrackRow& row : std::exchange(held_, {})) pass_on(row);
}

void SumoPlaces::pass_on(TrackRow& row) const {
  RoadUser& user = row.user;
  if (plane_) {
    const GeoPoint place{user.position.y, user.position.x};
    const EarthVector offset = add_scaled(TangentPlane(place).origin(), plane_->origin(), -1);
    if (!could_be_degrees(user.position) || dot(offset, offset) > farthest_m * farthest_m) {
      throw Error(
          fmt::format("{}: line {}: latitude {} and longitude {} are over {} km from the origin",
                      file_, row.line, place.latitude, place.longitude, farthest_m / 1e3));
    }
    user.position = plane_->flatten(offset);
    user.heading_deg = std::remainder(user.heading_deg.value_or(0) + turn_deg_, 360);
    if (user.velocity) user.velocity = direction_of(*user.heading_deg) * speed_of(user);
  }
  user.position = user.position - direction_of(user.heading_deg.value_or(0)) * (user.length / 2);
  on_row_(row);
}

}  // namespace kdt
