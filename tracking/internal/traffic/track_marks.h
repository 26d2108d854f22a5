#pragma once

/// What a player draws over a frame, from tracks that are stored.

#include <deque>
#include <functional>
#include <map>

#include "kdt/traffic.h"

namespace kdt::traffic {

/// Places are in the frame's pixels.
struct UserMark {
  int id = 0;
  std::string kind;
  bool seen = true;
  /// The footprint's centre, which is the user's node in the graph.
  Point centre;
  Box box;
  /// Both only in a calibrated scene.
  std::vector<Point> footprint;
  std::optional<double> speed_kmh;
  /// Where the centre has just been, the newest first.
  std::vector<Point> trail;
};

struct FrameMarks {
  std::vector<UserMark> users;
  std::vector<UserPair> edges;
  /// Nothing until the search for conflicts has come this far.
  std::optional<std::vector<Hazard>> hazards;
};

/// Gives the marks of any frame at once. Conflicts need all that went before, so they come from one
/// search of the whole recording, which goes on a little at a time and keeps only what it finds.
class TrackMarks {
 public:
  /// Gives items as a locator would, from at or before a time.
  using OpenTracks = std::function<std::unique_ptr<Source<TrafficFrame>>(std::int64_t time_us)>;

  TrackMarks(Scene scene, OpenTracks open);

  /// Forgets what was found, and begins again.
  void start_search(const ConflictOptions& options);
  /// Takes so many more frames, and gives the events that they close.
  std::vector<Conflict> search(int frames);
  /// The time of the last frame whose hazards are known.
  std::int64_t searched_us() const { return searched_us_; }
  bool is_searched() const { return is_searched_; }

  /// It is quickest with times that rise.
  FrameMarks at(std::int64_t time_us);

 private:
  void move_to(std::int64_t time_us);
  Point pixel_of(Point place, const TrafficFrame& item) const;
  UserMark mark_of(const TrackedUser& user, const TrafficFrame& item) const;

  Scene scene_;
  OpenTracks open_;

  std::unique_ptr<Source<TrafficFrame>> searched_items_;
  std::unique_ptr<TrafficStage> finder_;
  /// By time, for the frames that have any.
  std::map<std::int64_t, std::vector<Hazard>> hazards_;
  std::int64_t searched_us_ = 0;
  bool is_searched_ = false;

  std::unique_ptr<Source<TrafficFrame>> shown_items_;
  std::unique_ptr<TrafficStage> graph_;
  std::int64_t shown_us_ = 0;
  /// As far back as a trail goes, with the frame that is shown last; and the one after it.
  std::deque<TrafficFrame> recent_;
  std::optional<TrafficFrame> coming_;
};

}  // namespace kdt::traffic
