#include <filesystem>
#include <map>

#include <fmt/format.h>

#include "conflicts/footprint.h"
#include "kdt_support/table_cells.h"
#include "tracks/columns.h"
#include "tracks/import_formats.h"
#include "tracks/ngsim_periods.h"
#include "tracks/wall_clock.h"

namespace kdt {
namespace {

using Names = std::initializer_list<std::string_view>;

/// Far over any vehicle. More is an altitude, or in another unit.
constexpr double tallest_m = 20;

/// NGSIM's original text files have no header. These columns begin both their layouts.
const std::vector<std::string>& ngsim_columns() {
  static const std::vector<std::string> columns{
      "Vehicle_ID", "Frame_ID", "Total_Frames", "Global_Time", "Local_X", "Local_Y",
      "Global_X",   "Global_Y", "v_Length",     "v_Width",     "v_Class"};
  return columns;
}

bool is_bare_ngsim(TextInput& input) {
  const std::string_view start = input.peek(1024);
  const std::string_view line = start.substr(0, start.find_first_of("\r\n"));
  int numbers = 0;
  for (std::size_t at = 0; (at = line.find_first_not_of(" \t,", at)) != std::string_view::npos;
       at = line.find_first_of(" \t,", at))
    ++numbers;
  return line.find_first_not_of("0123456789.- \t,") == std::string_view::npos &&
         (numbers == 18 || numbers == 24);
}

bool is_untracked(std::string_view id) {
  return id.starts_with("-1") && read_number(id).value_or(SpelledNumber{}).value == -1;
}

TableReader open_table(TextInput input) {
  TableOptions options{.known_columns = {"time", "id", "x", "y", "vx", "vy", "heading", "length",
                                         "width", "height", "class", "frame", "track_id", "xCenter",
                                         "yCenter", "Vehicle_ID", "Local_X", "Local_Y"}};
  if (is_bare_ngsim(input)) options.default_columns = ngsim_columns();
  return {std::move(input), options};
}

/// Finds a table's columns, by the layout that its header shows, and reads its rows.
class TrackTable {
 public:
  TrackTable(TextInput input, std::string path, const TrackFileOptions& options)
      : table_(open_table(std::move(input))), path_(std::move(path)), options_(options) {
    if (has({"Local_X"}) && has({"Vehicle_ID"})) {
      find_ngsim_columns();
    } else if ((has({"xCenter"}) && !has({"height"})) || (has({"xVelocity"}) && has({"height"}))) {
      find_levelx_columns();
    } else {
      find_plain_columns();
    }
  }

  TrackFileInfo read(NgsimPeriods& periods, const TrackRowHandler& on_row) {
    WallClock wall_clock([this](const std::string& message) {
      options_.warn(fmt::format("{}: line {}: {}", table_.name(), table_.line_number(), message));
    });
    TrackRow row;
    std::int64_t untracked = 0;
    while (table_.next()) {
      check_same_recording();
      if (is_untracked(table_.text(id_))) {
        ++untracked;
        continue;
      }
      read_user(row.user);
      row.user.height_m = read_height();
      const std::optional<ClockTime> clock = time_.clock();
      row.time_s = clock ? wall_clock.seconds_of(*clock, row.user.id) : time_.value();
      row.line = table_.line_number();
      const std::optional<double> global_time_s = global_time_.optional_value();
      global_time_s ? periods.add(row, *global_time_s, on_row) : on_row(row);
    }
    if (!periods.end_file(on_row)) {
      options_.warn(table_.name() +
                    ": Global_Time does not keep step with Frame_ID, as when a spreadsheet has "
                    "rounded it, so all rows are taken for one period");
    }
    if (untracked > 0) {
      options_.warn(
          fmt::format("{}: rows with the id -1, which trackers give to what they do not follow, "
                      "are left out: {}",
                      table_.name(), untracked));
    }
    info_.start = wall_clock.earliest();
    return info_;
  }

 private:
  bool has(Names names) const { return table_.find_column(names).has_value(); }
  NumberColumn required(Names names, Quantity quantity, double factor = 1) const {
    return {table_, table_.column(names), quantity, factor};
  }
  NumberColumn if_present(Names names, Quantity quantity, double factor = 1) const {
    return {table_, table_.find_column(names), quantity, factor};
  }

  void find_plain_columns();
  void find_ngsim_columns();
  void find_levelx_columns();
  std::optional<TableReader> open_levelx_companion(const std::string& kind, const char* column);
  void check_same_recording();
  void read_user(RoadUser& user) const;
  double read_height();

  TableReader table_;
  std::string path_;
  const TrackFileOptions& options_;
  TrackFileInfo info_;

