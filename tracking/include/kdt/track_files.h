#pragma once

/// Reading and writing tracks and conflicts as files. docs/track-files.md lists the formats.
///
///     kdt::TrackFile file("tracks.csv");
///     kdt::ConflictStudy study(file.adapted({}), {.on_conflict = print});
///     while (auto instant = file.next()) study.push(*instant);
///     study.flush();

#include <functional>
#include <iosfwd>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "kdt/clock.h"
#include "kdt/conflicts.h"
#include "kdt/error.h"
#include "kdt/graph.h"

namespace kdt {

struct TrackFileOptions {
  /// SUMO route or additional files with the vehicle types. By default, each *.rou.xml beside it.
  std::vector<std::string> type_files;
  /// For tables that count frames instead of seconds.
  std::optional<double> frames_per_second;
  WarningHandler warn;
  /// The longitude (x) and latitude (y) that become x = y = 0 in a file that is in degrees. By
  /// default it is near the first position.
  std::optional<Point> origin;
  /// Where an id jumps further than a road user can go, the rest is another's: "7#2".
  bool split_at_jumps = true;
  /// Whether a height that no road user can have is an error. Otherwise it gets a warning, and the
  /// class's is used: conflicts need none, and the column may hold something else.
  bool needs_heights = false;
};

/// What a track file turned out to be.
struct TrackFileInfo {
  std::string format;
  bool in_pixels = false;
  bool positions_are_fronts = false;
  /// The other files that were read.
  std::vector<std::string> companions;
  /// It grows during the reading if ids are split.
  std::size_t road_users = 0;
  /// 1 for metres. For pixels, judged by the users' sizes, if the file has any.
  std::optional<double> units_per_metre;
  /// When and where there are road users.
  double first_s = 0;
  double last_s = 0;
  Point lowest;
  Point highest;
  /// The clock at `first_s`, if the times are those of a clock.
  std::optional<ClockTime> start;
  /// The longitude (x) and latitude (y) of x = y = 0, if degrees were converted.
  std::optional<Point> origin;
};

/// Reads tracks in any supported format, which it tells from the contents, and gives them instant
/// by instant whatever the order of the rows. The constructor reads the whole file, so a bad row
/// throws Error there; memory grows only with the number of ids.
class TrackFile final : public Source<TrafficInstant> {
 public:
  explicit TrackFile(const std::string& path, const TrackFileOptions& options = {});
  ~TrackFile() override;
  /// Several files on one clock, side by side or in turn. An id that two of them use is one road
  /// user only if its track runs on from one into the other; else the later gets "#2", "#3", ...
  static std::unique_ptr<TrackFile> joined(const std::vector<std::string>& paths,
                                           const TrackFileOptions& options = {});

  const TrackFileInfo& info() const;
  /// The options with this file's unit and kind of position, and with unshared instants thinned.
  /// Throws Error if it has no scale.
  ConflictOptions adapted(ConflictOptions options) const;
  /// Users are in order of id. Throws Error if one is in two places at once.
  std::optional<TrafficInstant> next() override;

 private:
  class State;
  explicit TrackFile(std::unique_ptr<State> state);
  std::unique_ptr<State> state_;
};

/// How tracks in metres are taken by what treats road users as boxes. Each is there from its first
/// sample to its last, moves straight between samples, and keeps each heading and size until the
/// next.
struct TrackInput {
  /// Positions are the middle of the front bumper instead of the centre.
  bool positions_are_fronts = false;
  /// Gets each sample as it is used, with its centre, heading and size. Each user's come in order.
  std::function<void(double time_s, const RoadUser& user)> on_sample;
  /// Asked now and then. Once it returns true, the work ends early.
  std::function<bool()> should_stop;
  WarningHandler warn;
};

/// What the coordinates of tracks and conflicts mean.
struct GroundFrame {
  bool in_pixels = false;
  /// The longitude (x) and latitude (y) of x = y = 0, with y north, if they are known.
  std::optional<Point> origin;
  /// Told if a format cannot hold the coordinates or times as they are.
  WarningHandler warn;
};

/// A conflict as tables and studies hold it.
struct EventRecord {
  std::string id1;
  std::string id2;
  double start_s = 0;
  double end_s = 0;
  double time_s = 0;
  Point position;
  ConflictType type = ConflictType::rear_end;
  std::optional<double> ttc_s;
  std::optional<double> pet_s;
  std::optional<double> drac;
  std::string class1;
  std::string class2;
  double speed1 = 0;
  double speed2 = 0;
  double angle_deg = 0;
  double confidence = 1;
  bool impact = false;
};

EventRecord record_of(const Conflict& conflict);

/// Orders events by time, then by their users.
void sort_by_time(std::vector<Conflict>& conflicts);

// The name's extension chooses the format: .geojson or .json, .trj (SSAM; tracks only), and
// otherwise CSV. These throw UsageError if the format needs metres or an origin that the frame
// lacks. Instants must come in time order, and the output is whole after flush().
std::unique_ptr<Sink<TrafficInstant>> make_track_writer(const std::string& name,
                                                        std::ostream& stream,
                                                        const GroundFrame& frame = {});
std::unique_ptr<Sink<Conflict>> make_conflict_writer(const std::string& name, std::ostream& stream,
                                                     const GroundFrame& frame = {});

/// Writes a CSV header now, and gives a handler that writes a row for each measured pair.
decltype(ConflictHandlers::on_instant) make_pair_writer(std::ostream& stream);

/// One line of JSON that announces a conflict.
std::string alert_line(const Conflict& conflict, const GroundFrame& frame);

}  // namespace kdt
