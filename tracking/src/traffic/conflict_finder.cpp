#include <deque>

#include "traffic/ground/shape.h"
#include "traffic/road_user.h"

namespace kdt::traffic {
namespace {

RoadUser in_pixels(const RoadUser& user, const Camera& camera) {
  const Pose pose = in_pixels(Pose{user.position, user.velocity.value_or(Point{}),
                                   user.heading_deg.value_or(0), user.length, user.width},
                              camera);
  return {user.id,     pose.centre, pose.velocity,  pose.heading_deg,
          pose.length, pose.width,  user.class_name};
}

class ConflictFinder final : public TrafficStage {
 public:
  ConflictFinder(const Scene& scene, const ConflictOptions& options)
      : calibrated_(scene.calibration), options_(options), study_(new_study()) {}

  void push(TrafficFrame item, const Emit<TrafficFrame>& emit) override {
    // Positions under two guesses of the camera cannot be compared.
    if (camera_ && item.camera != camera_) {
      study_.flush();
      study_ = new_study();
    }
    camera_ = item.camera;
    TrafficInstant instant{item.frame.time_s()};
    for (const TrackedUser& user : item.users) {
      if (user.reliable) instant.users.push_back(road_user(user, user.ground));
    }
    held_.push_back(std::move(item));
    study_.push(std::move(instant));
    // One item stays, to carry the events that only the end of the stream closes.
    for (; measured_ > 0 && held_.size() > 1; --measured_) release(emit);
  }

  void flush(const Emit<TrafficFrame>& emit) override {
    study_.flush();
    while (!held_.empty()) release(emit);
  }

 private:
  ConflictStudy new_study() {
    ConflictOptions options = options_;
    // The tracker has filled every gap that it could.
    options.max_gap_s = 0;
    options.smooth_s = options.smooth_s.value_or(0);
    return {options,
            {[this](const TrafficInstant& instant, const auto& pairs) { mark(instant, pairs); },
             [this](const Conflict& conflict) { report(conflict); }}};
  }

  void mark(const TrafficInstant& instant, const std::vector<PairMeasure>& pairs) {
    TrafficFrame& item = held_[measured_++];
    item.hazards.clear();
    for (const PairMeasure& pair : pairs) {
      if (!pair.persistent) continue;
      const auto [first, second] = std::minmax(
          {std::stoi(instant.users[pair.first].id), std::stoi(instant.users[pair.second].id)});
      item.hazards.push_back({{first, second}, pair.ttc_s, pair.in_conflict});
    }
  }

  void report(Conflict conflict) {
    if (!calibrated_ && camera_) {
      conflict.first = in_pixels(conflict.first, *camera_);
      conflict.second = in_pixels(conflict.second, *camera_);
      conflict.position = camera_->pixel_of(conflict.position);
      conflict.drac.reset();
    }
    closed_.push_back(std::move(conflict));
  }

  void release(const Emit<TrafficFrame>& emit) {
    TrafficFrame item = std::move(held_.front());
    held_.pop_front();
    item.conflicts = std::exchange(closed_, {});
    emit(std::move(item));
  }

  bool calibrated_;
  ConflictOptions options_;
  ConflictStudy study_;
  std::shared_ptr<const Camera> camera_;
  std::deque<TrafficFrame> held_;
  /// How many of the held items have their hazards.
  std::size_t measured_ = 0;
  std::vector<Conflict> closed_;
};

}  // namespace
}  // namespace kdt::traffic

namespace kdt {

std::unique_ptr<TrafficStage> make_conflict_finder(const Scene& scene,
                                                   const ConflictOptions& options) {
  return std::make_unique<traffic::ConflictFinder>(scene, options);
}

}  // namespace kdt
