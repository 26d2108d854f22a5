#include <utility>

#include <fmt/core.h>

#include "archive/seeking.h"
#include "kdt/excerpt.h"
#include "kdt_support/coverage.h"

namespace kdt {
namespace {

class StretchVideo final : public VideoSource {
 public:
  StretchVideo(ClockStretch stretch, const ReadOptions& options)
      : stretch_(std::move(stretch)),
        warn_(options.warn),
        video_(stretch_.files.open(options)),
        coverage_(video_->format().frame_rate) {
    video_->skip_to(std::max<std::int64_t>(stretch_.from_us, 0));
    first_ = video_->next();
    while (first_ && first_->time_us + coverage_.shown_us(first_->duration_us) <=
                         stretch_.from_us + stored_time_error_us)
      first_ = video_->next();
    if (!first_ || is_after(*first_)) {
      throw Error(absence(stretch_.from_us, stretch_.to_us) +
                  (stretch_.start ? "; kdt info lists what was"
                                  : "; it has no clock, and so starts at 00:00:00"));
    }
    first_us_ = first_->time_us;
    // So that a late first frame shows as a gap.
    coverage_.add(stretch_.from_us, 0);
  }

  const VideoFormat& format() const override { return video_->format(); }

  SourceInfo info() const override {
    SourceInfo info = video_->info();
    const std::int64_t end_us =
        std::min(info.expected_duration_us, stretch_.to_us.value_or(INT64_MAX));
    info.expected_duration_us = std::max<std::int64_t>(end_us - first_us_, 0);
    info.skipped_us = first_us_;
    if (stretch_.start) info.set_clock(stretch_.start->after(static_cast<double>(first_us_) / 1e6));
    return info;
  }

  std::optional<Frame> next() override {
    if (has_ended_) return std::nullopt;
    std::optional<Frame> frame = first_ ? std::exchange(first_, {}) : video_->next();
    if (!frame || is_after(*frame)) {
      has_ended_ = true;
      if (stretch_.to_us) cover(*stretch_.to_us, 0);
      return std::nullopt;
    }
    cover(frame->time_us, frame->duration_us);
    if (stretch_.to_us && frame->time_us + frame->duration_us > *stretch_.to_us)
      frame->duration_us = coverage_.shown_us(frame->duration_us);
    frame->time_us -= first_us_;
    frame->index = frames_++;
    return frame;
  }

 private:
  bool is_after(const Frame& frame) const {
    return stretch_.to_us && frame.time_us >= *stretch_.to_us - stored_time_error_us;
  }

  std::string absence(std::int64_t from_us, std::optional<std::int64_t> to_us) const {
    const auto clock = [this](std::int64_t time_us) {
      const auto rounded_us = static_cast<double>(time_us + stored_time_error_us);
      return stretch_.start.value_or(ClockTime()).after(rounded_us / 1e6).text();
    };
    return fmt::format("{}: nothing was recorded from {} {}", stretch_.files.name(), clock(from_us),
                       to_us ? "to " + clock(*to_us) : "on");
  }

  void cover(std::int64_t time_us, std::int64_t duration_us) {
    const Coverage::Stretch last = coverage_.stretches().back();
    coverage_.add(time_us, duration_us);
    if (warn_ && coverage_.stretches().back().from_us != last.from_us)
      warn_(absence(last.to_us, time_us));
  }

  ClockStretch stretch_;
  WarningHandler warn_;
  std::unique_ptr<VideoSource> video_;
  Coverage coverage_;
  std::optional<Frame> first_;
  std::int64_t first_us_ = 0;
  std::int64_t frames_ = 0;
  bool has_ended_ = false;
};

}  // namespace

std::unique_ptr<VideoSource> open_stretch(const ClockStretch& stretch, const ReadOptions& options) {
  return std::make_unique<StretchVideo>(stretch, options);
}

}  // namespace kdt
