#include "traffic/ground/camera.h"

#include <numbers>

namespace kdt::traffic {
namespace {

using Vector = std::array<double, 3>;

double inner(const Vector& a, const Vector& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

Vector outer(const Vector& a, const Vector& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

Vector times(const Vector& a, double factor) {
  return {a[0] * factor, a[1] * factor, a[2] * factor};
}

Vector widened(const Vector& a, double factor) { return {a[0] * factor, a[1], a[2]}; }

Vector without_focal(const Vector& a, double focal_px) {
  return {a[0] / focal_px, a[1] / focal_px, a[2]};
}

/// The focal length at which the ground's axes are most nearly perpendicular and equally long. Seen
/// from straight above every length does, and a usual one is chosen.
double likeliest_focal_px(const Vector& east, const Vector& north, double width) {
  double best = width;
  double least = std::numeric_limits<double>::max();
  for (int step = -120; step <= 250; ++step) {
    const double focal_px = width * std::exp(step / 100.0);
    const Vector x = without_focal(east, focal_px);
    const Vector y = without_focal(north, focal_px);
    const double misfit =
        std::hypot(inner(x, x) - inner(y, y), 2 * inner(x, y)) / (inner(x, x) + inner(y, y));
    const double cost = misfit * misfit + 1e-7 * step * step;
    if (cost < least) {
      least = cost;
      best = focal_px;
    }
  }
  return best;
}

}  // namespace

Camera::Camera(const std::array<Vector, 4>& columns, const Lens& lens, int width, int height)
    : columns_(columns), lens_(lens), picture_{0, 0, 1.0 * width, 1.0 * height} {}

Camera::Camera(const Calibration& calibration, int width, int height, double pixel_aspect)
    : Camera({}, Lens(calibration.distortion, width, height), width, height) {
  const Point centre = lens_.centre();
  std::array<Vector, 3> rows{};
  for (std::size_t row = 0; row < rows.size(); ++row) {
    const double* h = &calibration.ground_from_image[3 * row];
    rows[row] = {h[0], h[1], h[0] * centre.x + h[1] * centre.y + h[2]};
  }
  const double determinant = inner(rows[0], outer(rows[1], rows[2]));
  const Vector east = times(outer(rows[1], rows[2]), 1 / determinant);
  const Vector north = times(outer(rows[2], rows[0]), 1 / determinant);
  const Vector origin = times(outer(rows[0], rows[1]), 1 / determinant);

  const auto square = [&](const Vector& a) { return widened(a, pixel_aspect); };
  const double focal_px = likeliest_focal_px(square(east), square(north), width * pixel_aspect);
  Vector up = outer(without_focal(square(east), focal_px), without_focal(square(north), focal_px));
  // Up is towards the camera's side of the ground, whichever way the ground's axes turn.
  const double sign = inner(up, without_focal(square(origin), focal_px)) < 0 ? 1 : -1;
  up = times(up, sign / std::pow(inner(up, up), 0.25));
  // Scaled so that the third coordinate is a depth in metres.
  const double scale = 1 / std::sqrt(inner(up, up));
  columns_ = {times(east, scale), times(north, scale),
              times(widened(without_focal(up, 1 / focal_px), 1 / pixel_aspect), scale),
              times(origin, scale)};
}

Camera::Camera(const Mount& mount, const Scene& scene)
    : Camera({}, Lens(0, scene.width, scene.height), scene.width, scene.height) {
  const auto seen = [&](double right, double down, double ahead) {
    const double cosine = std::cos(mount.roll_rad);
    const double sine = std::sin(mount.roll_rad);
    return Vector{mount.focal_px * (right * cosine - down * sine) / scene.pixel_aspect,
                  mount.focal_px * (right * sine + down * cosine), ahead};
  };
  const Vector up = seen(0, -std::cos(mount.pitch_rad), -std::sin(mount.pitch_rad));
  columns_ = {seen(1, 0, 0), seen(0, -std::sin(mount.pitch_rad), std::cos(mount.pitch_rad)), up,
              times(up, -mount.height_m)};
}

Camera::Vector Camera::project(Point ground, double height_m) const {
  const auto sum = [&](std::size_t i) {
    return columns_[0][i] * ground.x + columns_[1][i] * ground.y + columns_[2][i] * height_m +
           columns_[3][i];
  };
  return {sum(0), sum(1), std::max(sum(2), 0.1)};
}

Point Camera::pixel_of(Point ground, double height_m) const {
  const auto [x, y, depth] = project(ground, height_m);
  return lens_.distorted(lens_.centre() + Point{x, y} * (1 / depth));
}

Camera::Vector Camera::slopes(Point ground, double height_m, std::size_t axis) const {
  const Vector seen = project(ground, height_m);
  const double nearness = 1 / seen[2];
  const auto slope = [&](std::size_t i) {
    return (columns_[i][axis] - seen[axis] * nearness * columns_[i][2]) * nearness;
  };
  return {slope(0), slope(1), slope(2)};
}

bool Camera::is_in_front(Point ground) const {
  return columns_[0][2] * ground.x + columns_[1][2] * ground.y + columns_[3][2] > 0.1;
}

Camera::Vector Camera::ray_of(Point pixel, double height_m) const {
  const Point offset = lens_.undistorted(pixel) - lens_.centre();
  const Vector seen{offset.x, offset.y, 1};
  Vector origin = columns_[3];
  for (std::size_t i = 0; i < origin.size(); ++i) origin[i] += columns_[2][i] * height_m;
  const Vector across = outer(columns_[0], columns_[1]);
  return times({inner(outer(columns_[1], origin), seen), inner(outer(origin, columns_[0]), seen),
                inner(across, seen)},
               1 / inner(across, origin));
}

bool Camera::shows_ground(Point pixel) const {
  constexpr double farthest_m = 2000;
  return ray_of(pixel, 0)[2] > 1 / farthest_m;
}

Point Camera::ground_of(Point pixel, double height_m) const {
  Vector ray = ray_of(pixel, height_m);
  // A plane at or above the camera's own height is not seen from above; use the ground instead.
  if (!std::isfinite(ray[2]) || ray[2] <= 0) ray = ray_of(pixel, 0);
  for (int step = 1; step <= 32 && ray[2] < 1e-4; ++step) {
    ray = ray_of(pixel + (Point{lens_.centre().x, picture_.bottom} - pixel) * (step / 32.0), 0);
  }
  return Point{ray[0], ray[1]} * (1 / std::max(ray[2], 1e-4));
}

double Camera::metres_per_pixel(Point pixel) const {
  if (!shows_ground(pixel)) return 1e3;
  const Point here = ground_of(pixel);
  return std::hypot(norm(ground_of(pixel + Point{1, 0}) - here),
                    norm(ground_of(pixel + Point{0, 1}) - here));
}

std::array<Point, 4> corners_of(const Pose& footprint) {
  const double angle = footprint.heading_deg * std::numbers::pi / 180;
  const Point ahead = Point{std::cos(angle), std::sin(angle)} * (footprint.length / 2);
  const Point left = Point{-std::sin(angle), std::cos(angle)} * (footprint.width / 2);
  const Point centre = footprint.centre;
  return {centre + ahead + left, centre - ahead + left, centre - ahead - left,
          centre + ahead - left};
}

Pose in_pixels(const Pose& ground, const Camera& camera) {
  const auto [front_left, back_left, back_right, front_right] = corners_of(ground);
  const auto middle = [&](Point a, Point b) { return camera.pixel_of((a + b) * 0.5); };
  const Point along = middle(front_left, front_right) - middle(back_left, back_right);
  const Point across = middle(front_left, back_left) - middle(front_right, back_right);
  const Point centre = camera.pixel_of(ground.centre);
  constexpr double moment_s = 0.01;
  return {centre,
          (camera.pixel_of(ground.centre + ground.velocity * moment_s) - centre) * (1 / moment_s),
          std::atan2(along.y, along.x) * 180 / std::numbers::pi, norm(along),
          std::abs(cross(along, across)) / (norm(along) + 1e-9)};
}

}  // namespace kdt::traffic