  std::size_t id_ = 0;
  NumberColumn time_, global_time_, x_, y_, vx_, vy_, heading_, length_, width_;
  /// The column is made at the first row, since a fault in its unit need not be fatal.
  std::optional<std::size_t> height_index_;
  NumberColumn height_;
  std::optional<std::size_t> class_;
  /// Class names by the text of the class column.
  std::map<std::string, std::string, std::less<>> class_names_;
  bool classes_are_codes_ = false;
  /// highD gives the upper left corner of a box, with y down.
  bool boxes_in_picture_axes_ = false;
  std::optional<std::size_t> unit_;
  std::optional<std::size_t> recording_;
  std::optional<std::string> first_recording_;
};

/// Our own layout, and INTERACTION's, which differs only in names and units.
void TrackTable::find_plain_columns() {
  if (has({"latitude", "lat"}) && !has({"x"}))
    table_.fail("it has latitudes instead of x and y in metres; for aircraft, add --aircraft");
  constexpr std::string_view advice = "kdt overlay VIDEO --detections places those on the ground";
  if (has({"x_min", "x1", "bb_left", "left", "x_center", "box"}) && !has({"x"}))
    table_.fail(fmt::format("it has boxes in a picture instead of x and y; {}", advice));
  if (has({"w"}) && has({"h"}) && !has({"unit"})) {
    options_.warn(fmt::format("{}: x and y are taken for metres, but w and h suggest boxes; {}",
                              table_.name(), advice));
  }
  info_.format = has({"timestamp_ms"}) ? "INTERACTION" : "CSV";
  const Names seconds{"time", "t", "time_s", "timestamp", "seconds"};
  if (has({"timestamp_ms", "time_ms"}) && !has(seconds)) {
    time_ = required({"timestamp_ms", "time_ms"}, Quantity::time, 1e-3);
  } else if (has({"frame", "frame_id"}) && !has(seconds)) {
    if (!options_.frames_per_second) table_.fail("it has frames but no times; give --fps");
    time_ = required({"frame", "frame_id"}, Quantity::time, 1 / *options_.frames_per_second);
  } else {
    time_ = required(seconds, Quantity::time);
  }
  id_ = table_.column({"id", "track_id", "vehicle_id", "object_id"});
  x_ = required({"x"}, Quantity::length);
  y_ = required({"y"}, Quantity::length);
  if (has({"vx", "vy"})) {
    vx_ = required({"vx"}, Quantity::speed);
    vy_ = required({"vy"}, Quantity::speed);
  }
  heading_ = has({"psi_rad"}) ? required({"psi_rad"}, Quantity::angle, 1 / radians_per_degree)
                              : if_present({"heading"}, Quantity::angle);
  length_ = if_present({"length"}, Quantity::length);
  width_ = if_present({"width"}, Quantity::length);
  height_index_ = table_.find_column("height");
  class_ = table_.find_column({"class", "agent_type", "type"});
  unit_ = table_.find_column("unit");
  recording_ = table_.find_column("case_id");
  info_.in_pixels = table_.unit(table_.column("x")).starts_with('p');
}

/// NGSIM's own speeds are left aside: they have no direction, and are known to be noisy.
void TrackTable::find_ngsim_columns() {
  info_.format = "NGSIM";
  info_.positions_are_fronts = true;
  time_ = required({"Frame_ID"}, Quantity::time, 1 / options_.frames_per_second.value_or(10));
  global_time_ = if_present({"Global_Time"}, Quantity::time, 1e-3);
  id_ = table_.column("Vehicle_ID");
  x_ = required({"Local_X"}, Quantity::length, metres_per_foot);
  y_ = required({"Local_Y"}, Quantity::length, metres_per_foot);
  length_ = if_present({"v_Length"}, Quantity::length, metres_per_foot);
  width_ = if_present({"v_Width"}, Quantity::length, metres_per_foot);
  class_ = table_.find_column("v_Class");
  class_names_ = {{"1", "motorcycle"}, {"2", "car"}, {"3", "truck"}};
  classes_are_codes_ = true;
  recording_ = table_.find_column("Location");
}

void TrackTable::find_levelx_columns() {
  info_.format = "levelX";
  boxes_in_picture_axes_ = !has({"xCenter"});
  id_ = table_.column({"trackId", "id"});
  x_ = required({"xCenter", "x"}, Quantity::length);
  y_ = required({"yCenter", "y"}, Quantity::length);
  vx_ = if_present({"xVelocity"}, Quantity::speed);
  vy_ = if_present({"yVelocity"}, Quantity::speed);
  heading_ = if_present({"heading"}, Quantity::angle);
  length_ = if_present({boxes_in_picture_axes_ ? "width" : "length"}, Quantity::length);
  width_ = if_present({boxes_in_picture_axes_ ? "height" : "width"}, Quantity::length);
  recording_ = table_.find_column("recordingId");

  std::optional<double> rate = options_.frames_per_second;
  if (auto meta = open_levelx_companion("recordingMeta", "frameRate");
      !rate && meta && meta->next()) {
    rate = meta->number(meta->column("frameRate"));
    if (rate <= 0.0) meta->fail("the frame rate must be positive");
  }
  if (!rate) {
    options_.warn(table_.name() +
                  ": no recordingMeta file beside it gives the frame rate, so 25 is assumed; "
                  "--fps sets another");
  }
  time_ = required({"frame"}, Quantity::time, 1 / rate.value_or(25));

  class_ = table_.find_column("class");
  if (auto meta = open_levelx_companion("tracksMeta", "class")) {
    const std::size_t id = meta->column({"trackId", "id"});
    const std::size_t name = meta->column("class");
    while (meta->next()) class_names_.emplace(meta->text(id), meta->text(name));
    class_ = id_;
    classes_are_codes_ = true;
  } else if (!class_) {
    options_.warn(table_.name() + ": no tracksMeta file beside it gives the classes");
  }
}

/// Beside 07_tracks.csv are 07_tracksMeta.csv and 07_recordingMeta.csv.
std::optional<TableReader> TrackTable::open_levelx_companion(const std::string& kind,
                                                             const char* column) {
  const std::filesystem::path path(path_);
  const std::string name = path.filename();
  const std::string prefix = name.substr(0, name.rfind("tracks"));
  for (const char* extension : {".csv", ".csv.gz"}) {
    const std::string companion = path.parent_path() / (prefix + kind + extension);
    if (std::error_code ignored; !std::filesystem::exists(companion, ignored)) continue;
    info_.companions.push_back(companion);
    return TableReader(companion, {.known_columns = {column, "trackId", "id"}});
  }
  return std::nullopt;
}

/// Rows of different recordings or units must not be measured against each other.
void TrackTable::check_same_recording() {
  const bool is_first_row = !first_recording_;
  const std::string_view recording = recording_ ? table_.text(*recording_) : "";
  if (is_first_row) first_recording_ = recording;
  if (recording != first_recording_) {
    table_.fail(fmt::format("another recording begins, by the column {}; each needs its own file",
                            table_.header()[recording_.value_or(0)]));
  }
  if (!unit_ || table_.text(*unit_).empty()) return;
  std::string unit(table_.text(*unit_));
  for (char& letter : unit) letter = std::tolower(static_cast<unsigned char>(letter));
  if (unit != "m" && unit != "px") table_.fail("the unit must be m or px");
  if (is_first_row) info_.in_pixels = unit == "px";
  if (info_.in_pixels != (unit == "px")) table_.fail("the unit differs from the first row's");
}

void TrackTable::read_user(RoadUser& user) const {
  user.id = table_.text(id_);
  user.position = {x_.value(), y_.value()};
  const auto vx = vx_.optional_value();
  const auto vy = vy_.optional_value();
  user.velocity = vx && vy ? std::optional(Point{*vx, *vy}) : std::nullopt;
  user.heading_deg = heading_.optional_value();
  user.length = length_.optional_value().value_or(0);
  user.width = width_.optional_value().value_or(0);
  user.class_name = class_ ? table_.text(*class_) : "";
  if (classes_are_codes_) {
    const auto found = class_names_.find(user.class_name.substr(0, user.class_name.find(".0")));
    user.class_name = found == class_names_.end() ? "" : found->second;
  }
  if (boxes_in_picture_axes_) {
    user.position = {user.position.x + user.length / 2, -(user.position.y + user.width / 2)};
    if (user.velocity) user.velocity->y *= -1;
  }
}

double TrackTable::read_height() {
  if (!height_index_ || info_.in_pixels) return 0;
  try {
    if (!height_) height_ = {table_, height_index_, Quantity::length};
    const double height_m = height_.optional_value().value_or(0);
    if (height_m < 0 || height_m > tallest_m)
      table_.fail(fmt::format("a road user cannot have a height of {:g} m", height_m));
    return height_m;
  } catch (const Error& error) {
    if (options_.needs_heights) throw;
    options_.warn(fmt::format("{}; from here on, heights go by class", error.what()));
    height_index_.reset();
    return 0;
  }
}

}  // namespace

TrackFileInfo read_track_table(TextInput input, const std::string& path,
                               const TrackFileOptions& options, NgsimPeriods& periods,
                               const TrackRowHandler& on_row) {
  return TrackTable(std::move(input), path, options).read(periods, on_row);
}

}  // namespace kdt
