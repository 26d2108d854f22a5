#pragma once

#include <optional>
#include <string>
#include <vector>

#include "conflicts/footprint.h"
#include "kdt/conflicts.h"
#include "kdt/error.h"
#include "tracks/time_sorter.h"

namespace kdt {

struct TrackFileOptions {
  /// SUMO route or additional files with the vehicle types. By default, each *.rou.xml beside it.
  std::vector<std::string> type_files;
  /// For tables that count frames instead of seconds.
  std::optional<double> frames_per_second;
  WarningHandler warn;
};

/// What a track file turned out to be.
struct TrackFileInfo {
  std::string format;
  bool in_pixels = false;
  bool positions_are_fronts = false;
  /// The other files that were read.
  std::vector<std::string> companions;
};

/// Where and when there are road users.
struct TrackExtent {
  Bounds ground;
  double first_s = 0;
  double last_s = 0;
};

/// Receives the rows of a track file in the file's order.
using TrackRowHandler = std::function<void(double time_s, const RoadUser& user, std::int64_t line)>;

/// Reads tracks in any supported format, which it tells from the contents, and gives them instant
/// by instant whatever the order of the rows. The constructor reads the whole file, so a bad row
/// throws there; memory grows only with the number of ids.
class TrackFile {
 public:
  TrackFile(const std::string& path, const TrackFileOptions& options);

  const TrackFileInfo& info() const { return info_; }
  const TrackExtent& extent() const { return extent_; }
  std::size_t user_count() const { return ids_.size(); }
  /// 1 for metres. For pixels, judged by the users' sizes, if the file has any.
  std::optional<double> units_per_metre() const;
  /// Users are in order of id. Throws if one is in two places at once.
  std::optional<TrafficInstant> next();

 private:
  /// What is missing is NaN.
  struct Row {
    double time_s;
    Point position;
    Point velocity;
    double heading_deg;
    double length;
    double width;
    std::int64_t line;
    int id;
    int class_name;
  };

  void compare_with_velocity(const Row& row);
  void add(double time_s, const RoadUser& user, std::int64_t line);

  std::string name_;
  WarningHandler warn_;
  TrackFileInfo info_;
  TrackExtent extent_;
  NameTable ids_;
  NameTable classes_;
  TimeSorter<Row> sorter_;
  std::vector<Row> rows_;
  /// Each user's first length, over the one typical of its class.
  std::vector<double> size_ratios_;
  /// Each user's latest row, and how far all have gone by their positions and by their velocities.
  std::vector<Row> latest_;
  double travelled_ = 0;
  double claimed_ = 0;
  bool warned_of_repeats_ = false;
};

}  // namespace kdt
