#include "tracks/track_file.h"

#include <cmath>
#include <utility>

#include <fmt/format.h>

#include "conflicts/classes.h"
#include "conflicts/smoother.h"
#include "tracks/import_formats.h"

namespace kdt {

TrackFile::TrackFile(const std::string& path, const TrackFileOptions& options)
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
}

void TrackFile::add(double time_s, const RoadUser& user, std::int64_t line) {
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
  extent_.ground.cover(user.position, 0);
  extent_.first_s = known_users == 0 ? time_s : std::min(extent_.first_s, time_s);
  extent_.last_s = known_users == 0 ? time_s : std::max(extent_.last_s, time_s);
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
void TrackFile::compare_with_velocity(const Row& row) {
  if (row.id == std::ssize(latest_)) latest_.push_back(row);
  const Row before = std::exchange(latest_[row.id], row);
  const double mean_speed = (length_of(before.velocity) + length_of(row.velocity)) / 2;
  // The positions of a user who stands or walks may change mostly by noise.
  if (std::isnan(mean_speed) || mean_speed < 3) return;
  travelled_ += length_of(row.position - before.position);
  claimed_ += mean_speed * std::abs(row.time_s - before.time_s);
}

std::optional<double> TrackFile::units_per_metre() const {
  if (!info_.in_pixels || ids_.size() == 0) return 1;
  if (size_ratios_.empty()) return std::nullopt;
  std::vector<double> ratios = size_ratios_;
  std::ranges::sort(ratios);
  return ratios[ratios.size() / 2];
}

std::optional<TrafficInstant> TrackFile::next() {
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

}  // namespace kdt
