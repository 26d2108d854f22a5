#include "traffic/ground/camera_guess.h"
#include "traffic/ground/ground_track.h"

namespace kdt::traffic {
namespace {

/// Whether so much of it is behind a nearer road user that its box says little of where it is.
bool is_hidden(const TrackedUser& user, const std::vector<TrackedUser>& users) {
  return std::ranges::any_of(users, [&](const TrackedUser& other) {
    return other.box.bottom > user.box.bottom && share_inside(user.box, other.box) > 0.4;
  });
}

class Locator final : public TrafficStage {
 public:
  Locator(const Scene& scene, const LocatorOptions& options) : look_ahead_s_(options.look_ahead_s) {
    if (scene.calibration) {
      camera_ = std::make_shared<Camera>(*scene.calibration, scene.width, scene.height);
    } else {
      guess_.emplace(scene);
    }
  }

  void push(TrafficFrame item, const Emit<TrafficFrame>& emit) override {
    const double time_s = item.frame.time_s();
    if (guess_) guess_->observe(item.users);
    for (const TrackedUser& user : item.users) tracks_[user.id].add(time_s, user);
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
    const double time_s = item.frame.time_s();
    if (guess_ && guess_->camera() != camera_) {
      camera_ = guess_->camera();
      for (auto& [id, track] : tracks_) track.start_again();
    }
    for (TrackedUser& user : item.users) {
      GroundTrack& track = tracks_.at(user.id);
      track.locate(*camera_, time_s, user);
      user.reliable = user.reliable && !is_hidden(user, item.users);
      user.footprint = guess_ ? in_pixels(user.ground, *camera_) : user.ground;
      if (user.kind.empty() && !guess_) user.kind = track.kind_by_size();
    }
    constexpr double memory_s = 4;
    std::erase_if(
        tracks_, [&](const auto& entry) { return entry.second.last_time_s() < time_s - memory_s; });
    item.camera = camera_;
    emit(std::move(item));
  }

  double look_ahead_s_;
  std::optional<CameraGuess> guess_;
  std::shared_ptr<const Camera> camera_;
  std::map<int, GroundTrack> tracks_;
  std::deque<TrafficFrame> held_;
};

}  // namespace
}  // namespace kdt::traffic

namespace kdt {

std::unique_ptr<TrafficStage> make_locator(const Scene& scene, const LocatorOptions& options) {
  return std::make_unique<traffic::Locator>(scene, options);
}

}  // namespace kdt
