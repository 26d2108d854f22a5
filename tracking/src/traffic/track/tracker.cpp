#include "traffic/detect/foreground.h"
#include "traffic/track/hindsight.h"

namespace kdt::traffic {
namespace {

class Tracker final : public TrafficStage {
 public:
  Tracker(const Scene& scene, const TrackerOptions& options)
      : look_ahead_s_(options.look_ahead_s),
        boxes_(scene, options.start_from_motion),
        hindsight_(picture_box(scene)) {}

  void push(TrafficFrame item, const Emit<TrafficFrame>& emit) override {
    const double time_s = item.frame.time_s();
    if (!item.repeated && !(item.foreground && item.foreground->astray)) {
      const auto blobs =
          item.foreground ? std::span(item.foreground->blobs) : std::span<const Blob>();
      hindsight_.record(time_s, boxes_.step(item, blobs));
    }
    item.foreground.reset();
    held_.push_back(std::move(item));
    while (!held_.empty() && held_.front().frame.time_s() <= time_s - look_ahead_s_) release(emit);
  }

  void flush(const Emit<TrafficFrame>& emit) override {
    while (!held_.empty()) release(emit);
  }

 private:
  void release(const Emit<TrafficFrame>& emit) {
    TrafficFrame item = std::move(held_.front());
    held_.pop_front();
    if (!item.repeated) source_s_ = item.frame.time_s();
    item.users = hindsight_.users_at(item.frame.time_s(), source_s_);
    emit(std::move(item));
  }

  double look_ahead_s_;
  BoxTracker boxes_;
  Hindsight hindsight_;
  std::deque<TrafficFrame> held_;
  double source_s_ = 0;
};

}  // namespace
}  // namespace kdt::traffic

namespace kdt {

std::unique_ptr<TrafficStage> make_tracker(const Scene& scene, const TrackerOptions& options) {
  return std::make_unique<traffic::Tracker>(scene, options);
}

}  // namespace kdt
