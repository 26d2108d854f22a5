#include <map>

#include "traffic/ground/camera.h"
#include "traffic/reaction.h"
#include "traffic/road_user.h"

namespace kdt::traffic {
namespace {

/// A shorter post-encroachment time is an overlap, which is a collision or a wrong footprint.
constexpr double least_pet_s = 0.1;

RoadUser in_pixels(const RoadUser& user, const Camera& camera) {
  return with_pose(user, in_pixels(pose_of(user), camera));
}

class ConflictFinder final : public TrafficStage {
 public:
  ConflictFinder(const Scene& scene, const ConflictFinderOptions& options)
      : calibrated_(scene.calibration), options_(options), study_(new_study()) {}

  void push(TrafficFrame item, const Emit<TrafficFrame>& emit) override {
    if (!item.camera) throw UsageError("the conflict finder must come after a locator");
    // Positions under two guesses of the camera cannot be compared.
    if (camera_ && item.camera != camera_) {
      study_.flush();
      study_ = new_study();
    }
    camera_ = item.camera;
    const double time_s = item.frame.time_s();
    TrafficInstant instant{time_s};
    for (const TrackedUser& user : item.users) {
      if (user.reliable) instant.users.push_back(road_user(user, user.ground));
    }
    held_.push_back(std::move(item));
    study_.push(std::move(instant));
    // One item stays, to carry the events that only the end of the stream closes.
    while (held_.size() > 1 && !measures_.empty() && is_settled(time_s)) release(emit);
  }

  void flush(const Emit<TrafficFrame>& emit) override {
    study_.flush();
    while (!held_.empty()) release(emit);
  }

 private:
  struct Measure {
    double ttc_s;
    bool persistent;
    bool in_conflict;
  };
  using Measures = std::map<UserPair, Measure>;

  /// When a pair's hazard was last believed, and when it was last red.
  struct Belief {
    double hazard_s = -HUGE_VAL;
    double conflict_s = -HUGE_VAL;
  };

  bool has_hindsight() const { return options_.look_ahead_s > 0; }

  bool is_settled(double newest_s) const {
    if (!has_hindsight()) return true;
    const double oldest_s = held_.front().frame.time_s();
    return newest_s - oldest_s >= options_.look_ahead_s &&
           held_[measures_.size() - 1].frame.time_s() - oldest_s >= options_.study.persistence_s;
  }

  ConflictStudy new_study() {
    ConflictOptions options = options_.study;
    // The tracker has filled every gap that it could, and the locator has smoothed.
    options.max_gap_s = 0;
    options.smooth_s = options.smooth_s.value_or(0);
    return {options,
            {[this](const TrafficInstant& instant, const auto& pairs) { record(instant, pairs); },
             [this](const Conflict& conflict) { closed_.push_back(in_scene_units(conflict)); }}};
  }

  /// A pair is believed only once it has lasted, so the mark is carried back to where it began.
  void record(const TrafficInstant& instant, const std::vector<PairMeasure>& pairs) {
    Measures& newest = measures_.emplace_back();
    for (const PairMeasure& measure : pairs) {
      const UserPair pair = pair_of(instant.users[measure.first], instant.users[measure.second]);
      newest[pair] = {measure.ttc_s, measure.persistent, measure.in_conflict};
      bool red = measure.in_conflict;
      for (auto earlier = measures_.rbegin(); measure.persistent && earlier != measures_.rend();
           ++earlier) {
        const auto found = earlier->find(pair);
        if (found == earlier->end()) break;
        red = red && found->second.ttc_s < options_.study.ttc_s;
        found->second = {found->second.ttc_s, true, red || found->second.in_conflict};
      }
    }
  }

  Conflict in_scene_units(Conflict conflict) const {
    if (calibrated_) return conflict;
    conflict.first = in_pixels(conflict.first, *camera_);
    conflict.second = in_pixels(conflict.second, *camera_);
    conflict.position = camera_->pixel_of(conflict.position);
    conflict.drac.reset();
    return conflict;
  }

  std::vector<Hazard> believed_hazards() {
    const double time_s = held_.front().frame.time_s();
    const double speed_error = calibrated_ ? 0.12 : 0.25;
    std::vector<Hazard> hazards;
    for (const auto& [pair, measure] : measures_.front()) {
      if (!measure.persistent) continue;
      const Hazard hazard{pair, measure.ttc_s, measure.in_conflict};
      Belief& belief = beliefs_[pair];
      const bool goes_on =
          (hazard.in_conflict ? belief.conflict_s : belief.hazard_s) == released_s_;
      if (has_hindsight() && !goes_on &&
          !is_borne_out(hazard, held_, options_.study.prediction, speed_error))
        continue;
      belief.hazard_s = time_s;
      if (hazard.in_conflict) belief.conflict_s = time_s;
      hazards.push_back(hazard);
    }
    released_s_ = time_s;
    return hazards;
  }

  /// The event without what was not believed of it; nothing if that leaves no conflict.
  std::optional<Conflict> believed(Conflict conflict) {
    if (conflict.ttc_s.value_or(HUGE_VAL) < options_.study.ttc_s) {
      if (beliefs_[pair_of(conflict.first, conflict.second)].conflict_s >= conflict.start_s)
        return conflict;
      if (conflict.type != ConflictType::crossing) return std::nullopt;
      conflict.ttc_s.reset();
      conflict.drac.reset();
    }
    // Under a guessed camera, a shallow merge cannot be told from two lanes side by side.
    if (!calibrated_ && conflict.angle_deg < 30) return std::nullopt;
    const double pet_s = conflict.pet_s.value_or(0);
    return pet_s >= least_pet_s && pet_s < options_.study.pet_s ? std::optional(conflict)
                                                                : std::nullopt;
  }

  void release(const Emit<TrafficFrame>& emit) {
    std::vector<Hazard> hazards = believed_hazards();
    TrafficFrame item = std::move(held_.front());
    held_.pop_front();
    measures_.pop_front();
    item.hazards = std::move(hazards);
    item.conflicts.clear();
    std::erase_if(closed_, [&](const Conflict& conflict) {
      if (conflict.end_s > released_s_ && !held_.empty()) return false;
      if (const auto event = believed(conflict)) item.conflicts.push_back(*event);
      return true;
    });
    // Long enough for any encounter to have been closed.
    constexpr double memory_s = 120;
    std::erase_if(beliefs_, [&](const auto& entry) {
      return entry.second.hazard_s < released_s_ - memory_s;
    });
    emit(std::move(item));
  }

  bool calibrated_;
  ConflictFinderOptions options_;
  ConflictStudy study_;
  std::shared_ptr<const Camera> camera_;
  std::deque<TrafficFrame> held_;
  /// For as many of the held items as the study has reached.
  std::deque<Measures> measures_;
  std::map<UserPair, Belief> beliefs_;
  double released_s_ = HUGE_VAL;
  std::vector<Conflict> closed_;
};

}  // namespace
}  // namespace kdt::traffic

namespace kdt {

std::unique_ptr<TrafficStage> make_conflict_finder(const Scene& scene,
                                                   const ConflictFinderOptions& options) {
  return std::make_unique<traffic::ConflictFinder>(scene, options);
}

}  // namespace kdt
