#pragma once

#include <cstdarg>
#include <functional>
#include <optional>
#include <string>

#include "media/ffmpeg.h"

namespace kdt::ffmpeg {

/// Throws Error, with `name`, if pictures of this size are over the limit.
void check_picture_size(const std::string& name, std::int64_t width, std::int64_t height);

/// Learns from FFmpeg's log that a decoder has refused a picture for its size. The decoder itself
/// calls that invalid data, as it does damage.
class SizeWatch {
 public:
  SizeWatch();
  ~SizeWatch();
  SizeWatch(const SizeWatch&) = delete;
  SizeWatch& operator=(const SizeWatch&) = delete;

  /// Before the decoder is opened.
  void watch(AVCodecContext& decoder) { decoder.opaque = this; }
  /// For work that decodes on this thread with decoders of its own.
  void watch_during(const std::function<void()>& work);
  /// In words, if a picture was refused.
  std::optional<std::string> fault() const;
  /// Throws it as an Error, with `name`.
  void check(const std::string& name) const;

  /// For each line of the log, on any thread.
  static void read_log(void* object, const char* format, va_list arguments);

 private:
  unsigned width_ = 0;
  unsigned height_ = 0;
};

}  // namespace kdt::ffmpeg
