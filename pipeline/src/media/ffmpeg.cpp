#include "media/ffmpeg.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <cctype>
#include <cstdio>
#include <mutex>

#include "kdt/video.h"
#include "kdt_support/address.h"
#include "kdt_support/file.h"
#include "media/size_watch.h"

namespace kdt {
namespace {

std::atomic<bool> log_shown = false;
thread_local const void* watched_object = nullptr;
thread_local std::int64_t* watched_errors = nullptr;

void on_log(void* object, int level, const char* format, va_list arguments) {
  if (level <= AV_LOG_ERROR && object && object == watched_object) ++*watched_errors;
  if (level <= AV_LOG_ERROR) ffmpeg::SizeWatch::read_log(object, format, arguments);
  if (!log_shown || level > AV_LOG_INFO) return;
  thread_local int starts_line = 1;
  std::array<char, 2048> line{};
  av_log_format_line2(object, level, format, arguments, line.data(), line.size(), &starts_line);
  std::fputs(hide_passwords(line.data()).c_str(), stderr);
}

}  // namespace

void show_ffmpeg_log(bool show) { log_shown = show; }

namespace ffmpeg {

std::string error_text(int code) {
  constexpr int largest_errno = 4095;
  if (code < 0 && -code <= largest_errno) return system_error_text(-code);
  std::array<char, AV_ERROR_MAX_STRING_SIZE> text{};
  av_strerror(code, text.data(), text.size());
  text[0] = static_cast<char>(std::tolower(text[0]));
  return text.data();
}

void capture_log() {
  static std::once_flag once;
  std::call_once(once, [] { av_log_set_callback(on_log); });
}

ErrorWatch::ErrorWatch(const void* object, std::int64_t& count) {
  watched_object = object;
  watched_errors = &count;
}

ErrorWatch::~ErrorWatch() {
  watched_object = nullptr;
  watched_errors = nullptr;
}

void describe_pictures(const VideoFormat& format, AVCodecContext& encoder) {
  encoder.width = format.width;
  encoder.height = format.height;
  encoder.pix_fmt = AV_PIX_FMT_YUV420P;
  encoder.framerate = to_av(format.frame_rate);
  encoder.sample_aspect_ratio = to_av(format.pixel_aspect);
  const Colour& colour = format.colour;
  encoder.colorspace = static_cast<AVColorSpace>(colour.matrix);
  encoder.color_primaries = static_cast<AVColorPrimaries>(colour.primaries);
  encoder.color_trc = static_cast<AVColorTransferCharacteristic>(colour.transfer);
  encoder.chroma_sample_location = static_cast<AVChromaLocation>(colour.chroma_location);
  encoder.color_range = colour.full_range ? AVCOL_RANGE_JPEG : AVCOL_RANGE_MPEG;
}

void copy_picture(const Picture& picture, AVFrame& frame) {
  if (av_frame_make_writable(&frame) < 0) throw std::bad_alloc();
  for (int index = 0; index < 3; ++index) {
    const Plane& plane = picture.planes[index];
    const int width = index == 0 ? frame.width : (frame.width + 1) / 2;
    const int height = index == 0 ? frame.height : (frame.height + 1) / 2;
    for (int y = 0; y < height; ++y) {
      const std::uint8_t* from = plane.row(std::min(y, plane.height() - 1));
      std::uint8_t* to = frame.data[index] + std::ptrdiff_t{y} * frame.linesize[index];
      std::copy_n(from, plane.width(), to);
      std::fill(to + plane.width(), to + width, from[plane.width() - 1]);
    }
  }
}

FramePtr make_picture_frame(int width, int height) {
  FramePtr frame = make_frame();
  frame->width = width;
  frame->height = height;
  frame->format = AV_PIX_FMT_YUV420P;
  if (av_frame_get_buffer(frame.get(), 0) < 0) throw std::bad_alloc();
  return frame;
}

}  // namespace ffmpeg
}  // namespace kdt
