#include "kdt/privacy.h"
#include "privacy/cover.h"

namespace kdt {
namespace {

/// Outlasts any red light. A change of light that is mistaken for a vehicle only hides more.
constexpr double longest_wait_s = 900;
constexpr double live_warm_up_s = 2;

MotionDetectorOptions motion_options(bool live) {
  MotionDetectorOptions options{.longest_wait_s = longest_wait_s};
  if (live) options.warm_up_s = live_warm_up_s;
  return options;
}

class Anonymiser final : public TrafficStage {
 public:
  Anonymiser(const Scene& scene, bool live)
      : width_(scene.width),
        height_(scene.height),
        detector_(make_motion_detector({scene.width, scene.height}, motion_options(live))),
        finder_(scene) {}

  void push(TrafficFrame item, const Emit<TrafficFrame>& emit) override {
    Frame frame = item.frame;
    if (!frame.picture || frame.picture->width() != width_ || frame.picture->height() != height_)
      throw UsageError("the anonymiser needs pictures of the scene's size");
    waiting_.push_back(std::move(item));
    detector_->push(std::move(frame), [&](const TrafficFrame& motion) { release(motion, emit); });
  }

  void flush(const Emit<TrafficFrame>& emit) override {
    detector_->flush([&](const TrafficFrame& motion) { release(motion, emit); });
  }

  /// Earlier frames are still watched, so that a vehicle that stops in them stays hidden.
  void drop_before(std::int64_t time_us) { first_wanted_us_ = time_us; }

 private:
  void release(const TrafficFrame& motion, const Emit<TrafficFrame>& emit) {
    TrafficFrame item = std::move(waiting_.front());
    waiting_.pop_front();
    const privacy::Cover cover = finder_.cover_of(motion, item);
    if (item.frame.time_us < first_wanted_us_) return;
    item.frame.picture =
        std::make_shared<const Picture>(privacy::blurred(*item.frame.picture, cover));
    emit(std::move(item));
  }

  int width_;
  int height_;
  std::unique_ptr<Stage<Frame, TrafficFrame>> detector_;
  privacy::CoverFinder finder_;
  std::deque<TrafficFrame> waiting_;
  std::int64_t first_wanted_us_ = INT64_MIN;
};

/// Unlike resized(), this follows a video that was stretched to another shape.
Scene privacy_areas_in(const VideoFormat& format, const Scene& scene) {
  Scene areas{.width = format.width, .height = format.height, .privacy = scene.privacy};
  for (std::vector<Point>& polygon : areas.privacy) {
    for (Point& corner : polygon)
      corner = {corner.x * format.width / scene.width, corner.y * format.height / scene.height};
  }
  return areas;
}

class AnonymisedVideo final : public VideoSource {
 public:
  AnonymisedVideo(std::unique_ptr<VideoSource> video, const Scene& scene,
                  std::shared_ptr<const Sightings> sightings, double offset_s)
      : video_(std::move(video)),
        sightings_(std::move(sightings)),
        offset_s_(offset_s),
        anonymiser_(privacy_areas_in(video_->format(), scene), video_->info().live) {}

  const VideoFormat& format() const override { return video_->format(); }
  SourceInfo info() const override { return video_->info(); }
  void skip_to(std::int64_t time_us) override { anonymiser_.drop_before(time_us); }

  std::optional<Frame> next() override {
    const auto keep = [this](TrafficFrame item) { ready_.push_back(std::move(item.frame)); };
    while (ready_.empty() && !ended_) {
      std::optional<Frame> frame = video_->next();
      ended_ = !frame;
      if (frame) {
        anonymiser_.push(with_sightings(std::move(*frame)), keep);
      } else {
        anonymiser_.flush(keep);
      }
    }
    if (ready_.empty()) return std::nullopt;
    Frame frame = std::move(ready_.front());
    ready_.pop_front();
    return frame;
  }

 private:
  TrafficFrame with_sightings(Frame frame) const {
    TrafficFrame item{std::move(frame)};
    if (!sightings_) return item;
    const double time_s = item.frame.time_s() + offset_s_;
    std::vector<Detection>& detections = item.detections.emplace();
    for (const Box& box : sightings_->around(time_s, format().width, format().height))
      detections.push_back({box});
    return item;
  }

  std::unique_ptr<VideoSource> video_;
  std::shared_ptr<const Sightings> sightings_;
  double offset_s_;
  Anonymiser anonymiser_;
  std::deque<Frame> ready_;
  bool ended_ = false;
};

}  // namespace

std::unique_ptr<TrafficStage> make_anonymiser(const Scene& scene, bool live) {
  return std::make_unique<Anonymiser>(scene, live);
}

std::unique_ptr<VideoSource> anonymised(std::unique_ptr<VideoSource> video, const Scene& scene,
                                        std::shared_ptr<const Sightings> sightings,
                                        double offset_s) {
  if (!scene.privacy.empty() && std::min(scene.width, scene.height) <= 0)
    throw UsageError("a scene with privacy polygons needs its size");
  return std::make_unique<AnonymisedVideo>(std::move(video), scene, std::move(sightings), offset_s);
}

}  // namespace kdt
