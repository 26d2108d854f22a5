#include "hybrid/image.h"

#include <cstring>

#include "kernels/picture_kernels.h"

namespace kdt {
namespace {

template <int Width>
void copy_rows(ConstView from, int height, View to) {
  for (int y = 0; y < height; ++y) std::memcpy(to.row(y), from.row(y), Width * sizeof(Sample));
}

}  // namespace

SamplePlane::SamplePlane(int width, int height)
    : width_(width),
      height_(height),
      samples_(new Sample[static_cast<std::size_t>(width) * height]) {}

ConstView SamplePlane::copy_clamped(const Rectangle& area, Sample* out) const {
  const int before = std::clamp(-area.x, 0, area.width);
  const int after = std::clamp(area.x + area.width - width_, 0, area.width);
  const int within = area.width - before - after;
  for (int y = 0; y < area.height; ++y) {
    const Sample* row = at(0, std::clamp(area.y + y, 0, height_ - 1)).data;
    Sample* next = std::fill_n(out + y * area.width, before, row[0]);
    if (within > 0) next = std::copy_n(row + area.x + before, within, next);
    std::fill_n(next, after, row[width_ - 1]);
  }
  return {out, area.width};
}

Image::Image(int width, int height) {
  for (int plane = 0; plane < 3; ++plane) {
    const int side = cell_side >> subsampling_shift(plane);
    planes[plane] = SamplePlane(cells_covering(width) * side, cells_covering(height) * side);
  }
}

Image::Image(const Picture& picture) : Image(picture.width(), picture.height()) {
  for (int plane = 0; plane < 3; ++plane) {
    const Plane& bytes = picture.planes[plane];
    for (int y = 0; y < planes[plane].height(); ++y) {
      const std::uint8_t* from = bytes.row(std::min(y, bytes.height() - 1));
      Sample* row = planes[plane].at(0, y).data;
      Sample* end = std::transform(from, from + bytes.width(), row, [](std::uint8_t byte) {
        return static_cast<Sample>(byte * sample_scale);
      });
      std::fill(end, row + planes[plane].width(), end[-1]);
    }
  }
}

void Image::copy_from(const Image& other, const Rectangle& area) {
  for (int plane = 0; plane < 3; ++plane) {
    copy_samples(other.at(plane, area.x, area.y), area.in_plane(plane).extent(),
                 at(plane, area.x, area.y));
  }
}

Image Image::copy() const {
  Image result(width(), height());
  result.copy_from(*this, {0, 0, width(), height()});
  return result;
}

Picture Image::to_picture(int shown_width, int shown_height) const {
  Picture picture(shown_width, shown_height);
  for (int plane = 0; plane < 3; ++plane) {
    Plane& bytes = picture.planes[plane];
    for (int y = 0; y < bytes.height(); ++y) {
      picture_kernels().to_bytes(planes[plane].at(0, y).data, bytes.width(), bytes.row(y));
    }
  }
  return picture;
}

void copy_samples(ConstView from, Extent extent, View to) {
  // A width that is known when compiling turns each row into a few moves.
  switch (extent.width) {
    case 4:
      copy_rows<4>(from, extent.height, to);
      break;
    case 8:
      copy_rows<8>(from, extent.height, to);
      break;
    case 16:
      copy_rows<16>(from, extent.height, to);
      break;
    case 32:
      copy_rows<32>(from, extent.height, to);
      break;
    case 64:
      copy_rows<64>(from, extent.height, to);
      break;
    default:
      for (int y = 0; y < extent.height; ++y) std::copy_n(from.row(y), extent.width, to.row(y));
  }
}

}  // namespace kdt
