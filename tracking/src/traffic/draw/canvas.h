#pragma once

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

 private:
  /// Blends `coverage(centre of a pixel)` of the ink into each pixel of the box. `span(y)` may
  /// narrow the columns that are tried in a row.
  template <class Coverage, class Span>
  void paint(const Box& box, const Ink& ink, Coverage coverage, Span span);
  template <class Coverage>
  void paint(const Box& box, const Ink& ink, Coverage coverage);
  std::array<float, 3> levels_of(const Ink& ink) const;

  Picture& picture_;
  Colour colour_;
};

}  // namespace kdt::traffic
