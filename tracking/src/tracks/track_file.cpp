#include <cmath>
#include <filesystem>
#include <utility>

#include <fmt/format.h>

#include "conflicts/classes.h"
#include "conflicts/footprint.h"
#include "conflicts/smoother.h"
#include "kdt/track_files.h"
#include "tracks/id_jumps.h"
#include "tracks/import_formats.h"
#include "tracks/ngsim_periods.h"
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
/// Each distinct one is held in memory.
constexpr std::size_t longest_name_bytes = 1000;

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
    double height_m;
    std::int64_t line;
    int piece;
    int class_name;
  };

  void read(const std::string& path, const TrackFileOptions& options);
  void join_info(TrackFileInfo file);
  std::optional<double> units_per_metre() const;
  void measure_step(const Row& row);
  void add(const TrackRow& given);
  void watch_for_jumps(double units_per_metre);
  void split_at_jump(double time_s, RoadUser& user, const Row& row);

  /// Of the files so far.
  std::vector<std::string> names_;
  WarningHandler warn_;
  TrackFileInfo info_;
  Bounds ground_;
  std::vector<TrackPiece> pieces_;
  /// By series and id, in the file that is being read.
  std::map<std::pair<int, std::string>, int> piece_of_id_;
  NgsimPeriods periods_;
  std::optional<IdJumps> jumps_;
  NameTable classes_;
  TimeSorter<Row> sorter_;
  std::vector<Row> rows_;
  /// Each user's first length, over the one typical of its class.
  std::vector<double> size_ratios_;
  /// Each user's latest row, and how far all have gone by their positions and by their velocities.
  std::vector<Row> latest_;
  double travelled_ = 0;
  double claimed_ = 0;
  /// Of all steps in which somebody moves. A few jumps hardly change a mean of logarithms.
  double sum_of_log_speeds_ = 0;
  double steps_ = 0;
  bool is_origin_given_ = false;
  bool warned_of_repeats_ = false;
  bool warned_of_jumps_ = false;
};

TrackFile::State::State(const std::vector<std::string>& paths, TrackFileOptions options)
    : warn_(options.warn ? options.warn : [](const std::string&) {}) {
  if (paths.empty()) throw UsageError("there is no track file to read");
  options.warn = warn_;
  is_origin_given_ = options.origin.has_value();
  for (auto path = paths.begin(); path != paths.end(); ++path) {
    std::error_code ignored;
    const auto is_same = [&](const std::string& other) {
      return std::filesystem::equivalent(other, *path, ignored);
    };
    if (std::any_of(paths.begin(), path, is_same)) throw UsageError(*path + ": it is given twice");
    read(*path, options);
    if (!options.origin) options.origin = info_.origin;
  }
  warn_of_other_halves(paths, warn_);
  sorter_.finish();
  info_.units_per_metre = units_per_metre();
  info_.road_users = settle_ids(pieces_, names_, info_.units_per_metre.value_or(1), warn_);
  info_.lowest = ground_.low;
  info_.highest = ground_.high;
  info_.first_s -= periods_.earliest_start_s();
  info_.last_s -= periods_.earliest_start_s();
  if (options.split_at_jumps && info_.units_per_metre) watch_for_jumps(*info_.units_per_metre);
}

void TrackFile::State::watch_for_jumps(double units_per_metre) {
  std::vector<std::string> ids(pieces_.size());
  std::ranges::transform(pieces_, ids.begin(), &TrackPiece::id);
  jumps_.emplace(ids, units_per_metre, steps_ > 0 ? std::exp(sum_of_log_speeds_ / steps_) : 0);
}

void TrackFile::State::read(const std::string& path, const TrackFileOptions& options) {
  TextInput input(path);
  names_.push_back(input.name());
  piece_of_id_.clear();
  travelled_ = claimed_ = 0;
  double first_s = HUGE_VAL;
  double last_s = -HUGE_VAL;
  const TrackRowHandler add_row = [&](const TrackRow& row) {
    add(row);
    first_s = std::min(first_s, row.time_s);
    last_s = std::max(last_s, row.time_s);
  };
  TrackFileInfo file = first_character(input) == '<'
                           ? read_sumo_fcd(std::move(input), path, options, add_row)
                           : read_track_table(std::move(input), path, options, periods_, add_row);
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
  if (file.origin.has_value() != info_.origin.has_value() && !is_origin_given_)
    refuse("only one is in degrees; give --origin, the place of x = y = 0 in the other");
  if (file.positions_are_fronts != info_.positions_are_fronts)
    refuse("one gives the vehicles' fronts, and the other their centres");
  if ((file.first_s >= earliest_epoch_s) != (info_.first_s >= earliest_epoch_s))
    refuse("only one has dates, so they are not on one clock");
  if (file.first_s < info_.first_s) info_.start = file.start;
  info_.first_s = std::min(info_.first_s, file.first_s);
  info_.last_s = std::max(info_.last_s, file.last_s);
}

