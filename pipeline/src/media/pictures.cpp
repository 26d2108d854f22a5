#include "kdt_support/pictures.h"

#include <algorithm>

#include <fmt/core.h>

extern "C" {
#include <libavutil/base64.h>
#include <libswscale/swscale.h>
}

#include "kdt/error.h"
#include "media/picture_converter.h"

namespace kdt {
namespace {

ffmpeg::FramePtr to_frame(const Picture& picture, const Colour& colour) {
  ffmpeg::capture_log();
  ffmpeg::FramePtr frame = ffmpeg::make_picture_frame(picture.width(), picture.height());
  ffmpeg::copy_picture(picture, *frame);
  frame->colorspace = static_cast<AVColorSpace>(colour.matrix);
  frame->color_range = colour.full_range ? AVCOL_RANGE_JPEG : AVCOL_RANGE_MPEG;
  return frame;
}

std::string encode_image(AVCodecID id, const AVFrame& frame) {
  const AVCodec* codec = avcodec_find_encoder(id);
  const ffmpeg::CodecPtr encoder(ffmpeg::allocated(avcodec_alloc_context3(codec)));
  encoder->width = frame.width;
  encoder->height = frame.height;
  encoder->pix_fmt = static_cast<AVPixelFormat>(frame.format);
  encoder->color_range = AVCOL_RANGE_JPEG;
  encoder->time_base = {1, 1};
  encoder->flags |= AV_CODEC_FLAG_QSCALE | AV_CODEC_FLAG_BITEXACT;
  if (id == AV_CODEC_ID_PNG) av_opt_set(encoder->priv_data, "pred", "paeth", 0);
  const ffmpeg::PacketPtr packet = ffmpeg::make_packet();
  if (!codec || avcodec_open2(encoder.get(), codec, nullptr) < 0 ||
      avcodec_send_frame(encoder.get(), &frame) < 0 ||
      avcodec_send_frame(encoder.get(), nullptr) < 0 ||
      avcodec_receive_packet(encoder.get(), packet.get()) < 0) {
    throw Error(
        fmt::format("the installed FFmpeg cannot encode a picture as {}", avcodec_get_name(id)));
  }
  return {packet->data, packet->data + packet->size};
}

}  // namespace

Picture convert_picture(const Picture& picture, const Colour& from, int width, int height,
                        const Colour& to) {
  return PictureConverter(width, height, to).convert(*to_frame(picture, from));
}

Picture crop(const Picture& picture, const Region& region) {
  Picture part(region.width, region.height);
  for (int index = 0; index < 3; ++index) {
    const int shift = index == 0 ? 0 : 1;
    Plane& plane = part.planes[index];
    for (int y = 0; y < plane.height(); ++y) {
      const std::uint8_t* row = picture.planes[index].row((region.top >> shift) + y);
      std::copy_n(row + (region.left >> shift), plane.width(), plane.row(y));
    }
  }
  return part;
}

Picture shrink(const Picture& picture, Rational pixel_aspect, int longest_side) {
  const double width = picture.width() * pixel_aspect.value();
  const double height = picture.height();
  const double scale = std::min(1.0, longest_side / std::max(width, height));
  const auto even = [&](double side) {
    return 2 * std::max(1, static_cast<int>(side * scale / 2 + 0.25));
  };
  return convert_picture(picture, {}, even(width), even(height), {});
}

Region most_different_region(const Picture& a, const Picture& b, int width, int height) {
  Region best{0, 0, std::min(width, a.width()), std::min(height, a.height())};
  // Weighting the middle keeps the difference away from the region's edge.
  const auto difference = [&](int left, int top) {
    double sum = 0;
    for (int y = 0; y < best.height; y += 2) {
      const std::uint8_t* row_a = a.planes[0].row(top + y) + left;
      const std::uint8_t* row_b = b.planes[0].row(top + y) + left;
      for (int x = 0; x < best.width; x += 2) {
        const double error = row_a[x] - row_b[x];
        sum += error * error * std::min(x + 1, best.width - x) * std::min(y + 1, best.height - y);
      }
    }
    return sum;
  };
  const int step = std::max(2, best.width / 16 * 2);
  double most = -1;
  for (int top = 0; top + best.height <= a.height(); top += step) {
    for (int left = 0; left + best.width <= a.width(); left += step) {
      const double found = difference(left, top);
      if (found <= most) continue;
      most = found;
      best.left = left;
      best.top = top;
    }
  }
  return best;
}

std::string encode_jpeg(const Picture& picture, const Colour& colour, int coarseness) {
  const Colour jpeg{.matrix = AVCOL_SPC_BT470BG, .full_range = true};
  const ffmpeg::FramePtr frame =
      to_frame(convert_picture(picture, colour, picture.width(), picture.height(), jpeg), jpeg);
  frame->quality = coarseness * FF_QP2LAMBDA;
  return encode_image(AV_CODEC_ID_MJPEG, *frame);
}

std::string encode_png(const Picture& picture, const Colour& colour) {
  const ffmpeg::FramePtr yuv = to_frame(picture, colour);
  const ffmpeg::FramePtr rgb = ffmpeg::make_frame();
  rgb->width = yuv->width;
  rgb->height = yuv->height;
  rgb->format = AV_PIX_FMT_RGB24;
  if (av_frame_get_buffer(rgb.get(), 0) < 0) throw std::bad_alloc();
  const std::unique_ptr<SwsContext, void (*)(SwsContext*)> scaler(
      ffmpeg::allocated(sws_getContext(
          yuv->width, yuv->height, AV_PIX_FMT_YUV420P, yuv->width, yuv->height, AV_PIX_FMT_RGB24,
          SWS_BICUBIC | SWS_ACCURATE_RND | SWS_FULL_CHR_H_INT, nullptr, nullptr, nullptr)),
      sws_freeContext);
  constexpr int unchanged = 1 << 16;
  const int* matrix = sws_getCoefficients(colour.matrix);
  sws_setColorspaceDetails(scaler.get(), matrix, colour.full_range, matrix, 1, 0, unchanged,
                           unchanged);
  sws_scale(scaler.get(), yuv->data, yuv->linesize, 0, yuv->height, rgb->data, rgb->linesize);
  return encode_image(AV_CODEC_ID_PNG, *rgb);
}

std::string image_data_url(const std::string& image) {
  std::string base64(AV_BASE64_SIZE(image.size()), '\0');
  av_base64_encode(base64.data(), static_cast<int>(base64.size()),
                   reinterpret_cast<const std::uint8_t*>(image.data()),
                   static_cast<int>(image.size()));
  base64.pop_back();
  return fmt::format("data:image/{};base64,{}", image.starts_with("\x89PNG") ? "png" : "jpeg",
                     base64);
}

}  // namespace kdt
