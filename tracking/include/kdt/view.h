#pragma once

/// Who can see whom, and how the picture that one road user sees changes, with every change at its
/// exact time. docs/view.md has the definitions.
///
///     kdt::TrackFile tracks("tracks.csv");
///     kdt::follow_sight_lines(tracks, {.map = kdt::read_site_map("map.csv")}, print);
///
/// Tracks are in metres, and are taken as TrackInput says. A road user looks from, and is seen at,
/// a point above its centre at three quarters of its height.
///
/// All of the tracks are read before the first change is reported. They wait in a temporary file,
/// so memory grows only with the number of ids.

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "kdt/site_map.h"
#include "kdt/track_files.h"

namespace kdt {

struct Scene;

struct ViewSummary {
  std::int64_t road_users = 0;
  /// The first and last sample's time.
  double first_s = 0;
  double last_s = 0;
  /// False if it was stopped.
  bool is_whole = true;
};

struct SightOptions {
  /// On the ground. Road users that are further apart do not see each other.
  double range_m = 60;
  /// Only its solids matter.
  SiteMap map;
  TrackInput input;
};

/// The ids last only for the call. `id1` is the road user that appeared first.
struct SightChange {
  double time_s = 0;
  /// Whether the two come into sight of each other, or else go out of it.
  bool in_sight = false;
  std::string_view id1;
  std::string_view id2;
};

/// Reports, in time order, whenever two road users begin or cease to see each other: while they are
/// in range, and the segment between their points meets no solid and no third road user. Throws
/// UsageError for an option that is out of range, and Error unless times increase, ids are distinct
/// and numbers are finite.
ViewSummary follow_sight_lines(Source<TrafficInstant>& tracks, const SightOptions& options,
                               const std::function<void(const SightChange&)>& on_change);

struct EyeOptions {
  /// The id of the road user that looks.
  std::string eye;
  /// It looks level, this far anticlockwise from +x. By default it looks along its heading.
  std::optional<double> look_deg;
  TrackInput input;
};

enum class PictureAxis : std::uint8_t { x, y };

/// Two points of the eye's picture change their order. The ids last only for the call.
struct ViewSwap {
  double time_s = 0;
  PictureAxis axis = PictureAxis::x;
  /// It was left of (x) or below (y) the other.
  std::string_view id1;
  std::string_view id2;
  /// Whether the closed disc that has the two on a diameter holds no third point.
  bool empty = false;
};

/// Reports, in time order, each swap in the perspective picture of the points that are over 1 m
/// ahead of the eye. Entering or leaving the picture is none, and neither is the start or the end
/// of a tie that lasts. Throws as follow_sight_lines() does, and Error if no road user has the
/// eye's id.
ViewSummary follow_view(Source<TrafficInstant>& tracks, const EyeOptions& options,
                        const std::function<void(const ViewSwap&)>& on_swap);

/// Where a road user is in the picture of one that looks along `look_deg`: to the right and up,
/// over the distance ahead. Nothing if it is not in the picture.
std::optional<Point> place_in_picture(const RoadUser& eye, double look_deg, const RoadUser& user);

/// A scene's obstacles as solids on the ground, without any that reaches above the horizon. Throws
/// Error if it has obstacles but no calibration. This alone needs kdt::tracks.
SiteMap obstacle_map(const Scene& scene);

}  // namespace kdt
