#include "stream/wireframe.h"

#include <cmath>

#include "kdt_support/grid.h"

namespace kdt {
namespace {

/// How much of each pixel the drawing covers, from 0 to 1.
using Coverage = Grid<float>;

/// Shares a dot among the four pixels around it, which smooths the lines.
void add_dot(Coverage& coverage, Point at, double strength) {
  const auto left = static_cast<int>(std::floor(at.x));
  const auto top = static_cast<int>(std::floor(at.y));
  for (const int y : {top, top + 1}) {
    for (const int x : {left, left + 1}) {
      if (!coverage.contains(x, y)) continue;
      const double share = strength * (1 - std::abs(x - at.x)) * (1 - std::abs(y - at.y));
      coverage(x, y) = std::min(coverage(x, y) + static_cast<float>(share), 1.0F);
    }
  }
}

}  // namespace

void draw_wireframe(const GridDelaunay& mesh, int mesh_width, int mesh_height, Picture& picture) {
  const auto place = [&](int id) {
    return Point{(mesh.point(id).x + 0.5) * picture.width() / mesh_width - 0.5,
                 (mesh.point(id).y + 0.5) * picture.height() / mesh_height - 0.5};
  };
  Coverage coverage(picture.width(), picture.height());
  for (const auto& [from, to] : mesh.edges()) {
    const Point a = place(from);
    const Point b = place(to);
    const int dots = 1 + static_cast<int>(std::hypot(b.x - a.x, b.y - a.y));
    for (int i = 0; i <= dots; ++i) {
      add_dot(coverage, {a.x + (b.x - a.x) * i / dots, a.y + (b.y - a.y) * i / dots}, 0.55);
    }
  }
  constexpr std::array yellow{225.0F, 40.0F, 142.0F};
  for (int plane = 0; plane < 3; ++plane) {
    Plane& samples = picture.planes[plane];
    const int shift = plane > 0;
    for (int y = 0; y < samples.height(); ++y) {
      for (int x = 0; x < samples.width(); ++x) {
        const float cover = (coverage(x << shift, y << shift) +
                             coverage.clamped((x << shift) + shift, (y << shift) + shift)) /
                            2;
        if (cover == 0) continue;
        std::uint8_t& sample = samples.row(y)[x];
        sample =
            static_cast<std::uint8_t>(std::lerp(static_cast<float>(sample), yellow[plane], cover));
      }
    }
  }
}

}  // namespace kdt
