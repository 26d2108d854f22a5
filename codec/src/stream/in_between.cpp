#include "stream/in_between.h"

#include <cmath>

#include "hybrid/inter.h"

namespace kdt {
namespace {

/// Each cell is judged and drawn in a window of twice its side.
constexpr int window_side = 2 * cell_side;
using Window = std::array<Sample, window_side * window_side>;

class Tween {
 public:
  Tween(const Picture& earlier, const Picture& later, double fraction)
      : ends_{Image(earlier), Image(later)}, fraction_(static_cast<float>(fraction)) {
    for (int plane = 0; plane < 3; ++plane) {
      sums_[plane] = Grid<float>(earlier.planes[plane].width(), earlier.planes[plane].height());
    }
  }

  /// How much the two pictures differ around a corner of the cells, if it moves by `step`.
  int disagreement(GridPoint centre, Point step) const {
    const auto [before, after] = read(0, centre, step);
    int sum = 0;
    for (std::size_t i = 0; i < before.size(); ++i) sum += std::abs(before[i] - after[i]);
    return sum;
  }

  void draw(GridPoint centre, Point step) {
    for (int plane = 0; plane < 3; ++plane) {
      const auto [before, after] = read(plane, centre, step);
      const Rectangle area = window_at(centre).in_plane(plane);
      for (int y = 0; y < area.height; ++y) {
        for (int x = 0; x < area.width; ++x) {
          if (!sums_[plane].contains(area.x + x, area.y + y)) continue;
          const float from = before[y * area.width + x];
          const float to = after[y * area.width + x];
          sums_[plane](area.x + x, area.y + y) +=
              tent(x, area.width) * tent(y, area.height) * (from + (to - from) * fraction_);
        }
      }
    }
  }

  Picture finish() const {
    Picture picture(sums_[0].columns(), sums_[0].rows());
    for (int plane = 0; plane < 3; ++plane) {
      std::ranges::transform(
          sums_[plane].values(), picture.planes[plane].samples().begin(), [](float sum) {
            return static_cast<std::uint8_t>(std::min(sum / sample_scale + 0.5F, 255.0F));
          });
    }
    return picture;
  }

 private:
  static Rectangle window_at(GridPoint centre) {
    return {centre.x - cell_side, centre.y - cell_side, window_side, window_side};
  }
  /// Windows that overlap by half sum to one.
  static float tent(int i, int size) {
    return 1 - static_cast<float>(std::abs(2 * i + 1 - size)) / static_cast<float>(size);
  }

  std::array<Window, 2> read(int plane, GridPoint centre, Point step) const {
    const Rectangle area = window_at(centre).in_plane(plane);
    std::array<Window, 2> windows;
    for (int end = 0; end < 2; ++end) {
      const double to_32nds = (end - double{fraction_}) * (32 >> subsampling_shift(plane));
      const Offset offset{static_cast<int>(std::lround(step.x * to_32nds)),
                          static_cast<int>(std::lround(step.y * to_32nds))};
      read_shifted(ends_[end].planes[plane], area, offset, {windows[end].data(), area.width});
    }
    return windows;
  }

  std::array<Image, 2> ends_;
  float fraction_;
  std::array<Grid<float>, 3> sums_;
};

/// The mesh at the fraction, on a picture that may be of another size than the coded one.
GridDelaunay moved_mesh(const MeshStep& step, double fraction, Point scale) {
  std::vector<GridDelaunay::Vertex> vertices;
  for (int id = 0; id < step.shape.id_limit(); ++id) {
    if (!step.shape.in_mesh(id)) continue;
    const double share = id < MotionMesh::corner_count ? 0 : fraction - step.shape_fraction;
    vertices.push_back({id,
                        {static_cast<int>(std::lround(
                             (step.shape.point(id).x + share * step.steps[id].x) * scale.x)),
                         static_cast<int>(std::lround(
                             (step.shape.point(id).y + share * step.steps[id].y) * scale.y))}});
  }
  return GridDelaunay(vertices);
}

/// The warp at a point, then the steps of its triangle's corners.
std::vector<Point> guides_at(const GridDelaunay& mesh, const std::vector<Point>& steps,
                             GridPoint at, int& hint) {
  const auto triangle = mesh.locate(at, hint);
  if (!triangle) return {};
  hint = triangle->front();
  std::vector<Point> guides(1);
  double total = 0;
  for (int k = 0; k < 3; ++k) {
    const GridPoint b = mesh.point((*triangle)[(k + 1) % 3]);
    const GridPoint c = mesh.point((*triangle)[(k + 2) % 3]);
    const double weight = 1.0 * (b.x - at.x) * (c.y - at.y) - 1.0 * (b.y - at.y) * (c.x - at.x);
    const Point step = steps[(*triangle)[k]];
    guides.front() = {guides.front().x + weight * step.x, guides.front().y + weight * step.y};
    guides.push_back(step);
    total += weight;
  }
  guides.front() = {guides.front().x / total, guides.front().y / total};
  return guides;
}

}  // namespace

Picture picture_between(const Picture& earlier, const Picture& later, const MeshStep& step,
                        double fraction) {
  const Point scale{1.0 * earlier.width() / step.width, 1.0 * earlier.height() / step.height};
  const GridDelaunay mesh = moved_mesh(step, fraction, scale);
  std::vector<Point> steps = step.steps;
  for (Point& scaled : steps) scaled = {scaled.x * scale.x, scaled.y * scale.y};

  Tween tween(earlier, later, fraction);
  int hint = GridDelaunay::no_hint;
  for (int y = 0; y < earlier.height() + cell_side; y += cell_side) {
    for (int x = 0; x < earlier.width() + cell_side; x += cell_side) {
      // Motion has to beat standing still clearly, and by more than noise can.
      constexpr int noise = window_side * window_side * sample_scale / 2;
      int least = tween.disagreement({x, y}, {}) * 15 / 16 - noise;
      Point best;
      const GridPoint inside{std::min(x, earlier.width()), std::min(y, earlier.height())};
      for (const Point guide :
           least > 0 ? guides_at(mesh, steps, inside, hint) : std::vector<Point>()) {
        if (const int disagreement = tween.disagreement({x, y}, guide); disagreement < least) {
          least = disagreement;
          best = guide;
        }
      }
      tween.draw({x, y}, best);
    }
  }
  return tween.finish();
}

}  // namespace kdt
