#include <cmath>
#include <utility>

#include <fmt/format.h>

#include "conflicts/classes.h"
#include "conflicts/footprint.h"
#include "conflicts/smoother.h"
#include "kdt/track_files.h"
#include "tracks/import_formats.h"
#include "tracks/time_sorter.h"

namespace kdt {

class TrackFile::State {
 public:
  State(const std::string& path, const TrackFileOptions& options);

  const std::string& name() const { return name_; }
  const TrackFileInfo& info() const { return info_; }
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

  std::optional<double> units_per_metre() const;
  void compare_with_velocity(const Row& row);
  void add(double time_s, const RoadUser& user, std::int64_t line);

  std::string name_;
  WarningHandler warn_;
  TrackFileInfo info_;
  Bounds ground_;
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
  double first_s_ = 0;
  double last_s_ = 0;
};

TrackFile::State::State(const std::string& path, const TrackFileOptions& options)
    : warn_(options.warn ? options.warn : [](const std::string&) {}) {
  TextInput input(path);
  name_ = input.name();
  TrackFileOptions settled = options;
  settled.warn = warn_;
  const TrackRowHandler add_row = [this](double time_s, const RoadUser& user, std::int64_t line) {
    add(time_s, user, line);
  };
  info_ = first_character(input) == '<'
              ? read_sumo_fcd(std::move(input), path, settled, add_row)
              : read_track_table(std::move(input), path, settled, add_row);
  if (ids_.size() == 0) warn_(name_ + ": there are no road users in it");
  if (claimed_ > 50 && (travelled_ < claimed_ / 2 || travelled_ > claimed_ * 2)) {
    warn_(
        fmt::format("{}: the positions change {:.3g} times as fast as the velocities say; check "
                    "the units of time, position and velocity",
                    name_, travelled_ / claimed_));
  }
  sorter_.finish();
  info_.road_users = ids_.size();
  info_.units_per_metre = units_per_metre();
  info_.first_s = first_s_;
  info_.last_s = last_s_;
  info_.lowest = ground_.low;
  info_.highest = ground_.high;
}

void TrackFile::State::add(double time_s, const RoadUser& user, std::int64_t line) {
  const Point velocity = user.velocity.value_or(Point{});
  const auto refuse = [&](std::string_view cause) {
    throw Error(fmt::format("{}: line {}: {}", name_, line, cause));
  };
  if (user.id.empty()) refuse("the id is missing");
  if (user.length < 0 || user.width < 0) refuse("a length or width is negative");
  for (const double value :
       {time_s, user.position.x, user.position.y, velocity.x, velocity.y, user.length, user.width})
    if (std::abs(value) > 1e11)
      refuse(fmt::format("{} is too large to be seconds or metres", value));

  const std::size_t known_users = ids_.size();
  ground_.cover(user.position, 0);
  first_s_ = known_users == 0 ? time_s : std::min(first_s_, time_s);
  last_s_ = known_users == 0 ? time_s : std::max(last_s_, time_s);
  const Row row{time_s,
                user.position,
                user.velocity.value_or(Point{NAN, NAN}),
                user.heading_deg.value_or(NAN),
                user.length,
                user.width,
                line,
                ids_.number_of(user.id),
                classes_.number_of(user.class_name)};
  sorter_.add(row);
  compare_with_velocity(row);
  if (ids_.size() > known_users && user.length > 0)
    size_ratios_.push_back(user.length / class_named(user.class_name).length_m);
}

/// Milliseconds taken for seconds, or degrees for metres, would otherwise just give no conflicts.
void TrackFile::State::compare_with_velocity(const Row& row) {
  if (row.id == std::ssize(latest_)) latest_.push_back(row);
  const Row before = std::exchange(latest_[row.id], row);
  const double mean_speed = (length_of(before.velocity) + length_of(row.velocity)) / 2;
  // The positions of a user who stands or walks may change mostly by noise.
  if (std::isnan(mean_speed) || mean_speed < 3) return;
  travelled_ += length_of(row.position - before.position);
  claimed_ += mean_speed * std::abs(row.time_s - before.time_s);
}

std::optional<double> TrackFile::State::units_per_metre() const {
  if (!info_.in_pixels || ids_.size() == 0) return 1;
  if (size_ratios_.empty()) return std::nullopt;
  std::vector<double> ratios = size_ratios_;
  std::ranges::sort(ratios);
  return ratios[ratios.size() / 2];
}

std::optional<TrafficInstant> TrackFile::State::next() {
  if (!sorter_.next(rows_, time_slack_s)) return std::nullopt;
  TrafficInstant instant{rows_.front().time_s, {}};
  std::ranges::sort(rows_, {}, [&](const Row& row) { return std::tie(ids_[row.id], row.line); });
  instant.users.reserve(rows_.size());
  const Row* previous = nullptr;
  for (const Row& row : rows_) {
    if (previous && previous->id == row.id) {
      const std::string where = fmt::format("{}: line {}: ", name_, row.line);
      if (previous->position != row.position) {
        throw Error(
            fmt::format("{}{} is in another place at the same time, {} s, on line {}; each "
                        "recording needs a file of its own, and times enough decimals",
                        where, ids_[row.id], row.time_s, previous->line));
      }
      if (!std::exchange(warned_of_repeats_, true))
        warn_(fmt::format("{}repeats line {}; repeated rows are skipped", where, previous->line));
      continue;
    }
    previous = &row;
    instant.users.push_back(
        {ids_[row.id], row.position,
         std::isnan(row.velocity.x) ? std::nullopt : std::optional(row.velocity),
         std::isnan(row.heading_deg) ? std::nullopt : std::optional(row.heading_deg), row.length,
         row.width, classes_[row.class_name]});
  }
  return instant;
}

TrackFile::TrackFile(const std::string& path, const TrackFileOptions& options)
    : state_(std::make_unique<State>(path, options)) {}

TrackFile::~TrackFile() = default;

const TrackFileInfo& TrackFile::info() const { return state_->info(); }
std::optional<TrafficInstant> TrackFile::next() { return state_->next(); }

ConflictOptions TrackFile::adapted(ConflictOptions options) const {
  const std::optional<double>& scale = info().units_per_metre;
  if (!scale)
    throw Error(state_->name() + ": tracks in pixels need a length column to give them a scale");
  options.units_per_metre = *scale;
  options.positions_are_fronts = info().positions_are_fronts;
  return options;
}

}  // namespace kdt
