#include "kdt/rgb.h"

#include <algorithm>
#include <array>
#include <tuple>

#include <fmt/core.h>

extern "C" {
#include <libswscale/swscale.h>
}

#include "kdt/error.h"
#include "media/picture_converter.h"

namespace kdt {
namespace {

constexpr std::ptrdiff_t pixel_bytes = 3;

void check_size(std::size_t bytes, int width, int height) {
  if (std::min(width, height) < 1 || std::max(width, height) > max_picture_side) {
    throw UsageError(fmt::format("a picture of {0}x{1} is outside the limits of 1x1 to {2}x{2}",
                                 width, height, max_picture_side));
  }
  if (static_cast<std::ptrdiff_t>(bytes) != pixel_bytes * width * height)
    throw UsageError(fmt::format("{} bytes are not {}x{} RGB pixels", bytes, width, height));
}

Colour with_matrix(Colour colour, int height) {
  if (colour.matrix == AVCOL_SPC_UNSPECIFIED) colour.matrix = usual_colour(height).matrix;
  return colour;
}

/// The scaler reads and writes past the end of a row, so it needs FFmpeg's padded planes.
ffmpeg::FramePtr make_padded(int width, int height, AVPixelFormat format) {
  constexpr int alignment = 64;
  ffmpeg::FramePtr frame = ffmpeg::make_frame();
  frame->width = width;
  frame->height = height;
  frame->format = format;
  if (av_frame_get_buffer(frame.get(), alignment) < 0) throw std::bad_alloc();
  return frame;
}

using Scaler = std::unique_ptr<SwsContext, void (*)(SwsContext*)>;

Scaler make_scaler(int width, int height, const Colour& colour, AVPixelFormat format) {
  constexpr int unchanged = 1 << 16;
  Scaler scaler(ffmpeg::allocated(sws_getContext(width, height, AV_PIX_FMT_YUV420P, width, height,
                                                 format, SWS_BICUBIC, nullptr, nullptr, nullptr)),
                sws_freeContext);
  const int* matrix = sws_getCoefficients(colour.matrix);
  sws_setColorspaceDetails(scaler.get(), matrix, colour.full_range, matrix, 1, 0, unchanged,
                           unchanged);
  return scaler;
}

/// Copying to and from padded planes costs as much as converting. Where the scaler's vectors fill
/// the rows exactly, only the last rows are copied, and they serve as padding for the others.
int rows_without_copy(int width, int height) {
  constexpr int vector_pixels = 16;
  constexpr int last_rows = 16;
  return width % vector_pixels == 0 && height % 2 == 0 ? std::max(height - last_rows, 0) : 0;
}

class Unpacker {
 public:
  Unpacker(int width, int height, const Colour& colour, AVPixelFormat format)
      : top_rows_(rows_without_copy(width, height)),
        yuv_(make_padded(width, height - top_rows_, AV_PIX_FMT_YUV420P)),
        rgb_(make_padded(width, height - top_rows_, format)),
        bottom_scaler_(make_scaler(width, height - top_rows_, colour, format)) {
    if (top_rows_ > 0) top_scaler_ = make_scaler(width, top_rows_, colour, format);
  }

  void convert(const Picture& picture, std::uint8_t* pixels) {
    if (top_rows_ > 0) convert_top(picture, pixels);
    convert_bottom(picture, pixels + top_rows_ * row_bytes());
  }

 private:
  std::ptrdiff_t row_bytes() const { return pixel_bytes * rgb_->width; }

  void convert_top(const Picture& picture, std::uint8_t* pixels) {
    // The scaler reads four of each.
    const auto& [y, u, v] = picture.planes;
    const std::array<const std::uint8_t*, 4> from{y.row(0), u.row(0), v.row(0)};
    const std::array<int, 4> from_strides{y.width(), u.width(), v.width()};
    std::array<std::uint8_t*, 4> to{};
    to[0] = pixels;
    const std::array<int, 4> to_strides{static_cast<int>(row_bytes())};
    sws_scale(top_scaler_.get(), from.data(), from_strides.data(), 0, top_rows_, to.data(),
              to_strides.data());
  }

