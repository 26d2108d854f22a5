#pragma once

#include "traffic/detect/blob.h"
#include "traffic/track/size_model.h"
#include "traffic/track/track.h"

namespace kdt::traffic {

/// One track's box in one frame.
struct Sighting {
  int serial = 0;
  /// 0 while the track is unproven. A track that continues a lost one gets that one's id.
  int id = 0;
  Box box;
  std::string kind;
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
  void predict(double elapsed_s);
  std::vector<Detection> usable_detections(const TrafficFrame& item) const;
  void match_detections(std::vector<Detection> detections);
  /// Removes the detections that it uses.
  void match_round(std::vector<Detection>& detections, double least_score, double least_overlap);
  void apply(const Detection& detection, Track& track);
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
  std::vector<Track> tracks_;
  double time_s_ = 0;
  int last_serial_ = 0;
  int last_id_ = 0;
};

}  // namespace kdt::traffic
