#include "traffic/draw/canvas.h"

#include "traffic/luma_weights.h"

namespace kdt::traffic {
namespace {

/// The share of a pixel that a shape covers when its centre is this far inside the shape.
double covered(double inside) { return std::clamp(inside + 0.5, 0.0, 1.0); }

void blend(std::uint8_t& sample, float level, float share) {
  const auto old = static_cast<float>(sample);
  sample = static_cast<std::uint8_t>((static_cast<int>(2 * (old + (level - old) * share)) + 1) / 2);
}

Box extent_of(std::span<const Point> points) {
  Box extent{points[0].x, points[0].y, points[0].x, points[0].y};
  for (const Point p : points) extent = enclosing(extent, {p.x, p.y, p.x, p.y});
  return extent;
}

}  // namespace

Canvas::Canvas(Picture& picture, const Colour& colour) : picture_(picture), colour_(colour) {}

std::array<float, 3> Canvas::levels_of(const Ink& ink) const {
  const auto [red_share, blue_share] = luma_weights(colour_, picture_.height());
  const float luma =
      ink.green + red_share * (ink.red - ink.green) + blue_share * (ink.blue - ink.green);
  const float chroma_scale = colour_.full_range ? 0.498f : 112.0f / 255;
  return {colour_.full_range ? luma : 16 + luma * 219 / 255,
          128 + chroma_scale * (ink.blue - luma) / (1 - blue_share),
          128 + chroma_scale * (ink.red - luma) / (1 - red_share)};
}

inline void Canvas::blend_block(const InkedBlock& block, const std::array<float, 3>& levels) {
  float mean_share = 0;
  for (int pixel = 0; pixel < 4; ++pixel) {
    const float share = block.shares[pixel];
    if (share == 0) continue;
    blend(picture_.planes[0].row(block.y + pixel / 2)[block.x + pixel % 2], levels[0], share);
    mean_share += share / 4;
  }
  blend(picture_.planes[1].row(block.y / 2)[block.x / 2], levels[1], mean_share);
  blend(picture_.planes[2].row(block.y / 2)[block.x / 2], levels[2], mean_share);
}

Stencil Canvas::trace(const std::function<void()>& draw) {
  Stencil& stencil = traced_.emplace();
  draw();
  Stencil whole = std::move(stencil);
  traced_.reset();
  return whole;
}

void Canvas::stamp(const Stencil& stencil, const Ink& ink) {
  const std::array<float, 3> levels = levels_of(ink);
  for (const InkedBlock& block : stencil) blend_block(block, levels);
}

template <class Coverage, class Span>
void Canvas::paint(const Box& box, const Ink& ink, Coverage coverage, Span span) {
  if (!std::isfinite(box.width() + box.height())) return;
  const std::array<float, 3> levels = levels_of(ink);
  const auto within = [](double position, int limit) {
    return static_cast<int>(std::clamp<double>(position, 0, limit));
  };
  const int bottom = within(box.bottom + 2, picture_.height());
  for (int y = within(box.top - 1, picture_.height()) & ~1; y < bottom; y += 2) {
    const auto [first, last] = span(y + 1.0);
    const int right = within(std::min(box.right, last) + 2, picture_.width());
    for (int x = within(std::max(box.left, first) - 1, picture_.width()) & ~1; x < right; x += 2) {
      InkedBlock block{x, y};
      for (int row = 0; row < std::min(2, picture_.height() - y); ++row) {
        for (int column = 0; column < std::min(2, picture_.width() - x); ++column) {
          const Point pixel{x + column + 0.5, y + row + 0.5};
          block.shares[2 * row + column] = static_cast<float>(ink.opacity * coverage(pixel));
        }
      }
      if (block.shares == InkedBlock().shares) continue;
      if (traced_) {
        traced_->push_back(block);
      } else {
        blend_block(block, levels);
      }
    }
  }
}

template <class Coverage>
void Canvas::paint(const Box& box, const Ink& ink, Coverage coverage) {
  paint(box, ink, coverage, [&](double) { return std::pair(box.left, box.right); });
}

void Canvas::line(Point from, Point to, double width, const Ink& ink) {
  const Point step = to - from;
  const double per_square_length = 1 / (dot(step, step) + 1e-9);
  const double slope = step.x / (std::abs(step.y) > 1e-6 ? step.y : 1e-6);
  const double rim = width / 2 + 0.5;
  // Rows are painted in pairs, whose centres are half a pixel from the one that is asked about.
  const double reach = rim * std::hypot(1.0, slope) + std::abs(slope) / 2;
  paint(
      grown(extent_of(std::array{from, to}), width / 2), ink,
      [&](Point pixel) {
        const double along = std::clamp(dot(pixel - from, step) * per_square_length, 0.0, 1.0);
        const Point away = pixel - from - step * along;
        return dot(away, away) < rim * rim ? covered(width / 2 - norm(away)) : 0;
      },
      [&](double y) {
        const double x = from.x + (y - from.y) * slope;
        return std::pair(x - reach + 1, x + reach - 1);
      });
}

void Canvas::dashed_line(Point from, Point to, double width, double dash, const Ink& ink) {
  const int dashes = static_cast<int>(std::clamp(norm(to - from) / (2 * dash), 2.0, 200.0));
  const Point step = (to - from) * (1 / (dashes - 0.6));
  for (int i = 0; i < dashes; ++i) line(from + step * i, from + step * (i + 0.4), width, ink);
}

void Canvas::outline(std::span<const Point> corners, double width, const Ink& ink) {
  for (std::size_t i = 0; i < corners.size(); ++i)
    line(corners[i], corners[(i + 1) % corners.size()], width, ink);
}

void Canvas::fill_convex(std::span<const Point> corners, const Ink& ink) {
  if (corners.size() < 3) return;
  const double turn = cross(corners[1] - corners[0], corners[2] - corners[1]) < 0 ? -1 : 1;
  std::vector<Point> directions;
  for (std::size_t i = 0; i < corners.size(); ++i) {
    const Point side = corners[(i + 1) % corners.size()] - corners[i];
    directions.push_back(side * (turn / (norm(side) + 1e-9)));
  }
  paint(extent_of(corners), ink, [&](Point pixel) {
    double inside = 1;
    for (std::size_t i = 0; i < corners.size(); ++i)
      inside = std::min(inside, cross(directions[i], pixel - corners[i]));
    return covered(inside);
  });
}

void Canvas::fill_rounded(const Box& box, double radius, const Ink& ink) {
  const Box core = grown(box, -radius);
  paint(box, ink, [&](Point pixel) {
    const Point beyond{std::max({core.left - pixel.x, pixel.x - core.right, 0.0}),
                       std::max({core.top - pixel.y, pixel.y - core.bottom, 0.0})};
    return beyond == Point{} ? 1 : covered(radius - norm(beyond));
  });
}

void Canvas::text(Font& font, Point start, std::string_view words, const Ink& ink) {
  constexpr double capital_height = 0.73;
  Point pen{std::round(start.x), std::round(start.y + capital_height / 2 * font.size_px())};
  for (const Font::Glyph* glyph : font.glyphs(words)) {
    const Box box = moved({0, 0, 1.0 * glyph->width, 1.0 * glyph->height},
                          pen + Point{1.0 * glyph->left, 1.0 * glyph->top});
    paint(box, ink, [&](Point pixel) {
      if (!contains(box, pixel)) return 0.0;
      return glyph->coverage[static_cast<int>(pixel.y - box.top) * glyph->width +
                             static_cast<int>(pixel.x - box.left)] /
             255.0;
    });
    pen.x += glyph->advance;
  }
}

void Canvas::paste(const Picture& other, int left, int top) {
  for (std::size_t index = 0; index < other.planes.size(); ++index) {
    const Plane& from = other.planes[index];
    Plane& to = picture_.planes[index];
    const int x = index == 0 ? left & ~1 : left / 2;
    const int y = index == 0 ? top & ~1 : top / 2;
    if (x < 0 || y < 0 || x >= to.width()) return;
    for (int row = 0; row < std::min(from.height(), to.height() - y); ++row) {
      std::copy_n(from.row(row), std::min(from.width(), to.width() - x), to.row(y + row) + x);
    }
  }
}

}  // namespace kdt::traffic
