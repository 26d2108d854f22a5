#include <map>

#include "conflicts/impacts.h"
#include "traffic/ground/camera.h"
#include "traffic/road_user.h"

namespace kdt::traffic {
namespace {

/// Under a guessed camera, speeds are wrong by about this share, in different ways in different
/// parts of the picture, and places by this much.
constexpr double guessed_speed_share = 0.08;
constexpr double guessed_place_m = 0.2;
/// Boxes hardly tell a steep view of short cars from a shallow one of long cars, so the line of
/// sight has this much more, and headings are skewed.
constexpr double guessed_depth_m = 0.7;
constexpr double guessed_heading_deg = 5;
/// No encounter that is still open has its worst moment further back.
constexpr double memory_s = 60;

/// What is measured of a pair within this time of its impact is part of that.
constexpr double impact_reach_s = 3;
constexpr double even_odds = 0.5;

RoadUser in_pixels(const RoadUser& user, const Camera& camera) {
  RoadUser seen = with_pose(user, in_pixels(pose_of(user), camera));
  if (!user.heading_deg) seen.heading_deg.reset();
  return seen;
}

class ConflictFinder final : public TrafficStage {
 public:
  ConflictFinder(const Scene& scene, const ConflictFinderOptions& options)
      : calibrated_(scene.calibration),
        options_(options),
        study_(new_study()),
        evidence_(options.study) {}

  void push(TrafficFrame item, const Emit<TrafficFrame>& emit) override {
    if (!item.camera) throw UsageError("the conflict finder must come after a locator");
    // Positions under two guesses of the camera cannot be compared.
    if (camera_ && item.camera != camera_) {
      flush(emit);
      study_ = new_study();
      evidence_ = Evidence(options_.study);
    }
    camera_ = item.camera;
    const double time_s = item.frame.time_s();
    TrafficInstant instant{time_s};
    for (const TrackedUser& user : item.users) {
      if (user.reliable) instant.users.push_back(measured(user));
    }
    evidence_.record(instant);
    add_impacts(impact_finder_.push(instant, evidence_));
    // The study only measures. It lags, and the evidence here has seen further.
    for (RoadUser& user : instant.users) user.error.reset();
    held_.push_back(std::move(item));
    study_.push(std::move(instant));
    // One item stays, to carry the events that only the end of the stream closes.
    while (held_.size() > 1 && !measures_.empty() && is_settled(time_s)) release(emit);
  }

