#pragma once

/// Stages that let the analysis look far ahead without holding the pictures of all those frames.

#include "kdt/traffic.h"
#include "kdt/video.h"

namespace kdt::traffic {

class PictureDropper final : public TrafficStage {
 public:
  void push(TrafficFrame item, const Emit<TrafficFrame>& emit) override {
    item.frame.picture.reset();
    item.frame.sound.reset();
    emit(std::move(item));
  }
};

/// Gives each item the frame that has its time, from a reading of the video that keeps pace.
class PictureRestorer final : public TrafficStage {
 public:
  explicit PictureRestorer(VideoSource& video) : video_(video) {}

  /// Items whose frames were lost to damage are left out.
  void push(TrafficFrame item, const Emit<TrafficFrame>& emit) override {
    // A file may keep times only to the millisecond.
    constexpr std::int64_t slack_us = 1000;
    if (!frame_) frame_ = video_.next();
    while (frame_ && frame_->time_us < item.frame.time_us - slack_us) frame_ = video_.next();
    if (!frame_ || frame_->time_us > item.frame.time_us + slack_us) return;
    item.frame = std::move(*frame_);
    frame_.reset();
    emit(std::move(item));
  }

 private:
  VideoSource& video_;
  std::optional<Frame> frame_;
};

}  // namespace kdt::traffic
