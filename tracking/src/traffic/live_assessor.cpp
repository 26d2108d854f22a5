#include "traffic/live_assessor.h"

#include <deque>
#include <map>

#include "traffic/boxes.h"

namespace kdt::traffic {
namespace {

/// How far the events' locator and finder look ahead. Each adds to an event's delay.
constexpr double smoothing_s = 4;
constexpr double path_s = 2;

/// A locator and the finder after it.
class Assessor {
 public:
  Assessor(const Scene& scene, const LocatorOptions& locator, const ConflictFinderOptions& finder)
      : locator_(make_locator(scene, locator)), finder_(make_conflict_finder(scene, finder)) {}

  void push(TrafficFrame item, const Emit<TrafficFrame>& emit) {
    locator_->push(std::move(item), to_finder(emit));
  }

  void flush(const Emit<TrafficFrame>& emit) {
    locator_->flush(to_finder(emit));
    finder_->flush(emit);
  }

 private:
  Emit<TrafficFrame> to_finder(const Emit<TrafficFrame>& emit) {
    return [this, &emit](TrafficFrame item) { finder_->push(std::move(item), emit); };
  }

  std::unique_ptr<TrafficStage> locator_;
  std::unique_ptr<TrafficStage> finder_;
};

/// A locator that looks ahead joins tracks, but the camera's tables have long had the tracker's
/// ids. This puts those back into the events.
class TrackerIds {
 public:
  void add(const TrafficFrame& tracked) { waiting_.push_back(tracked.users); }

  /// For each item that was added, in order.
  void restore(TrafficFrame& located) {
    const double time_s = located.frame.time_s();
    for (const TrackedUser& user : located.users) {
      for (const TrackedUser& tracked : waiting_.front()) {
        if (sides_of(tracked.box) == sides_of(user.box))
          last_times_s_[std::to_string(user.id)][tracked.id] = time_s;
      }
    }
    waiting_.pop_front();
    for (Conflict& event : located.conflicts) {
      for (RoadUser* user : {&event.first, &event.second}) user->id = id_at(user->id, event.time_s);
    }
    std::erase_if(last_times_s_, [&](const auto& entry) {
      return std::ranges::all_of(entry.second,
                                 [&](const auto& part) { return part.second < time_s - memory_s; });
    });
  }

 private:
  /// Every event is listed by this long after its road users were last seen.
  static constexpr double memory_s = 60;

  /// Ids grow, so it is the first that has not ended by then.
  std::string id_at(const std::string& joined, double time_s) const {
    const auto parts = last_times_s_.find(joined);
    if (parts == last_times_s_.end()) return joined;
    for (const auto& [id, last_s] : parts->second) {
      if (last_s >= time_s) return std::to_string(id);
    }
    return std::to_string(parts->second.rbegin()->first);
  }

  std::deque<std::vector<TrackedUser>> waiting_;
  std::map<std::string, std::map<int, double>> last_times_s_;
};

ConflictOptions predicting(ConflictOptions study, Prediction prediction) {
  study.prediction = prediction;
  study.path_lookahead_s = std::min(study.path_lookahead_s, path_s);
  return study;
}

class LiveAssessor final : public TrafficStage {
 public:
  LiveAssessor(const Scene& scene, const ConflictOptions& study)
      : present_(scene, {0}, {predicting(study, Prediction::straight), 0}),
        past_(scene, {smoothing_s}, {predicting(study, Prediction::path), path_s}) {}

  void push(TrafficFrame item, const Emit<TrafficFrame>& emit) override {
    TrafficFrame bare = item;
    bare.frame.picture.reset();
    bare.frame.sound.reset();
    ids_.add(bare);
    past_.push(std::move(bare), keep_events());
    present_.push(std::move(item), with_events(emit));
  }

  void flush(const Emit<TrafficFrame>& emit) override {
    past_.flush(keep_events());
    present_.flush(with_events(emit));
  }

 private:
  Emit<TrafficFrame> keep_events() {
    return [this](TrafficFrame item) {
      ids_.restore(item);
      events_.insert(events_.end(), item.conflicts.begin(), item.conflicts.end());
    };
  }

  Emit<TrafficFrame> with_events(const Emit<TrafficFrame>& emit) {
    return [this, &emit](TrafficFrame item) {
      item.conflicts = std::exchange(events_, {});
      emit(std::move(item));
    };
  }

  Assessor present_;
  Assessor past_;
  TrackerIds ids_;
  std::vector<Conflict> events_;
};

}  // namespace

std::unique_ptr<TrafficStage> make_live_assessor(const Scene& scene, const ConflictOptions& study) {
  return std::make_unique<LiveAssessor>(scene, study);
}

}  // namespace kdt::traffic