  void flush(const Emit<TrafficFrame>& emit) override {
    add_impacts(impact_finder_.flush(evidence_));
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

  /// What is shown of a pair for as long as it stays on a collision course.
  struct Belief {
    std::optional<bool> hazard;
    std::optional<bool> conflict;
  };

  RoadUser measured(const TrackedUser& tracked) const {
    RoadUser user = road_user(tracked, tracked.ground);
    PoseError& error = user.error.emplace(tracked.error);
    if (!calibrated_) {
      // A guessed camera stands above the origin.
      const Point away = direction_of(heading_of(tracked.ground.centre));
      const Point forward = direction_of(tracked.ground.heading_deg);
      error.along = std::hypot(error.along, guessed_place_m, guessed_depth_m * dot(away, forward));
      error.across =
          std::hypot(error.across, guessed_place_m, guessed_depth_m * cross(away, forward));
      error.heading_deg = std::hypot(error.heading_deg, guessed_heading_deg);
      error.speed = std::hypot(error.speed, guessed_speed_share * norm(tracked.ground.velocity));
    }
    return user;
  }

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
    options.min_confidence = 0;
    return {options,
            {[this](const TrafficInstant& instant, const auto& pairs) { record(instant, pairs); },
             [this](const Conflict& conflict) { close(conflict); }}};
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

  void add_impacts(const std::vector<Conflict>& impacts) {
    for (const Conflict& impact : impacts) {
      impacts_.push_back(impact);
      closed_.push_back(in_scene_units(impact));
    }
  }

  /// The impact that a pair's measurements in a span of time belong to, if any.
  const Conflict* impact_near(UserPair pair, double from_s, double to_s) const {
    const auto found = std::ranges::find_if(impacts_, [&](const Conflict& impact) {
      return pair_of(impact.first, impact.second) == pair &&
             from_s < impact.end_s + impact_reach_s && to_s > impact.start_s - impact_reach_s;
    });
    return found == impacts_.end() ? nullptr : &*found;
  }

  /// An encounter that ends in an impact is listed once: as that, unless it is in doubt and the
  /// near miss is less so.
  void close(Conflict conflict) {
    evidence_.judge(conflict);
    const UserPair pair = pair_of(conflict.first, conflict.second);
    if (const Conflict* impact = impact_near(pair, conflict.start_s, conflict.end_s)) {
      const double enough = std::max(even_odds, options_.study.min_confidence);
      if (impact->confidence >= std::min(conflict.confidence, enough)) return;
      std::erase_if(closed_, [&](const Conflict& listed) {
        return listed.time_s == impact->time_s && pair_of(listed.first, listed.second) == pair;
      });
    }
    closed_.push_back(in_scene_units(std::move(conflict)));
  }

  bool is_confident(double confidence) const { return confidence >= options_.study.min_confidence; }

  /// The oldest held item's hazard as an event, for the evidence to judge.
  Conflict moment_of(const Hazard& hazard) const {
    const TrafficFrame& item = held_.front();
    const double time_s = item.frame.time_s();
    return {.first = measured(item.user(hazard.pair.first)),
            .second = measured(item.user(hazard.pair.second)),
            .start_s = time_s,
            .end_s = time_s,
            .time_s = time_s,
            .ttc_s = hazard.ttc_s};
  }

  /// Red agrees with the list of events wherever the event is over by now.
  bool is_believed_conflict(const Hazard& hazard) const {
    const double time_s = held_.front().frame.time_s();
    const Conflict* impact = impact_near(hazard.pair, time_s, time_s);
    if (impact && is_confident(impact->confidence)) return true;
    for (const Conflict& event : closed_) {
      if (pair_of(event.first, event.second) == hazard.pair && event.start_s <= time_s &&
          time_s <= event.end_s)
        return is_confident(event.confidence);
    }
    Conflict moment = moment_of(hazard);
    evidence_.judge(moment);
    return is_confident(moment.confidence);
  }

  void add_touching(std::vector<Hazard>& hazards) const {
    const TrafficFrame& item = held_.front();
    const double time_s = item.frame.time_s();
    for (const Conflict& impact : impacts_) {
      const UserPair pair = pair_of(impact.first, impact.second);
      const auto is_here = [&](int id) {
        return std::ranges::binary_search(item.users, id, {}, &TrackedUser::id);
      };
      if (time_s < impact.start_s || time_s > impact.end_s || !is_confident(impact.confidence) ||
          !is_here(pair.first) || !is_here(pair.second))
        continue;
      std::erase_if(hazards, [&](const Hazard& hazard) { return hazard.pair == pair; });
      hazards.insert(std::ranges::lower_bound(hazards, pair, {}, &Hazard::pair), {pair, 0, true});
    }
  }

  std::vector<Hazard> believed_hazards() {
    const Measures& measures = measures_.front();
    std::erase_if(beliefs_, [&](const auto& entry) { return !measures.contains(entry.first); });
    std::vector<Hazard> hazards;
    for (const auto& [pair, measure] : measures) {
      if (!measure.persistent) continue;
      Hazard hazard{pair, measure.ttc_s, measure.in_conflict};
      Belief& belief = beliefs_[pair];
      // Without hindsight, what is not believed yet may be a moment later.
      const auto is_open = [&](std::optional<bool> verdict) {
        return !verdict || (!*verdict && !has_hindsight());
      };
      if (hazard.in_conflict && is_open(belief.conflict))
        belief.conflict = is_believed_conflict(hazard);
      if (is_open(belief.hazard))
        belief.hazard = is_confident(evidence_.plausibility(moment_of(hazard)));
      if (hazard.in_conflict ? belief.conflict == true : belief.hazard == true)
        hazards.push_back(hazard);
    }
    add_touching(hazards);
    return hazards;
  }

  void release(const Emit<TrafficFrame>& emit) {
    std::vector<Hazard> hazards = believed_hazards();
    TrafficFrame item = std::move(held_.front());
    held_.pop_front();
    measures_.pop_front();
    const double time_s = item.frame.time_s();
    item.hazards = std::move(hazards);
    item.conflicts.clear();
    std::erase_if(closed_, [&](const Conflict& conflict) {
      if (conflict.end_s > time_s && !held_.empty()) return false;
      if (is_confident(conflict.confidence)) item.conflicts.push_back(conflict);
      return true;
    });
    std::erase_if(impacts_, [&](const Conflict& old) { return old.end_s < time_s - memory_s; });
    evidence_.keep_for(time_s - memory_s);
    emit(std::move(item));
  }

  bool calibrated_;
  ConflictFinderOptions options_;
  ConflictStudy study_;
  Evidence evidence_;
  ImpactFinder impact_finder_;
  /// The recent ones, in metres.
  std::vector<Conflict> impacts_;
  std::shared_ptr<const Camera> camera_;
  std::deque<TrafficFrame> held_;
  /// For as many of the held items as the study has reached.
  std::deque<Measures> measures_;
  std::map<UserPair, Belief> beliefs_;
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
