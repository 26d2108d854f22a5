#pragma once

#include "traffic/detect/blob.h"
#include "traffic/track/detection_matching.h"
#include "traffic/track/track.h"

namespace kdt::traffic {

/// One track's box in one frame.
struct Sighting {
  int serial = 0;
  /// 0 while the track is unproven. A track that continues a lost one gets that one's id.
  int id = 0;
  Box box;
  /// The outline, if one was seen. Otherwise `box` is where flow or its velocity has taken it.
  std::optional<Box> measured;
  /// How each side moved since the frame before, if flow shows it or the outline bears it out.
  std::optional<Sides> step;
  /// Whether `box` is an outline, or was carried by flow from a recent detection.
  bool seen = false;
  /// Those of the detection in this frame, if any.
  std::string kind;
  double score = 0;
  double confidence = 0;
};

struct Findings {
  std::vector<Sighting> sightings;
  /// The ids of tracks that have turned out not to be road users.
  std::vector<int> mistakes;
};

/// Follows boxes from frame to frame, knowing only the past.
class BoxTracker {
 public:
  BoxTracker(const Scene& scene, bool start_from_motion);

  Findings step(const TrafficFrame& item, std::span<const Blob> blobs);

 private:
  std::vector<Candidate> candidates_in(const TrafficFrame& item);
  /// Adds to its evidence, and ends it if it proves to be a double.
  void weigh(Track& track, double elapsed_s);
  Sighting sighting_of(const Track& track) const;
  Track& start(const Box& box);
  void review(Track& track, double elapsed_s);
  /// Updates its siblings, its appearance and the sizes.
  void learn_from(Track& track, double elapsed_s);
  bool has_proved_itself(const Track& track) const;
  /// The lost track that a new one most likely continues, or null.
  Track* predecessor_of(const Track& track);

  Box picture_;
  std::vector<std::vector<Point>> masks_;
  bool start_from_motion_;
  Pictures pictures_;
  SizeModel sizes_;
  ScoreScale scores_;
  std::vector<Track> tracks_;
  /// When the detector last ran, and the time between its runs.
  std::optional<double> run_s_;
  double run_interval_s_ = 1;
  /// The share of moving tracks that its runs have found lately.
  double detector_recall_ = 0.5;
  int view_ = 0;
  /// How many steps in a row were too long to follow.
  int long_steps_ = 0;
  double time_s_ = 0;
  int last_serial_ = 0;
  int last_id_ = 0;
};

}  // namespace kdt::traffic
