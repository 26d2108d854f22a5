#pragma once

/// Stages that find road users in a fixed camera's video, follow them and draw them.
///
///     auto detector = kdt::make_motion_detector(scene);
///     auto tracker = kdt::make_tracker(scene);
///     auto locator = kdt::make_locator(scene);
///     auto finder = kdt::make_conflict_finder(scene);
///     auto proximity = kdt::make_proximity_graph(scene);
///     auto painter = kdt::make_painter(scene);
///     graph.from(reader).then(*detector).then(*tracker).then(*locator).then(*finder)
///         .then(*proximity).then(*painter).into(writer);
///
/// The scene needs the video's width and height, and nothing else. Every stage emits one item for
/// each frame, in order. Positions are in metres if the scene is calibrated, and else in pixels.

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "kdt/clock.h"
#include "kdt/conflicts.h"
#include "kdt/frame.h"
#include "kdt/graph.h"
#include "kdt/scene.h"

namespace kdt {

/// An upright rectangle in pixels.
struct Box {
  double left = 0;
  double top = 0;
  double right = 0;
  double bottom = 0;

  double width() const { return right - left; }
  double height() const { return bottom - top; }
  Point centre() const { return {(left + right) / 2, (top + bottom) / 2}; }
};

struct Detection {
  Box box;
  /// From 0 to 1. A weak detection can continue a track but not start one.
  double score = 1;
  /// Such as "car" or "pedestrian"; empty if unknown.
  std::string kind;
};

/// A rectangle on the ground, and its motion.
struct Pose {
  Point centre;
  /// Per second.
  Point velocity;
  /// From the x axis towards the y axis.
  double heading_deg = 0;
  double length = 0;
  double width = 0;
};

struct TrackedUser {
  /// From 1.
  int id = 0;
  /// As if the camera stood still in its usual position.
  Box box;
  std::string kind;
  /// Whether it was really seen, as opposed to being filled in across a gap.
  bool seen = true;

  /// Set by the locator, as are the rest.
  Pose footprint;
  /// The footprint in metres. Without a calibration they are a guess from the sizes of vehicles:
  /// enough to undo the perspective, and not to be reported.
  Pose ground;
  /// Whether it is seen well enough for its conflicts to be believed.
  bool reliable = true;
  /// Of `ground`.
  PoseError error;
  double height_m = 0;
  /// From 0 to 1: how likely it is that the track is one real road user. The tracker gives what its
  /// detections say, and the locator adds how well a moving solid explains the boxes.
  double confidence = 1;
};

/// Two road users, the lower id first.
struct UserPair {
  int first = 0;
  int second = 0;
  auto operator<=>(const UserPair&) const = default;
};

struct Hazard {
  UserPair pair;
  double ttc_s = 0;
  /// The time to collision has stayed below the threshold, so the encounter will be reported.
  bool in_conflict = false;
};

enum class IncidentType : std::uint8_t { stopped, wrong_way, speeding, forbidden };

/// "stopped", "wrong-way", "speeding" or "forbidden".
std::string_view name_of(IncidentType type);

/// A road user has broken a rule of a zone. There is at most one of each type for a visit.
struct Incident {
  /// When it became certain: for a stop, as the zone's limit ran out.
  double time_s = 0;
  IncidentType type = IncidentType::stopped;
  std::string zone;
  /// As it was then.
  RoadUser user;
  /// To a tenth. None in pixels.
  std::optional<double> speed_kmh;
};

namespace traffic {
struct Foreground;
class Camera;
}  // namespace traffic

/// A frame and what the stages so far have found in it.
struct TrafficFrame {
  /// Throws std::out_of_range if nobody in this frame has the id.
  const TrackedUser& user(int id) const;

  Frame frame;
  /// How far the camera's shaking has moved the picture from its usual position, in pixels.
  Point shake;
  /// A copy of the frame before, as in footage that was converted to a higher rate.
  bool repeated = false;
  /// What a network or a file gave, in this frame's pixels. Nothing if it skipped this frame.
  std::optional<std::vector<Detection>> detections;
  /// By id.
  std::vector<TrackedUser> users;
  /// The Gabriel graph of the footprints' centres, in order.
  std::vector<UserPair> edges;
  /// The pairs that are on course to collide.
  std::vector<Hazard> hazards;
  /// The events that are known by now to be over. The last item has all that remain.
  std::vector<Conflict> conflicts;