  void convert_bottom(const Picture& picture, std::uint8_t* pixels) {
    for (int index = 0; index < 3; ++index) {
      const Plane& plane = picture.planes[index];
      const int first = index == 0 ? top_rows_ : top_rows_ / 2;
      for (int y = first; y < plane.height(); ++y) {
        std::copy_n(plane.row(y), plane.width(),
                    yuv_->data[index] + std::ptrdiff_t{y - first} * yuv_->linesize[index]);
      }
    }
    sws_scale(bottom_scaler_.get(), yuv_->data, yuv_->linesize, 0, yuv_->height, rgb_->data,
              rgb_->linesize);
    for (std::ptrdiff_t y = 0; y < rgb_->height; ++y)
      std::copy_n(rgb_->data[0] + y * rgb_->linesize[0], row_bytes(), pixels + y * row_bytes());
  }

  int top_rows_;
  ffmpeg::FramePtr yuv_;
  ffmpeg::FramePtr rgb_;
  Scaler bottom_scaler_;
  Scaler top_scaler_{nullptr, sws_freeContext};
};

class Packer {
 public:
  Packer(int width, int height, const Colour& colour, AVPixelFormat format)
      : rgb_(make_padded(width + 1, height, format)), converter_(width, height, colour) {
    rgb_->width = width;
  }

  Picture convert(const std::uint8_t* pixels) {
    const std::ptrdiff_t row_bytes = pixel_bytes * rgb_->width;
    for (std::ptrdiff_t y = 0; y < rgb_->height; ++y) {
      std::uint8_t* end =
          std::copy_n(pixels + y * row_bytes, row_bytes, rgb_->data[0] + y * rgb_->linesize[0]);
      // The scaler takes colour from pairs of pixels, and in an odd row from one past the end.
      std::copy_n(end - pixel_bytes, pixel_bytes, end);
    }
    return converter_.convert(*rgb_);
  }

 private:
  ffmpeg::FramePtr rgb_;
  PictureConverter converter_;
};

/// A converter that is made anew only when the pictures change.
template <class Converter>
class Kept {
 public:
  Converter& made_for(int width, int height, const Colour& colour, AVPixelFormat format) {
    const std::tuple wanted{width, height, colour, format};
    if (!converter_ || wanted != made_for_) {
      ffmpeg::capture_log();
      converter_ = std::make_unique<Converter>(width, height, with_matrix(colour, height), format);
      made_for_ = wanted;
    }
    return *converter_;
  }

 private:
  std::unique_ptr<Converter> converter_;
  std::tuple<int, int, Colour, AVPixelFormat> made_for_;
};

}  // namespace

Colour usual_colour(int height) {
  constexpr int tallest_standard_definition = 576;
  const AVColorSpace matrix =
      height > tallest_standard_definition ? AVCOL_SPC_BT709 : AVCOL_SPC_SMPTE170M;
  return {.matrix = static_cast<std::uint8_t>(matrix), .chroma_location = AVCHROMA_LOC_CENTER};
}

struct RgbConverter::State {
  Kept<Unpacker> to_rgb;
  Kept<Unpacker> to_bgr;
  Kept<Packer> from_rgb;
};

RgbConverter::RgbConverter() : state_(std::make_unique<State>()) {}
RgbConverter::~RgbConverter() = default;

void RgbConverter::to_pixels(const Picture& picture, const Colour& colour,
                             std::span<std::uint8_t> pixels, ChannelOrder order) {
  check_size(pixels.size(), picture.width(), picture.height());
  const bool is_rgb = order == ChannelOrder::rgb;
  (is_rgb ? state_->to_rgb : state_->to_bgr)
      .made_for(picture.width(), picture.height(), colour,
                is_rgb ? AV_PIX_FMT_RGB24 : AV_PIX_FMT_BGR24)
      .convert(picture, pixels.data());
}

Picture RgbConverter::to_picture(std::span<const std::uint8_t> rgb, int width, int height,
                                 const Colour& colour) {
  check_size(rgb.size(), width, height);
  return state_->from_rgb.made_for(width, height, colour, AV_PIX_FMT_RGB24).convert(rgb.data());
}

}  // namespace kdt
