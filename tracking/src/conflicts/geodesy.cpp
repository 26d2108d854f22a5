#include "conflicts/geodesy.h"

#include "conflicts/footprint.h"

namespace kdt {
namespace {

constexpr double equatorial_radius_m = 6378137;
constexpr double flattening = 1 / 298.257223563;
constexpr double eccentricity_squared = flattening * (2 - flattening);

}  // namespace

TangentPlane::TangentPlane(GeoPoint origin) {
  const auto [cos_lat, sin_lat] = direction_of(origin.latitude);
  const auto [cos_lon, sin_lon] = direction_of(origin.longitude);
  const double radius =
      equatorial_radius_m / std::sqrt(1 - eccentricity_squared * sin_lat * sin_lat);
  east_ = {-sin_lon, cos_lon, 0};
  north_ = {-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat};
  up_ = {cos_lat * cos_lon, cos_lat * sin_lon, sin_lat};
  origin_ = {radius * up_[0], radius * up_[1], radius * (1 - eccentricity_squared) * up_[2]};
}

Point TangentPlane::from_wgs84(GeoPoint point) const {
  return flatten(add_scaled(TangentPlane(point).origin_, origin_, -1));
}

EarthVector TangentPlane::in_space(Point vector) const {
  return add_scaled(add_scaled({}, east_, vector.x), north_, vector.y);
}

/// Drops the point onto the ellipsoid along the plane's normal, which is a quadratic equation.
GeoPoint TangentPlane::to_wgs84(Point point) const {
  const auto form = [](const EarthVector& a, const EarthVector& b) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] / (1 - eccentricity_squared);
  };
  const EarthVector above = add_scaled(origin_, in_space(point), 1);
  const double excess = form(above, above) - equatorial_radius_m * equatorial_radius_m;
  const double slope = form(above, up_);
  const double root = std::sqrt(std::max(slope * slope - form(up_, up_) * excess, 0.0));
  return kdt::to_wgs84(add_scaled(above, up_, -excess / (slope + root)));
}

GeoPoint to_wgs84(const EarthVector& point) {
  const double from_axis = std::hypot(point[0], point[1]);
  return {heading_of({from_axis * (1 - eccentricity_squared), point[2]}),
          heading_of({point[0], point[1]})};
}

}  // namespace kdt
