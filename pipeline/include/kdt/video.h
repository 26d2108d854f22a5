#pragma once

/// Reading and writing ordinary video files.
///
///     kdt::VideoReader reader("in.mp4");
///     kdt::VideoWriter writer("out.mkv", reader.format());
///     kdt::Graph graph;
///     graph.from(reader).into(writer);
///     graph.run();
///
/// Failures throw kdt::Error with a message that names the file and the cause.

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "kdt/clock.h"
#include "kdt/error.h"
#include "kdt/frame.h"
#include "kdt/graph.h"

namespace kdt {

/// How a video is stored. Whatever is unknown is empty or 0.
struct SourceInfo {
  std::string container;
  std::string codec;
  /// FFmpeg's name for the stored samples, which are converted to 8-bit 4:2:0 on reading.
  std::string pixel_format;
  int sound_tracks = 0;
  /// What the header promises. It is only a hint: count the frames to be sure.
  std::int64_t expected_duration_us = 0;
  /// When the recording began, in microseconds since 1970 UTC.
  std::optional<std::int64_t> start_time_us;
  /// The file's size, less its other streams and their share of the container. It is final once
  /// the last frame has been read.
  std::int64_t video_bytes = 0;
  /// A camera, which cannot be read twice and does not wait.
  bool live = false;
  /// The clock at the first frame. Unlike `start_time_us` it keeps its zone, or its lack of one.
  std::optional<ClockTime> clock;
  /// The first frame's time as it is stored. Nothing if frames are only counted, as in Y4M.
  std::optional<std::int64_t> first_timestamp_us;
  /// What rest_of() left out. It counts the frames only if it was told not to seek.
  std::int64_t skipped_us = 0;
  std::int64_t skipped_frames = 0;

  /// Sets `clock`, and `start_time_us` to match.
  void set_clock(const std::optional<ClockTime>& start);
};

/// Frames of one format, in display order, with rising times.
class VideoSource : public Source<Frame> {
 public:
  virtual const VideoFormat& format() const = 0;
  /// Not to be called while another thread is in next().
  virtual SourceInfo info() const { return {}; }
  /// Says that the frames before this time are not wanted. A source that can seek may leave them
  /// out; the others keep their times, but not their numbers.
  virtual void skip_to(std::int64_t /*time_us*/) {}
};

/// Ends a source after this much video, or leaves it whole for 0.
std::unique_ptr<VideoSource> first_part_of(std::unique_ptr<VideoSource> source,
                                           std::int64_t duration_us);
/// Begins with the frame that is showing at `start_us`, and counts from it. Throws Error,
/// with `name`, if the video ends before that.
std::unique_ptr<VideoSource> rest_of(std::unique_ptr<VideoSource> source, std::int64_t start_us,
                                     const std::string& name, bool seek = true);

struct ReadOptions {
  /// Threads for decoding; 0 means one for each core.
  int threads = 0;
  /// Whether frames carry the audio.
  bool sound = true;
  WarningHandler warn;
  /// Counts frames at this rate, whatever the file says of time. Its sound is then left out.
  std::optional<Rational> frame_rate;
};

/// Reads any video file that FFmpeg can decode, or standard input for "-". Pictures come upright,
/// in 8-bit 4:2:0, at the size and in the colours of the first. The name is always a file's name,
/// and no other file or address is opened, whatever the file contains.
class VideoReader final : public VideoSource {
 public:
  explicit VideoReader(const std::string& path, const ReadOptions& options = {});

  const VideoFormat& format() const override { return source_->format(); }
  SourceInfo info() const override { return source_->info(); }
  std::optional<Frame> next() override { return source_->next(); }
  void skip_to(std::int64_t time_us) override { source_->skip_to(time_us); }

 private:
  std::unique_ptr<VideoSource> source_;
};

struct WriteOptions {
  /// Threads for encoding; 0 means one for each core.
  int threads = 0;
  /// x264's quality and preset, for .mp4.
  double crf = 20;
  std::string preset = "veryfast";
  /// Writes so that an unfinished file plays up to its last second or two.
  bool live = false;
  /// When the recording began, in microseconds since 1970 UTC. Y4M cannot hold it.
  std::optional<std::int64_t> start_time_us;
  WarningHandler warn;
  /// Takes the place of `start_time_us`, and keeps its zone. It needs a date.
  std::optional<ClockTime> clock;
};

/// Writes a video in the form that its extension names; a further ".part" is ignored.
///
///     .mp4   H.264 that browsers play. An odd width or height grows by one pixel.
///     .mkv   Lossless FFV1 with every timestamp and colour tag.
///     .y4m   Raw pictures at the nominal rate, without sound. "-" sends them to standard output.
///
/// An existing file is replaced. The file is whole once flush() has returned.
class VideoWriter final : public Sink<Frame> {
 public:
  VideoWriter(const std::string& path, const VideoFormat& format, const WriteOptions& options = {});

  /// Throws UsageError unless the name has one of the extensions above.
  static void check_name(const std::string& path);

  void push(Frame frame) override;
  void flush() override { sink_->flush(); }

 private:
  int width_;
  int height_;
  std::unique_ptr<Sink<Frame>> sink_;
};

/// FFmpeg's log, which is shared by the whole process, is hidden once a video has been opened.
/// This sends it to standard error again.
void show_ffmpeg_log(bool show);

}  // namespace kdt
