#pragma once

#include "traffic/boxes.h"
#include "traffic/ground/lens.h"

namespace kdt::traffic {

/// Projects between the picture and points on or above the ground.
class Camera {
 public:
  using Vector = std::array<double, 3>;

  /// The columns are what x, y, height and 1 add to a homogeneous undistorted pixel, measured from
  /// the picture's centre.
  Camera(const std::array<Vector, 4>& columns, const Lens& lens, int width, int height);
  /// A homography fixes the ground only. Heights follow from taking the optical axis to pass
  /// through the picture's centre and from the pixels' shape.
  Camera(const Calibration& calibration, int width, int height, double pixel_aspect = 1);
  /// A camera above the origin that looks along the y axis.
  struct Mount {
    /// Below the horizon.
    double pitch_rad = 0;
    double height_m = 0;
    /// In the pixels' height.
    double focal_px = 0;
    /// About the optical axis.
    double roll_rad = 0;
  };
  Camera(const Mount& mount, const Scene& scene);

  const std::array<Vector, 4>& columns() const { return columns_; }
  const Box& picture() const { return picture_; }
  Point pixel_of(Point ground, double height_m = 0) const;
  /// How a pixel's x (axis 0) or y (1) grows with x, y and height, leaving out the lens.
  Vector slopes(Point ground, double height_m, std::size_t axis) const;
  /// The point at a height that a pixel shows. Pixels above the horizon give a point far away.
  Point ground_of(Point pixel, double height_m = 0) const;
  bool shows_ground(Point pixel) const;
  bool is_in_front(Point ground) const;
  /// How far the ground moves for a step of one pixel, across and down together.
  double metres_per_pixel(Point pixel) const;

 private:
  Vector project(Point ground, double height_m) const;
  /// The homogeneous ground position of a pixel.
  Vector ray_of(Point pixel, double height_m) const;

  std::array<Vector, 4> columns_{};
  Lens lens_;
  Box picture_;
};

/// A footprint's corners, going round from the front left.
std::array<Point, 4> corners_of(const Pose& footprint);

/// A footprint as the picture shows it.
Pose in_pixels(const Pose& ground, const Camera& camera);

}  // namespace kdt::traffic
