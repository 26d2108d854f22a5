#include <cmath>
#include <filesystem>
#include <utility>

#include <fmt/format.h>

#include "conflicts/classes.h"
#include "conflicts/footprint.h"
#include "conflicts/smoother.h"
#include "kdt/track_files.h"
#include "tracks/import_formats.h"
#include "tracks/shared_ids.h"
#include "tracks/time_sorter.h"

namespace kdt {
namespace {

/// Plain seconds from 2001 to 2096 count from 1970; no recording is that long.
constexpr double earliest_epoch_s = 1e9;
constexpr double latest_epoch_s = 4e9;
/// "00:03:20" is more likely a stopwatch than the time of day. A study takes tracks that begin so
/// early to count from the start of their recording.
constexpr double stopwatch_s = 900;

std::optional<ClockTime> start_clock(const std::optional<ClockTime>& written, double first_s) {
  if (written) return written->has_date || first_s >= stopwatch_s ? written : std::nullopt;
  if (first_s < earliest_epoch_s || first_s > latest_epoch_s) return std::nullopt;
  return ClockTime{first_s, true, 0};
}

/// INTERACTION keeps a recording's vehicles and pedestrians in two files.
void warn_of_other_halves(const std::vector<std::string>& paths, const WarningHandler& warn) {
  namespace fs = std::filesystem;
  using Prefixes = std::pair<std::string, std::string>;
  for (const std::string& given_path : paths) {
    const fs::path path(given_path);
    const std::string name = path.filename();
    for (const auto& [own, other] : {Prefixes{"vehicle_tracks_", "pedestrian_tracks_"},
                                     Prefixes{"pedestrian_tracks_", "vehicle_tracks_"}}) {
      if (!name.starts_with(own)) continue;
      const fs::path half = path.parent_path() / (other + name.substr(own.size()));
      std::error_code ignored;
      const auto is_half = [&](const std::string& given) {
        return fs::equivalent(given, half, ignored);
      };
      if (fs::exists(half, ignored) && std::ranges::none_of(paths, is_half)) {
        warn(fmt::format(
            "{}: {} has the rest of this recording, and is left out unless it is given too",
            path.string(), half.string()));
      }
    }
  }
}

}  // namespace

class TrackFile::State {
 public:
  State(const std::vector<std::string>& paths, TrackFileOptions options);

  const std::string& name() const { return names_.back(); }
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
    int piece;
    int class_name;
  };

  void read(const std::string& path, const TrackFileOptions& options);
  void join_info(TrackFileInfo file);
  std::optional<double> units_per_metre() const;
  void compare_with_velocity(const Row& row);
  void add(double time_s, const RoadUser& user, std::int64_t line);

