#pragma once

#include <array>
#include <memory>

#include "kdt/frame.h"
#include "kdt_support/grid.h"
#include "kernels/samples.h"

namespace kdt {

/// Chroma planes have half the width and height.
constexpr int subsampling_shift(int plane) { return plane > 0; }

struct Rectangle {
  int x = 0;
  int y = 0;
  int width = 0;
  int height = 0;

  Extent extent() const { return {width, height}; }
  /// The same area in a plane's own samples.
  Rectangle in_plane(int plane) const {
    const int shift = subsampling_shift(plane);
    return {x >> shift, y >> shift, width >> shift, height >> shift};
  }
};

/// Samples that start out undefined, since clearing them would cost as much as decoding them.
class SamplePlane {
 public:
  SamplePlane() = default;
  SamplePlane(int width, int height);

  int width() const { return width_; }
  int height() const { return height_; }
  View at(int x, int y) { return View{samples_.get(), width_}.at(x, y); }
  ConstView at(int x, int y) const { return ConstView{samples_.get(), width_}.at(x, y); }

  /// The samples of a rectangle that may reach outside the plane, where the border repeats. They
  /// are copied into `spare`, which has room for them, only if it does.
  ConstView window(const Rectangle& area, Sample* spare) const {
    const bool inside = area.x >= 0 && area.y >= 0 && area.x + area.width <= width_ &&
                        area.y + area.height <= height_;
    return inside ? at(area.x, area.y) : copy_clamped(area, spare);
  }

 private:
  ConstView copy_clamped(const Rectangle& area, Sample* out) const;

  int width_ = 0;
  int height_ = 0;
  std::unique_ptr<Sample[]> samples_;  // NOLINT(modernize-avoid-c-arrays): left uninitialised
};

/// A picture as hybrid mode holds it: finer samples, and a whole number of cells.
struct Image {
  Image() = default;
  /// Rounds the size up.
  Image(int width, int height);
  /// The border repeats into the rounding.
  explicit Image(const Picture& picture);

  int width() const { return planes[0].width(); }
  int height() const { return planes[0].height(); }
  /// A plane's samples at a position in luma samples.
  View at(int plane, int x, int y) {
    return planes[plane].at(x >> subsampling_shift(plane), y >> subsampling_shift(plane));
  }
  ConstView at(int plane, int x, int y) const {
    return planes[plane].at(x >> subsampling_shift(plane), y >> subsampling_shift(plane));
  }

  Image copy() const;
  void copy_from(const Image& other, const Rectangle& area);
  Picture to_picture(int shown_width, int shown_height) const;

  std::array<SamplePlane, 3> planes;
};

void copy_samples(ConstView from, Extent extent, View to);

}  // namespace kdt
