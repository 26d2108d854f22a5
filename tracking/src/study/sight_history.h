#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "kdt/study.h"
#include "view/solid.h"

namespace kdt::study {

/// Keeps the last minutes of the tracks, to tell of each event since when its two road users had
/// been in sight of each other. Sight lines are followed only for those two.
class SightHistory {
 public:
  /// An event may be asked about until `delay_s` after it. A road user that is missing for longer
  /// than `gap_s` is absent meanwhile.
  SightHistory(const StudySubject& subject, bool in_pixels, double delay_s, double gap_s);

  /// Tracks in pixels are ignored: they say nothing of the perspective.
  void add(const TrafficInstant& instant);
  /// Only without a calibration: it takes the ground that the locator has guessed.
  void add(const TrafficFrame& item);

  /// Sets the event's in_sight_s, and what hid the two, if both were tracked at its time.
  void describe(StudyEvent& event) const;

 private:
  using Solids = std::vector<view::Solid>;
  struct Track {
    view::Span span() const { return {legs.front().time_s, legs.back().end_s}; }

    /// Tracks are on one ground only if they share this.
    std::shared_ptr<const Solids> solids;
    std::string class_name;
    double confidence = 0;
    /// The last has no length yet.
    std::vector<view::Leg> legs;
  };

  void keep(const TrafficInstant& instant);
  void forget_before(double time_s);
  const Track* track_at(const std::string& id, double time_s) const;

  std::vector<Obstacle> obstacles_;
  bool in_pixels_;
  double delay_s_;
  double gap_s_;
  std::shared_ptr<const Solids> solids_;
  std::shared_ptr<const traffic::Camera> camera_;
  int view_ = 0;
  /// An id's tracks are in time order.
  std::multimap<std::string, Track> tracks_;
  double forgotten_s_ = -HUGE_VAL;
};

}  // namespace kdt::study
