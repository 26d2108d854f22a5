#pragma once

#include <deque>
#include <map>

#include "traffic/track/box_tracker.h"

namespace kdt::traffic {

/// Remembers recent sightings, so that an earlier frame can be described with what came after it:
/// tracks are shown from their first sighting, mistakes never, gaps are filled, and the jitter of
/// outlines is averaged along the optical flow, which keeps every jolt that the picture shows.
class Hindsight {
 public:
  explicit Hindsight(const Box& picture) : picture_(picture) {}

  void record(double time_s, const Findings& findings);
  /// The road users at a time, by id. `source_s` is when that picture first appeared, which for a
  /// repeated frame is earlier. Times must not go back.
  std::vector<TrackedUser> users_at(double time_s, double source_s);

 private:
  struct Sample {
    double time_s;
    Box box;
    std::optional<Box> measured;
    std::optional<Sides> step;
    bool seen;
  };

  struct History {
    std::deque<Sample> samples;
    std::map<std::string, double> votes;
    double confidence = 0;
    /// Given when it is first shown, so that mistakes use up no numbers.
    int shown_id = 0;
  };

  Box steadied(const std::deque<Sample>& samples, std::size_t index) const;
  Box box_at(const std::deque<Sample>& samples, double time_s) const;

  Box picture_;
  /// By serial.
  std::map<int, History> unproven_;
  /// By id.
  std::map<int, History> proven_;
  int last_shown_id_ = 0;
};

}  // namespace kdt::traffic
