#pragma once

/// FFmpeg's headers, with owners for its objects. Only this folder's sources include it.

#include <cstdint>
#include <memory>
#include <new>
#include <string>

extern "C" {
#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
#include <libavutil/opt.h>
#include <libavutil/pixdesc.h>
}

#include "kdt/frame.h"

namespace kdt::ffmpeg {

inline constexpr AVRational microseconds{1, 1'000'000};
/// The tag that keeps a start time's zone, which FFmpeg's creation_time cannot.
inline constexpr const char* clock_tag = "KDT_START_TIME";

template <auto free_function>
struct Free {
  template <class T>
  void operator()(T* object) const {
    free_function(&object);
  }
};

using PacketPtr = std::unique_ptr<AVPacket, Free<av_packet_free>>;
using FramePtr = std::unique_ptr<AVFrame, Free<av_frame_free>>;
using CodecPtr = std::unique_ptr<AVCodecContext, Free<avcodec_free_context>>;
using ParametersPtr = std::unique_ptr<AVCodecParameters, Free<avcodec_parameters_free>>;

template <class T>
T* allocated(T* object) {
  if (!object) throw std::bad_alloc();
  return object;
}

inline PacketPtr make_packet() { return PacketPtr(allocated(av_packet_alloc())); }
inline FramePtr make_frame() { return FramePtr(allocated(av_frame_alloc())); }
inline AVRational to_av(Rational value) { return {value.numerator, value.denominator}; }
inline Rational from_av(AVRational value) { return {value.num, value.den}; }

class Dictionary {
 public:
  Dictionary() = default;
  ~Dictionary() { av_dict_free(&entries_); }
  Dictionary(const Dictionary&) = delete;
  Dictionary& operator=(const Dictionary&) = delete;

  void set(const char* key, const std::string& value) {
    av_dict_set(&entries_, key, value.c_str(), 0);
  }
  AVDictionary** address() { return &entries_; }

 private:
  AVDictionary* entries_ = nullptr;
};

std::string error_text(int code);

/// Takes over FFmpeg's log. Call it before anything that may log.
void capture_log();

/// Counts the errors that one object logs on this thread. Some damage is reported in no other way.
class ErrorWatch {
 public:
  ErrorWatch(const void* object, std::int64_t& count);
  ~ErrorWatch();
  ErrorWatch(const ErrorWatch&) = delete;
  ErrorWatch& operator=(const ErrorWatch&) = delete;
};

/// Describes the pictures to an encoder.
void describe_pictures(const VideoFormat& format, AVCodecContext& encoder);

/// Copies a picture into a writable 4:2:0 frame. If the frame is larger, the edges are repeated.
void copy_picture(const Picture& picture, AVFrame& frame);

/// A 4:2:0 frame with its own samples.
FramePtr make_picture_frame(int width, int height);

}  // namespace kdt::ffmpeg
