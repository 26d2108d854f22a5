#include "media/picture_converter.h"

#include <algorithm>
#include <cstdlib>

#include <fmt/core.h>

extern "C" {
#include <libswscale/swscale.h>
}

#include "kdt/error.h"

namespace kdt {
namespace {

AVPixelFormat pixel_format(const AVFrame& frame) {
  return static_cast<AVPixelFormat>(frame.format);
}

bool is_rgb(const AVFrame& frame) {
  const AVPixFmtDescriptor* layout = av_pix_fmt_desc_get(pixel_format(frame));
  return layout && (layout->flags & (AV_PIX_FMT_FLAG_RGB | AV_PIX_FMT_FLAG_PAL));
}

bool has_full_range(const AVFrame& frame) {
  const AVPixFmtDescriptor* layout = av_pix_fmt_desc_get(pixel_format(frame));
  if (layout && std::string_view(layout->name).starts_with("yuvj")) return true;
  if (frame.color_range != AVCOL_RANGE_UNSPECIFIED) return frame.color_range == AVCOL_RANGE_JPEG;
  const bool grey = layout && layout->nb_components < 3;
  return grey;
}

/// Several codes share their coefficients, and an unspecified matrix is taken for BT.601.
bool same_matrix(const Colour& a, const Colour& b) {
  return a.matrix == AVCOL_SPC_UNSPECIFIED || b.matrix == AVCOL_SPC_UNSPECIFIED ||
         std::equal(sws_getCoefficients(a.matrix), sws_getCoefficients(a.matrix) + 4,
                    sws_getCoefficients(b.matrix));
}

void copy_upright(const std::uint8_t* from, std::ptrdiff_t stride, Orientation orientation,
                  Plane& plane) {
  std::ptrdiff_t step_x = orientation.transpose ? stride : 1;
  std::ptrdiff_t step_y = orientation.transpose ? 1 : stride;
  const int width = plane.width();
  if (orientation.mirror_x) {
    from += (width - 1) * step_x;
    step_x = -step_x;
  }
  if (orientation.mirror_y) {
    from += (plane.height() - 1) * step_y;
    step_y = -step_y;
  }
  for (int y = 0; y < plane.height(); ++y) {
    const std::uint8_t* start = from + y * step_y;
    std::uint8_t* row = plane.row(y);
    if (step_x == 1) {
      std::copy_n(start, width, row);
    } else {
      for (int x = 0; x < width; ++x) row[x] = start[x * step_x];
    }
  }
}

}  // namespace

Orientation Orientation::from_matrix(const std::int32_t* matrix) {
  if (!matrix) return {};
  // A stored point (x, y) is shown at (a x + c y, b x + d y).
  const std::int64_t a = matrix[0];
  const std::int64_t b = matrix[1];
  const std::int64_t c = matrix[3];
  const std::int64_t d = matrix[4];
  if (std::abs(b) > std::abs(a)) return {true, c < 0, b < 0};
  return {false, a < 0, d < 0};
}

Colour colour_of(const AVFrame& frame) {
  const auto code = [](int value) {
    const bool reserved = value == 0 || value == 3 || value > 255;
    return static_cast<std::uint8_t>(reserved ? 2 : value);
  };
  Colour colour{.matrix = code(frame.colorspace),
                .primaries = code(frame.color_primaries),
                .transfer = code(frame.color_trc),
                .chroma_location = static_cast<std::uint8_t>(frame.chroma_location),
                .full_range = has_full_range(frame)};
  if (is_rgb(frame)) {
    colour.matrix = AVCOL_SPC_SMPTE170M;
    colour.chroma_location = AVCHROMA_LOC_CENTER;
    colour.full_range = false;
  }
  return colour;
}

void PictureConverter::FreeScaler::operator()(SwsContext* scaler) const { sws_freeContext(scaler); }

PictureConverter::PictureConverter(int width, int height, const Colour& colour,
                                   Orientation orientation)
    : width_(width), height_(height), colour_(colour), orientation_(orientation) {}

bool PictureConverter::fits(const AVFrame& frame) const {
  if (frame.format != AV_PIX_FMT_YUV420P && frame.format != AV_PIX_FMT_YUVJ420P) return false;
  const Colour colour = colour_of(frame);
  return frame.width == width_ && frame.height == height_ &&
         colour.full_range == colour_.full_range && same_matrix(colour, colour_);
}

void PictureConverter::prepare_scaler(const AVFrame& frame) {
  const Colour from = colour_of(frame);
  const std::tuple input{frame.width, frame.height, frame.format, from};
  if (scaler_ && input == scaler_input_) return;
  scaler_input_ = input;
  scaler_.reset(ffmpeg::allocated(sws_alloc_context()));
  const auto set = [&](const char* name, std::int64_t value) {
    av_opt_set_int(scaler_.get(), name, value, 0);
  };
  set("srcw", frame.width);
  set("srch", frame.height);
  set("src_format", frame.format);
  set("dstw", width_);
  set("dsth", height_);
  set("dst_format", AV_PIX_FMT_YUV420P);
  // The ranges must be known before the scaler picks its routine.
  set("src_range", from.full_range);
  set("dst_range", colour_.full_range);
  set("sws_flags", SWS_BICUBIC | SWS_ACCURATE_RND | SWS_BITEXACT);
  if (sws_init_context(scaler_.get(), nullptr, nullptr) < 0) {
    scaler_.reset();
    const char* name = av_get_pix_fmt_name(pixel_format(frame));
    throw Error(fmt::format("pictures of {}x{} in the format {} cannot be converted", frame.width,
                            frame.height, name ? name : "unknown"));
  }
  const int from_matrix = same_matrix(from, colour_) ? colour_.matrix : from.matrix;
  constexpr int unchanged = 1 << 16;
  sws_setColorspaceDetails(scaler_.get(), sws_getCoefficients(from_matrix), from.full_range,
                           sws_getCoefficients(colour_.matrix), colour_.full_range, 0, unchanged,
                           unchanged);
}

Picture PictureConverter::convert(const AVFrame& frame) {
  Picture picture = orientation_.transpose ? Picture(height_, width_) : Picture(width_, height_);
  const AVFrame* source = &frame;
  if (!fits(frame)) {
    prepare_scaler(frame);
    // The scaler writes past the end of a row, so it needs FFmpeg's padded planes.
    if (!scaled_) scaled_ = ffmpeg::make_picture_frame(width_, height_);
    sws_scale(scaler_.get(), frame.data, frame.linesize, 0, frame.height, scaled_->data,
              scaled_->linesize);
    source = scaled_.get();
  }
  for (int index = 0; index < 3; ++index) {
    copy_upright(source->data[index], source->linesize[index], orientation_, picture.planes[index]);
  }
  return picture;
}

}  // namespace kdt
