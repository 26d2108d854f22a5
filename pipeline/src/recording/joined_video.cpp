#include "recording/joined_video.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include <fmt/core.h>

#include "kdt_support/pictures.h"
#include "media/sound.h"
#include "recording/joins.h"

namespace kdt {
namespace {

/// The files' lengths, or more if their clocks show gaps.
std::int64_t expected_duration_us(const std::vector<RecordingFile>& files) {
  std::int64_t sum_us = 0;
  for (const RecordingFile& file : files) sum_us += file.expected_duration_us;
  const auto& first = files.front().start;
  const auto& last = files.back().start;
  if (!first || !last) return sum_us;
  return std::max<std::int64_t>(sum_us, std::llround((last->utc_s() - first->utc_s()) * 1e6) +
                                            files.back().expected_duration_us);
}

class JoinedVideo final : public VideoSource {
 public:
  JoinedVideo(const std::vector<RecordingFile>& files, const JoinOptions& join, ReadOptions options)
      : open_(join.open),
        options_(std::move(options)),
        joins_(files, options_.warn),
        part_(open_(joins_.file().path, options_)),
        format_(part_->format()),
        info_(part_->info()) {
    const auto& start = join.starts.empty() ? files.front().start : join.starts.front();
    if (start) info_.set_clock(start);
    if (files.size() > 1) info_.expected_duration_us = expected_duration_us(files);
  }

  const VideoFormat& format() const override { return format_; }

  SourceInfo info() const override {
    SourceInfo info = info_;
    info.video_bytes = earlier_bytes_ + part_->info().video_bytes;
    return info;
  }

  void skip_to(std::int64_t time_us) override {
    wanted_us_ = time_us;
    if (time_us > joins_.offset_us()) part_->skip_to(time_us - joins_.offset_us());
  }

  std::optional<Frame> next() override {
    while (true) {
      std::optional<Frame> frame = part_->next();
      if (!frame) {
        if (!joins_.advance()) return std::nullopt;
        open_next();
        continue;
      }
      // An archive seeks only once it has begun.
      if (std::exchange(just_opened_, false)) skip_to(wanted_us_);
      if (joins_.place(*frame)) return fitted(std::move(*frame));
    }
  }

 private:
  void warn(const std::string& message) const {
    if (options_.warn) options_.warn(fmt::format("{}: {}", joins_.file().path, message));
  }

  void open_next() {
    earlier_bytes_ += part_->info().video_bytes;
    part_ = open_(joins_.file().path, options_);
    just_opened_ = true;
    const VideoFormat& own = part_->format();
    if (own.width != format_.width || own.height != format_.height) {
      warn(fmt::format("its pictures of {}x{} are scaled to the first file's {}x{}", own.width,
                       own.height, format_.width, format_.height));
    }
    sound_fits_ = same_codecs(own.sound.get(), format_.sound.get());
    if (own.sound && !sound_fits_) warn("its sound is not like the first file's, and is left out");
  }

  Frame fitted(Frame frame) const {
    if (frame.picture->width() != format_.width || frame.picture->height() != format_.height ||
        frame.colour.full_range != format_.colour.full_range ||
        frame.colour.matrix != format_.colour.matrix) {
      frame.picture = std::make_shared<Picture>(convert_picture(
          *frame.picture, frame.colour, format_.width, format_.height, format_.colour));
    }
    frame.colour = format_.colour;
    if (!sound_fits_) frame.sound = nullptr;
    return frame;
  }

  decltype(JoinOptions::open) open_;
  ReadOptions options_;
  Joins joins_;
  std::unique_ptr<VideoSource> part_;
  VideoFormat format_;
  SourceInfo info_;
  std::int64_t earlier_bytes_ = 0;
  std::int64_t wanted_us_ = 0;
  bool just_opened_ = true;
  bool sound_fits_ = true;
};

}  // namespace

std::unique_ptr<VideoSource> read_joined(const std::vector<RecordingFile>& files,
                                         const JoinOptions& join, const ReadOptions& options) {
  return std::make_unique<JoinedVideo>(files, join, options);
}

}  // namespace kdt
