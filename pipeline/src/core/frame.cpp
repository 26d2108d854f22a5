#include "kdt/frame.h"

#include <fmt/core.h>

#include "kdt/error.h"

namespace kdt {

Plane::Plane(int width, int height, std::uint8_t fill)
    : width_(width), height_(height), samples_(static_cast<std::size_t>(width) * height, fill) {}

Picture::Picture(int width, int height) {
  if (width < 1 || height < 1 || width > max_picture_side || height > max_picture_side) {
    throw Error(fmt::format("a picture of {0}x{1} is outside the limits of 1x1 to {2}x{2}", width,
                            height, max_picture_side));
  }
  planes[0] = Plane(width, height, 16);
  planes[1] = Plane((width + 1) / 2, (height + 1) / 2, 128);
  planes[2] = planes[1];
}

}  // namespace kdt
