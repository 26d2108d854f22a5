#pragma once

#include <functional>
#include <span>

#include "traffic/boxes.h"
#include "traffic/draw/font.h"

namespace kdt::traffic {

/// sRGB from 0 to 255, and an opacity from 0 to 1.
struct Ink {
  float red = 0;
  float green = 0;
  float blue = 0;
  float opacity = 1;

  constexpr Ink faded(double share) const {
    return {red, green, blue, opacity * static_cast<float>(share)};
  }
};

/// Two by two pixels, which share their chroma, and how much ink each of them takes.
struct InkedBlock {
  int x = 0;
  int y = 0;
  std::array<float, 4> shares{};
};

/// Shapes of one ink, worked out for pictures of one size.
using Stencil = std::vector<InkedBlock>;

/// Anti-aliased drawing straight onto YUV planes, so the rest of the picture stays as it was.
class Canvas {
 public:
  Canvas(Picture& picture, const Colour& colour);

  /// With round ends. A line from a point to itself is a disc.
  void line(Point from, Point to, double width, const Ink& ink);
  void dashed_line(Point from, Point to, double width, double dash, const Ink& ink);
  void outline(std::span<const Point> corners, double width, const Ink& ink);
  void fill_convex(std::span<const Point> corners, const Ink& ink);
  void fill_rounded(const Box& box, double radius, const Ink& ink);
  /// `start` is at the left end, halfway up the capitals.
  void text(Font& font, Point start, std::string_view words, const Ink& ink);
  /// Copies a picture in. Its corner is moved to even coordinates.
  void paste(const Picture& other, int left, int top);

  /// Keeps what `draw` paints on this canvas, which stays as it is, for many pictures to come.
  Stencil trace(const std::function<void()>& draw);
  /// The stencil has the opacity in it already.
  void stamp(const Stencil& stencil, const Ink& ink);

 private:
  /// Blends `coverage(centre of a pixel)` of the ink into each pixel of the box. `span(y)` may
  /// narrow the columns that are tried in a row.
  template <class Coverage, class Span>
  void paint(const Box& box, const Ink& ink, Coverage coverage, Span span);
  template <class Coverage>
  void paint(const Box& box, const Ink& ink, Coverage coverage);
  std::array<float, 3> levels_of(const Ink& ink) const;
  void blend_block(const InkedBlock& block, const std::array<float, 3>& levels);

  Picture& picture_;
  Colour colour_;
  std::optional<Stencil> traced_;
};

}  // namespace kdt::traffic
