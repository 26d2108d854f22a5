#include "kdt/video.h"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <filesystem>
#include <utility>

#include <fmt/core.h>

#include "kdt_support/output_file.h"
#include "media/demuxer.h"
#include "media/ffmpeg_reader.h"
#include "media/ffmpeg_writer.h"
#include "media/y4m.h"

namespace kdt {
namespace {

std::string video_extension_of(const std::string& path) {
  std::error_code ignored;
  const std::string extension = extension_of(output_name(path));
  const bool is_stream =
      path == "-" || (extension.empty() && std::filesystem::is_other(path, ignored));
  return is_stream ? ".y4m" : extension;
}

class Limited final : public VideoSource {
 public:
  Limited(std::unique_ptr<VideoSource> source, std::int64_t duration_us)
      : source_(std::move(source)), duration_us_(duration_us) {}

  const VideoFormat& format() const override { return source_->format(); }
  SourceInfo info() const override {
    SourceInfo info = source_->info();
    info.expected_duration_us =
        info.live ? duration_us_ : std::min(info.expected_duration_us, duration_us_);
    return info;
  }
  std::optional<Frame> next() override {
    std::optional<Frame> frame = source_->next();
    return frame && frame->time_us < duration_us_ ? frame : std::nullopt;
  }

 private:
  std::unique_ptr<VideoSource> source_;
  std::int64_t duration_us_;
};

class Rest final : public VideoSource {
 public:
  Rest(std::unique_ptr<VideoSource> source, std::int64_t start_us, const std::string& name,
       bool seek)
      : source_(std::move(source)) {
    // Stored times are good to half a millisecond.
    constexpr std::int64_t rounding_us = 500;
    if (seek) source_->skip_to(start_us);
    for (first_ = source_->next();
         first_ && first_->time_us + first_->duration_us <= start_us + rounding_us;
         first_ = source_->next())
      skipped_frames_ += !seek;
    if (!first_) throw Error(fmt::format("{}: it ends before {:.3f} s", name, start_us / 1e6));
    first_us_ = first_->time_us;
  }

  const VideoFormat& format() const override { return source_->format(); }
  SourceInfo info() const override {
    SourceInfo info = source_->info();
    info.expected_duration_us = std::max<std::int64_t>(info.expected_duration_us - first_us_, 0);
    if (info.clock) info.set_clock(info.clock->after(first_us_ / 1e6));
    info.skipped_us += first_us_;
    info.skipped_frames += skipped_frames_;
    return info;
  }
  void skip_to(std::int64_t time_us) override { source_->skip_to(time_us + first_us_); }
  std::optional<Frame> next() override {
    std::optional<Frame> frame = first_ ? std::exchange(first_, {}) : source_->next();
    if (!frame) return frame;
    frame->time_us -= first_us_;
    frame->index = count_++;
    return frame;
  }

 private:
  std::unique_ptr<VideoSource> source_;
  std::optional<Frame> first_;
  std::int64_t first_us_ = 0;
  std::int64_t skipped_frames_ = 0;
  std::int64_t count_ = 0;
};

}  // namespace

void SourceInfo::set_clock(const std::optional<ClockTime>& start) {
  clock = start;
  start_time_us.reset();
  if (start && start->has_date) start_time_us = std::llround(start->utc_s() * 1e6);
}

std::unique_ptr<VideoSource> rest_of(std::unique_ptr<VideoSource> source, std::int64_t start_us,
                                     const std::string& name, bool seek) {
  if (start_us == 0) return source;
  return std::make_unique<Rest>(std::move(source), start_us, name, seek);
}

std::unique_ptr<VideoSource> first_part_of(std::unique_ptr<VideoSource> source,
                                           std::int64_t duration_us) {
  if (duration_us == 0) return source;
  return std::make_unique<Limited>(std::move(source), duration_us);
}

VideoReader::VideoReader(const std::string& path, const ReadOptions& options) {
  if (options.frame_rate &&
      std::min(options.frame_rate->numerator, options.frame_rate->denominator) < 1)
    throw UsageError("the frame rate must be above zero");
  auto file = std::make_unique<InputFile>(path);
  source_ = is_plain_y4m(*file)
                ? read_y4m(std::move(file), options.warn, options.frame_rate)
                : read_with_ffmpeg(std::make_unique<Demuxer>(std::move(file)), options);
}

void VideoWriter::check_name(const std::string& path) {
  const std::string extension = video_extension_of(path);
  if (extension == ".mp4" || extension == ".mkv" || extension == ".y4m") return;
  throw UsageError(fmt::format("{}: the name of an output video must end in .mp4, .mkv or .y4m",
                               output_name(path)));
}

VideoWriter::VideoWriter(const std::string& path, const VideoFormat& format,
                         const WriteOptions& options)
    : width_(format.width), height_(format.height) {
  check_name(path);
  const std::string extension = video_extension_of(path);
  if (extension == ".mp4") {
    sink_ = write_mp4(path, format, options);
  } else if (extension == ".mkv") {
    sink_ = write_lossless_mkv(path, format, options);
  } else {
    sink_ = write_y4m(path, format, options.warn);
  }
}

void VideoWriter::push(Frame frame) {
  if (!frame.picture || frame.picture->width() != width_ || frame.picture->height() != height_) {
    throw UsageError(
        fmt::format("frame {} is not of the video's size, {}x{}", frame.index, width_, height_));
  }
  sink_->push(std::move(frame));
}

}  // namespace kdt
