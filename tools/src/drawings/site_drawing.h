#pragma once

/// What the drawings of a site share: its map and its traffic.

#include <map>

#include "drawings/drawing.h"
#include "kdt/site_map.h"
#include "kdt/track_files.h"

namespace kdt::drawings {

void add_map(Drawing& drawing, const SiteMap& map);

/// Collects road users' samples, as many as a page can play.
class Traffic {
 public:
  struct Track {
    /// With its last size and class.
    RoadUser user;
    std::vector<Drawing::Pose> path;
  };
  using Movers = std::map<std::string, Drawing::Mover, std::less<>>;

  /// For TrackInput::on_sample. Samples before this time are left out.
  decltype(TrackInput::on_sample) collector(double from_s = Drawing::always.from_s);

  const std::map<std::string, Track, std::less<>>& tracks() const { return tracks_; }
  /// The time at which the page became full, if it did.
  std::optional<double> full_at_s() const { return full_at_s_; }
  void drop_after(double time_s);
  /// The same, because something else has filled the page.
  void end_at(double time_s);
  /// Says in the drawing if it ends early.
  void add_warning(Drawing& drawing) const;
  Movers add_boxes(Drawing& drawing) const;

 private:
  void add(double time_s, const RoadUser& user);

  std::map<std::string, Track, std::less<>> tracks_;
  std::size_t poses_ = 0;
  std::optional<double> full_at_s_;
};

}  // namespace kdt::drawings