  /// From the motion detector to the tracker.
  std::shared_ptr<const traffic::Foreground> foreground;
  /// From the locator to the stages after it.
  std::shared_ptr<const traffic::Camera> camera;
  /// Counts the times that the camera has been turned or zoomed further than can be followed. The
  /// scene is of view 0, so in any other a calibrated one has no road users.
  int view = 0;
  /// Those that have become certain with this frame,
  std::vector<Incident> incidents;
  /// and all that still go on, under their road users' present ids.
  std::vector<Incident> open_incidents;
};

using TrafficStage = Stage<TrafficFrame, TrafficFrame>;

struct MotionDetectorOptions {
  /// How much of the video's start is held back to learn the empty road from.
  double warm_up_s = 5;
  /// A vehicle that stands for longer becomes part of the background.
  double longest_wait_s = 180;
  /// Told when the view is lost, and of footage that cannot be followed.
  WarningHandler warn;
};

/// Steadies the picture and finds what differs from the background. It comes first, also when
/// another detector follows.
std::unique_ptr<Stage<Frame, TrafficFrame>> make_motion_detector(
    const Scene& scene, const MotionDetectorOptions& options = {});

struct NetworkOptions {
  /// Runs for each second of video. 0 chooses by the size of the network.
  double rate_hz = 0;
  /// The name of each class, where an empty name drops it. By default, a network with 80 or 91
  /// classes is taken to have COCO's, and any other to find only road users.
  std::vector<std::string> classes;
  /// For the network; 0 means one for each core.
  int threads = 0;
  WarningHandler warn;
};

/// Runs a YOLO or DETR network, with ONNX Runtime if that is installed and else with OpenCV.
/// Throws Error if the file cannot be used.
std::unique_ptr<TrafficStage> make_network_detector(const std::string& onnx_path,
                                                    const Scene& scene,
                                                    const NetworkOptions& options = {});

/// Takes detections from another program's table, JSON or folder of labels. docs/detection.md lists
/// the layouts. If the items begin later than the file's video, `first` has that frame's number and
/// time.
std::unique_ptr<TrafficStage> make_detection_reader(const std::string& path,
                                                    const WarningHandler& warn = {},
                                                    const Frame& first = {});

struct TrackerOptions {
  /// Frames are held back this long, to show tracks from their first sighting, to fill gaps and to
  /// smooth. 0 suits a live camera.
  double look_ahead_s = 3;
  /// Whether motion alone may start a track, or only a detection.
  bool start_from_motion = true;
};

std::unique_ptr<TrafficStage> make_tracker(const Scene& scene, const TrackerOptions& options = {});

struct LocatorOptions {
  /// Items are held back this long, to judge sizes, classes and motion from more of each track.
  double look_ahead_s = 1;
  /// Whether a track that drives off and comes straight back is cut into two road users. The second
  /// needs an id, so from then on new tracks no longer keep the ids that they came with.
  bool split_tracks = false;
};

/// Fits a moving solid to each track's boxes. With enough look-ahead it also gives one id to tracks
/// that are fragments or doubles of one road user: that of the earliest.
std::unique_ptr<TrafficStage> make_locator(const Scene& scene, const LocatorOptions& options = {});

struct ConflictFinderOptions {
  /// In metres, with or without a calibration.
  ConflictOptions study;
  /// Items are held back this long, to judge hazards by what follows them. 0 judges by the past
  /// alone, and with straight prediction suits a live camera.
  double look_ahead_s = 3;
};

/// Adds hazards and conflicts.
std::unique_ptr<TrafficStage> make_conflict_finder(const Scene& scene,
                                                   const ConflictFinderOptions& options = {});

/// The item's road users, as tables and conflict studies take them.
TrafficInstant instant_of(const TrafficFrame& item);

struct ProximityOptions {
  /// A road user's straight trajectory in the graph is replaced when it strays further than this.
  /// By default 0.05 m, or half a pixel.
  std::optional<double> tolerance;
};

/// Keeps the kinetic Gabriel graph. Each footprint is moved, by no more than the tolerance, onto
/// its trajectory, so that the edges are exactly those of the positions that are reported.
std::unique_ptr<TrafficStage> make_proximity_graph(const Scene& scene,
                                                   const ProximityOptions& options = {});

enum class AlarmRule : std::uint8_t {
  /// Hazards are amber, and conflicts red.
  ttc,
  /// Short Gabriel edges are red.
  distance
};

enum class DrawnGraph : std::uint8_t {
  gabriel,
  /// The Voronoi diagram of discs as large as the footprints, which shows the free gaps.
  voronoi
};

/// What the painter draws.
struct Layers {
  /// Each road user's footprint or box.
  bool users = true;
  /// The same in a colour for each class.
  bool classes = false;
  bool ids = true;
  bool speeds = true;
  bool trails = true;
  /// The edges that raise no alarm, or the Voronoi diagram.
  bool graph = true;
  /// Pairs on course to collide that are not in conflict.
  bool hazards = true;
  bool conflicts = true;
  /// The counting lines.
  bool lines = true;
  /// The inset that shows a calibrated scene from above.
  bool plan = true;
  /// The road users and conflicts so far.
  bool counts = false;
  bool clock = false;
  bool legend = true;
  /// The zones' outlines and arrows.
  bool zones = true;
  bool incidents = true;
};

struct PainterOptions {
  AlarmRule rule = AlarmRule::ttc;
  /// The conflict finder's threshold, for the legend.
  double ttc_s = 1.5;
  /// By default 6 m, or 8% of the picture's width.
  std::optional<double> distance;
  DrawnGraph graph = DrawnGraph::gabriel;
  /// Outlines queues and platoons.
  bool groups = false;
  Layers layers;
  /// The site's clock at time 0. Without it the clock shows the time since then.
  std::optional<ClockTime> start;
};

std::unique_ptr<Stage<TrafficFrame, Frame>> make_painter(const Scene& scene,
                                                         const PainterOptions& options = {});

}  // namespace kdt
