#include "traffic/draw/plan.h"

#include <fmt/core.h>

namespace kdt::traffic {
namespace {

/// The ground that is not much coarser than the picture's typical pixel.
Box well_seen_ground(const Camera& camera) {
  constexpr int cells = 24;
  std::vector<Point> pixels;
  std::vector<double> coarseness;
  for (int row = 0; row <= cells; ++row) {
    for (int column = 0; column <= cells; ++column) {
      const Point pixel{camera.picture().width() * column / cells,
                        camera.picture().height() * row / cells};
      if (!camera.shows_ground(pixel)) continue;
      pixels.push_back(pixel);
      coarseness.push_back(camera.metres_per_pixel(pixel));
    }
  }
  if (pixels.empty()) return {-1, -1, 1, 1};
  const double limit = 3 * median(coarseness);
  Box extent{1e18, 1e18, -1e18, -1e18};
  for (const Point pixel : pixels) {
    const auto [x, y] = camera.ground_of(pixel);
    if (camera.metres_per_pixel(pixel) <= limit) extent = enclosing(extent, {x, y, x, y});
  }
  return extent;
}

std::uint8_t sample_at(const Plane& plane, Point position) {
  const double x = std::clamp(position.x - 0.5, 0.0, plane.width() - 1.0);
  const double y = std::clamp(position.y - 0.5, 0.0, plane.height() - 1.0);
  const int left = static_cast<int>(x);
  const int top = static_cast<int>(y);
  const auto along = [&](int row) {
    const std::uint8_t* samples = plane.row(std::min(row, plane.height() - 1));
    return samples[left] +
           (samples[std::min(left + 1, plane.width() - 1)] - samples[left]) * (x - left);
  };
  return static_cast<std::uint8_t>(along(top) + (along(top + 1) - along(top)) * (y - top));
}

}  // namespace

double round_step(double limit) {
  const double power = std::pow(10, std::floor(std::log10(limit)));
  if (5 * power <= limit) return 5 * power;
  return 2 * power <= limit ? 2 * power : power;
}

Plan::Plan(const Camera& camera, int side_px) : picture_(side_px, side_px) {
  const Box extent = well_seen_ground(camera);
  centre_ = extent.centre();
  pixels_per_metre_ = side_px / std::max({extent.width(), extent.height(), 1.0});
  for (int y = 0; y < side_px; ++y) {
    for (int x = 0; x < side_px; ++x) {
      const Point ground = ground_of({x + 0.5, y + 0.5});
      sources_.push_back(camera.is_in_front(ground) ? camera.pixel_of(ground) : Point{-1e6, -1e6});
    }
  }
}

Point Plan::pixel_of(Point ground) const {
  const Point offset = (ground - centre_) * pixels_per_metre_;
  return {side_px() / 2.0 + offset.x, side_px() / 2.0 - offset.y};
}

Point Plan::ground_of(Point pixel) const {
  return centre_ +
         Point{pixel.x - side_px() / 2.0, side_px() / 2.0 - pixel.y} * (1 / pixels_per_metre_);
}

void Plan::update(const Frame& frame, Point shake, std::span<const Box> hidden) {
  const auto& from = frame.picture->planes;
  const Box picture{0, 0, 1.0 * from[0].width(), 1.0 * from[0].height()};
  for (int y = 0; y < side_px(); ++y) {
    for (int x = 0; x < side_px(); ++x) {
      const Point steady = sources_[y * side_px() + x];
      const Point pixel = steady + shake;
      const auto hides = [&](const Box& box) { return contains(box, steady); };
      if (!contains(picture, pixel) || std::ranges::any_of(hidden, hides)) continue;
      picture_.planes[0].row(y)[x] = sample_at(from[0], pixel);
      if (x % 2 != 0 || y % 2 != 0) continue;
      for (const int plane : {1, 2})
        picture_.planes[plane].row(y / 2)[x / 2] = sample_at(from[plane], pixel * 0.5);
    }
  }
}

void Plan::draw_scale_bar(Canvas& canvas, Style& style) const {
  const double metres = round_step(0.3 * side_px() / pixels_per_metre_);
  const Point start{8 * style.unit, side_px() - 10 * style.unit};
  const Point end = start + Point{metres * pixels_per_metre_, 0};
  canvas.fill_rounded({-1, start.y - 10 * style.unit, side_px() + 1.0, side_px() + 1.0}, 1,
                      black.faded(0.6));
  canvas.line(start, end, 2 * style.unit, white);
  canvas.text(style.font, end + Point{6 * style.unit, 0}, fmt::format("{:g} m", metres), white);
}

}  // namespace kdt::traffic
