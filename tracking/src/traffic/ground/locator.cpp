#include <deque>

#include "traffic/ground/camera_guess.h"
#include "traffic/ground/mending.h"
#include "traffic/ground/turning_back.h"

namespace kdt::traffic {
namespace {

/// Tracks are solved for this share of the look-ahead at a time, so the rest is always known.
constexpr double batch_share = 0.5;
/// A track is joined to another only once this much of it is known.
constexpr double mending_evidence_s = 1;

/// A copy of a frame shows where everybody was, not where they are, unless nothing moves for
/// longer.
constexpr double longest_repeat_s = 1.1;

class Locator final : public TrafficStage {
 public:
  Locator(const Scene& scene, const LocatorOptions& options)
      : scene_(scene), look_ahead_s_(options.look_ahead_s), splits_(options.split_tracks) {
    if (scene.calibration) {
      camera_ = std::make_shared<Camera>(*scene.calibration, scene.width, scene.height,
                                         scene.pixel_aspect);
    } else {
      guess_.emplace(scene);
    }
  }

  void push(TrafficFrame item, const Emit<TrafficFrame>& emit) override {
    if (item.view != view_) change_view(item.view, emit);
    if (view_ != 0 && !guess_) item.users.clear();
    for (TrackedUser& user : item.users) user.id = own_id_of(user.id);
    observe(item);
    newest_s_ = item.frame.time_s();
    held_.push_back(std::move(item));
    while (!held_.empty() && held_.front().frame.time_s() <= newest_s_ - look_ahead_s_)
      release(emit);
  }

  void flush(const Emit<TrafficFrame>& emit) override {
    if (!held_.empty()) solve(HUGE_VAL, HUGE_VAL);
    while (!held_.empty()) release(emit);
  }

 private:
  void change_view(int view, const Emit<TrafficFrame>& emit) {
    flush(emit);
    view_ = view;
    tracks_.clear();
    owners_.clear();
    own_ids_.clear();
    solved_until_s_ = -HUGE_VAL;
    if (guess_) guess_.emplace(scene_);
  }

  int own_id_of(int trackers_id) {
    const int id =
        own_ids_.try_emplace(trackers_id, has_split_ ? last_id_ + 1 : trackers_id).first->second;
    last_id_ = std::max(last_id_, id);
    return id;
  }

  int owner_of(int id) const {
    const auto owner = owners_.find(id);
    return owner == owners_.end() ? id : owner->second;
  }

  void observe(const TrafficFrame& item) {
    if (guess_ && !item.repeated) guess_->observe(item.users);
    // A double counts only where the track that it belongs to is absent.
    for (const bool doubles : {false, true}) {
      for (const TrackedUser& user : item.users) {
        const int id = owner_of(user.id);
        if (doubles != (id != user.id)) continue;
        GroundTrack& track = tracks_[id];
        const double time_s = item.frame.time_s();
        if (item.repeated && time_s - track.last_s() < longest_repeat_s) continue;
        track.add(time_s, user, sighting_of(user, item.users, picture_box(scene_)));
      }
    }
  }

  /// New tracks have the highest ids, so the loop comes to them too.
  void split_tracks() {
    for (auto& [id, track] : tracks_) {
      const auto tip = turning_back(*camera_, track.solid().knots);
      if (!tip) continue;
      const int new_id = ++last_id_;
      has_split_ = true;
      (tracks_[new_id] = track.split_after(*tip)).solve(*camera_);
      track.solve(*camera_);
      for (auto& [trackers_id, own_id] : own_ids_) {
        if (owner_of(own_id) == id) own_id = new_id;
      }
      for (TrafficFrame& item : held_) {
        for (TrackedUser& user : item.users) {
          if (item.frame.time_s() > track.last_s() && owner_of(user.id) == id) user.id = new_id;
        }
      }
    }
  }

  void solve(double until_s, double known_s) {
    if (guess_ && guess_->camera() != camera_) {
      camera_ = guess_->camera();
      for (auto& [id, track] : tracks_) track.start_again();
    }
    std::erase_if(tracks_, [&](const auto& entry) {
      return entry.second.last_s() < released_s_ - longest_gap_s;
    });
    std::erase_if(own_ids_,
                  [&](const auto& entry) { return !tracks_.contains(owner_of(entry.second)); });
    std::erase_if(owners_, [&](const auto& entry) { return !tracks_.contains(entry.second); });
    for (auto& [id, track] : tracks_) track.solve(*camera_);
    if (splits_) split_tracks();
    const double mendable_s = std::min(until_s + longest_gap_s, known_s - mending_evidence_s);
    for (const auto& [gone, owner] : mend(*camera_, tracks_, released_s_, mendable_s)) {
      for (auto& [id, its_owner] : owners_) {
        if (its_owner == gone) its_owner = owner;
      }
      owners_[gone] = owner;
    }
    solved_until_s_ = until_s;
  }

  /// One for each road user, under its final id, and with those between two fragments.
  std::vector<TrackedUser> mended_users(std::vector<TrackedUser> tracked, double time_s) const {
    std::map<int, TrackedUser> users;
    for (TrackedUser& user : tracked) {
      const int id = owner_of(user.id);
      const auto [place, is_new] = users.try_emplace(id, user);
      if (!is_new) {
        const Box outline = tracks_.at(id).outline_at(*camera_, time_s);
        if (overlap(user.box, outline) > overlap(place->second.box, outline))
          place->second = std::move(user);
      }
      place->second.id = id;
    }
    for (const auto& [id, track] : tracks_) {
      if (users.contains(id) || !track.bridges(time_s)) continue;
      const Box box = track.outline_at(*camera_, time_s);
      if (box.width() >= 1 && box.height() >= 1)
        users[id] = {.id = id, .box = box, .seen = false, .confidence = 0};
    }
    tracked.clear();
    for (auto& [id, user] : users) tracked.push_back(std::move(user));
    return tracked;
  }

  void release(const Emit<TrafficFrame>& emit) {
    TrafficFrame item = std::move(held_.front());
    held_.pop_front();
    const double time_s = item.frame.time_s();
    if (time_s >= solved_until_s_) solve(time_s + batch_share * look_ahead_s_, newest_s_);
    item.users = mended_users(std::move(item.users), time_s);
    for (TrackedUser& user : item.users) {
      GroundTrack& track = tracks_.at(user.id);
      track.describe(*camera_, time_s, user);
      track.leave_behind(time_s);
      user.footprint = guess_ ? in_pixels(user.ground, *camera_) : user.ground;
      user.kind = track.checked_kind();
      if (user.kind.empty() && !guess_) user.kind = track.solid().usual->kind;
    }
    released_s_ = time_s;
    item.camera = camera_;
    emit(std::move(item));
  }

  Scene scene_;
  double look_ahead_s_;
  bool splits_;
  std::optional<CameraGuess> guess_;
  std::shared_ptr<const Camera> camera_;
  int view_ = 0;
  GroundTracks tracks_;
  /// By the tracker's ids, which they equal until the first track is split.
  std::map<int, int> own_ids_;
  int last_id_ = 0;
  bool has_split_ = false;
  /// For each id that was a fragment or a double, the id that it now has.
  std::map<int, int> owners_;
  std::deque<TrafficFrame> held_;
  double newest_s_ = 0;
  double solved_until_s_ = -HUGE_VAL;
  double released_s_ = -HUGE_VAL;
};

}  // namespace
}  // namespace kdt::traffic

namespace kdt {

std::unique_ptr<TrafficStage> make_locator(const Scene& scene, const LocatorOptions& options) {
  return std::make_unique<traffic::Locator>(scene, options);
}

}  // namespace kdt
