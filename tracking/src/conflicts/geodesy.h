#pragma once

#include <array>

#include "kdt/point.h"

namespace kdt {

/// On the WGS84 ellipsoid, in degrees.
struct GeoPoint {
  double latitude = 0;
  double longitude = 0;
};

/// Metres from the Earth's centre, towards (0 N, 0 E), (0 N, 90 E) and the north pole.
using EarthVector = std::array<double, 3>;

inline double dot(const EarthVector& a, const EarthVector& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}
/// a + b * factor.
inline EarthVector add_scaled(const EarthVector& a, const EarthVector& b, double factor) {
  return {a[0] + b[0] * factor, a[1] + b[1] * factor, a[2] + b[2] * factor};
}

/// The plane that touches the ellipsoid at an origin, with x east and y north in metres. Points are
/// projected straight onto it, which never lengthens a distance, and shortens one by about a part
/// in a million at 10 km from the origin.
class TangentPlane {
 public:
  explicit TangentPlane(GeoPoint origin);

  Point from_wgs84(GeoPoint point) const;
  GeoPoint to_wgs84(Point point) const;

  const EarthVector& origin() const { return origin_; }
  /// A direction in space as the plane sees it, and the reverse.
  Point flatten(const EarthVector& vector) const {
    return {dot(vector, east_), dot(vector, north_)};
  }
  EarthVector in_space(Point vector) const;

 private:
  EarthVector origin_;
  EarthVector east_;
  EarthVector north_;
  EarthVector up_;
};

/// The place on the ellipsoid of a point that is on it or nearly so.
GeoPoint to_wgs84(const EarthVector& point);

}  // namespace kdt