void TrackFile::State::add(const TrackRow& given) {
  const double time_s = given.time_s;
  const RoadUser& user = given.user;
  const Point velocity = user.velocity.value_or(Point{});
  const auto refuse = [&](std::string_view cause) {
    throw Error(fmt::format("{}: line {}: {}", name(), given.line, cause));
  };
  if (user.id.empty()) refuse("the id is missing");
  if (std::max(user.id.size(), user.class_name.size()) > longest_name_bytes)
    refuse(fmt::format("an id or class is longer than {} bytes", longest_name_bytes));
  if (user.length < 0 || user.width < 0) refuse("a length or width is negative");
  for (const double value :
       {time_s, user.position.x, user.position.y, velocity.x, velocity.y, user.length, user.width})
    if (std::abs(value) > 1e11)
      refuse(fmt::format("{} is too large to be seconds or metres", value));

  const auto [known, is_new] =
      piece_of_id_.try_emplace({given.series, user.id}, static_cast<int>(pieces_.size()));
  const TrackPiece::End here{time_s, user.position};
  if (is_new) pieces_.push_back({user.id, names_.size() - 1, here, here, given.series});
  pieces_[known->second].cover(here);
  ground_.cover(user.position, 0);
  const Row row{time_s,
                user.position,
                user.velocity.value_or(Point{NAN, NAN}),
                user.heading_deg.value_or(NAN),
                user.length,
                user.width,
                user.height_m,
                given.line,
                known->second,
                classes_.number_of(user.class_name)};
  sorter_.add(row);
  measure_step(row);
  if (is_new && user.length > 0)
    size_ratios_.push_back(user.length / class_named(user.class_name).length_m);
}

void TrackFile::State::measure_step(const Row& row) {
  if (row.piece == std::ssize(latest_)) latest_.push_back(row);
  const Row before = std::exchange(latest_[row.piece], row);
  const double distance = length_of(row.position - before.position);
  const double duration_s = std::abs(row.time_s - before.time_s);
  if (distance > 0 && duration_s > time_slack_s) {
    sum_of_log_speeds_ += std::log(distance / duration_s);
    ++steps_;
  }
  // Milliseconds taken for seconds, or degrees for metres, would otherwise just give no conflicts.
  const double mean_speed = (length_of(before.velocity) + length_of(row.velocity)) / 2;
  // The positions of a user who stands or walks may change mostly by noise.
  if (std::isnan(mean_speed) || mean_speed < 3) return;
  travelled_ += distance;
  claimed_ += mean_speed * duration_s;
}

std::optional<double> TrackFile::State::units_per_metre() const {
  if (!info_.in_pixels || pieces_.empty()) return 1;
  if (size_ratios_.empty()) return std::nullopt;
  std::vector<double> ratios = size_ratios_;
  std::ranges::sort(ratios);
  return ratios[ratios.size() / 2];
}

void TrackFile::State::split_at_jump(double time_s, RoadUser& user, const Row& row) {
  const auto jump = jumps_ ? jumps_->follow(time_s, user) : std::nullopt;
  if (!jump) return;
  ++info_.road_users;
  if (std::exchange(warned_of_jumps_, true)) return;
  warn_(fmt::format(
      "{}: line {}: the id {} jumps {:.0f} {} in {:.3g} s, so the rest is taken for another road "
      "user, {}; later jumps are treated alike",
      names_[pieces_[row.piece].file], row.line, jump->id, jump->distance,
      info_.in_pixels ? "px" : "m", jump->duration_s, jump->new_id));
}

std::optional<TrafficInstant> TrackFile::State::next() {
  if (!sorter_.next(rows_, time_slack_s)) return std::nullopt;
  TrafficInstant instant{rows_.front().time_s - periods_.earliest_start_s(), {}};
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
    instant.users.back().height_m = row.height_m;
    split_at_jump(instant.time_s, instant.users.back(), row);
  }
  if (warned_of_jumps_) std::ranges::sort(instant.users, {}, &RoadUser::id);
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
  options.thin_unshared_instants = true;
  return options;
}

}  // namespace kdt