  /// Of the files so far.
  std::vector<std::string> names_;
  WarningHandler warn_;
  TrackFileInfo info_;
  Bounds ground_;
  std::vector<TrackPiece> pieces_;
  /// In the file that is being read.
  std::map<std::string, int, std::less<>> piece_of_id_;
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

TrackFile::State::State(const std::vector<std::string>& paths, TrackFileOptions options)
    : warn_(options.warn ? options.warn : [](const std::string&) {}) {
  if (paths.empty()) throw UsageError("there is no track file to read");
  options.warn = warn_;
  for (auto path = paths.begin(); path != paths.end(); ++path) {
    std::error_code ignored;
    const auto is_same = [&](const std::string& other) {
      return std::filesystem::equivalent(other, *path, ignored);
    };
    if (std::any_of(paths.begin(), path, is_same)) throw UsageError(*path + ": it is given twice");
    read(*path, options);
  }
  warn_of_other_halves(paths, warn_);
  sorter_.finish();
  info_.units_per_metre = units_per_metre();
  info_.road_users = settle_ids(pieces_, names_, info_.units_per_metre.value_or(1), warn_);
  info_.lowest = ground_.low;
  info_.highest = ground_.high;
}

void TrackFile::State::read(const std::string& path, const TrackFileOptions& options) {
  TextInput input(path);
  names_.push_back(input.name());
  piece_of_id_.clear();
  travelled_ = claimed_ = 0;
  double first_s = HUGE_VAL;
  double last_s = -HUGE_VAL;
  const TrackRowHandler add_row = [&](double time_s, const RoadUser& user, std::int64_t line) {
    add(time_s, user, line);
    first_s = std::min(first_s, time_s);
    last_s = std::max(last_s, time_s);
  };
  TrackFileInfo file = first_character(input) == '<'
                           ? read_sumo_fcd(std::move(input), path, options, add_row)
                           : read_track_table(std::move(input), path, options, add_row);
  if (claimed_ > 50 && (travelled_ < claimed_ / 2 || travelled_ > claimed_ * 2)) {
    warn_(
        fmt::format("{}: the positions change {:.3g} times as fast as the velocities say; check "
                    "the units of time, position and velocity",
                    name(), travelled_ / claimed_));
  }
  if (piece_of_id_.empty()) {
    warn_(name() + ": there are no road users in it");
  } else {
    file.first_s = first_s;
    file.last_s = last_s;
    file.start = start_clock(file.start, first_s);
  }
  join_info(std::move(file));
}

void TrackFile::State::join_info(TrackFileInfo file) {
  file.companions.insert(file.companions.end(), info_.companions.begin(), info_.companions.end());
  info_.companions = file.companions;
  if (piece_of_id_.size() == pieces_.size()) {
    info_ = std::move(file);
    return;
  }
  if (piece_of_id_.empty()) return;
  const auto refuse = [&](std::string_view cause) {
    throw Error(
        fmt::format("{} and {} cannot be joined: {}", names_[pieces_.front().file], name(), cause));
  };
  if (file.in_pixels != info_.in_pixels) refuse("only one is in pixels");
  if (file.positions_are_fronts != info_.positions_are_fronts)
    refuse("one gives the vehicles' fronts, and the other their centres");
  if ((file.first_s >= earliest_epoch_s) != (info_.first_s >= earliest_epoch_s))
    refuse("only one has dates, so they are not on one clock");
  if (file.first_s < info_.first_s) info_.start = file.start;
  info_.first_s = std::min(info_.first_s, file.first_s);
  info_.last_s = std::max(info_.last_s, file.last_s);
}

void TrackFile::State::add(double time_s, const RoadUser& user, std::int64_t line) {
  const Point velocity = user.velocity.value_or(Point{});
  const auto refuse = [&](std::string_view cause) {
    throw Error(fmt::format("{}: line {}: {}", name(), line, cause));
  };
  if (user.id.empty()) refuse("the id is missing");
  if (user.length < 0 || user.width < 0) refuse("a length or width is negative");
  for (const double value :
       {time_s, user.position.x, user.position.y, velocity.x, velocity.y, user.length, user.width})
    if (std::abs(value) > 1e11)
      refuse(fmt::format("{} is too large to be seconds or metres", value));

  const auto [known, is_new] = piece_of_id_.try_emplace(user.id, static_cast<int>(pieces_.size()));
  const TrackPiece::End here{time_s, user.position};
  if (is_new) pieces_.push_back({user.id, names_.size() - 1, here, here});
  pieces_[known->second].cover(here);
  ground_.cover(user.position, 0);
  const Row row{time_s,
                user.position,
                user.velocity.value_or(Point{NAN, NAN}),
                user.heading_deg.value_or(NAN),
                user.length,
                user.width,
                line,
                known->second,
                classes_.number_of(user.class_name)};
  sorter_.add(row);
  compare_with_velocity(row);
  if (is_new && user.length > 0)
    size_ratios_.push_back(user.length / class_named(user.class_name).length_m);
}

/// Milliseconds taken for seconds, or degrees for metres, would otherwise just give no conflicts.
void TrackFile::State::compare_with_velocity(const Row& row) {
  if (row.piece == std::ssize(latest_)) latest_.push_back(row);
  const Row before = std::exchange(latest_[row.piece], row);
  const double mean_speed = (length_of(before.velocity) + length_of(row.velocity)) / 2;
  // The positions of a user who stands or walks may change mostly by noise.
  if (std::isnan(mean_speed) || mean_speed < 3) return;
  travelled_ += length_of(row.position - before.position);
  claimed_ += mean_speed * std::abs(row.time_s - before.time_s);
}

std::optional<double> TrackFile::State::units_per_metre() const {
  if (!info_.in_pixels || pieces_.empty()) return 1;
  if (size_ratios_.empty()) return std::nullopt;
  std::vector<double> ratios = size_ratios_;
  std::ranges::sort(ratios);
  return ratios[ratios.size() / 2];
}

std::optional<TrafficInstant> TrackFile::State::next() {
  if (!sorter_.next(rows_, time_slack_s)) return std::nullopt;
  TrafficInstant instant{rows_.front().time_s, {}};
  const auto id_of = [this](const Row& row) -> const std::string& { return pieces_[row.piece].id; };
  std::ranges::sort(rows_, {}, [&](const Row& row) { return std::tie(id_of(row), row.line); });
  instant.users.reserve(rows_.size());
  const Row* previous = nullptr;
  for (const Row& row : rows_) {
    if (previous && id_of(*previous) == id_of(row)) {
      // Two files may both have the row at their join.
      if (previous->piece != row.piece) continue;
      const std::string where =
          fmt::format("{}: line {}: ", names_[pieces_[row.piece].file], row.line);
      if (previous->position != row.position) {
        throw Error(
            fmt::format("{}{} is in another place at the same time, {} s, on line {}; each "
                        "recording needs a file of its own, and times enough decimals",
                        where, id_of(row), row.time_s, previous->line));
      }
      if (!std::exchange(warned_of_repeats_, true))
        warn_(fmt::format("{}repeats line {}; repeated rows are skipped", where, previous->line));
      continue;
    }
    previous = &row;
    instant.users.push_back(
        {id_of(row), row.position,
         std::isnan(row.velocity.x) ? std::nullopt : std::optional(row.velocity),
         std::isnan(row.heading_deg) ? std::nullopt : std::optional(row.heading_deg), row.length,
         row.width, classes_[row.class_name]});
  }
  return instant;
}

TrackFile::TrackFile(const std::string& path, const TrackFileOptions& options)
    : TrackFile(std::make_unique<State>(std::vector{path}, options)) {}

TrackFile::TrackFile(std::unique_ptr<State> state) : state_(std::move(state)) {}

std::unique_ptr<TrackFile> TrackFile::joined(const std::vector<std::string>& paths,
                                             const TrackFileOptions& options) {
  return std::unique_ptr<TrackFile>(new TrackFile(std::make_unique<State>(paths, options)));
}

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
