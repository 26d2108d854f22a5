#include "conflicts/encounters.h"

#include "conflicts/classes.h"

namespace kdt {
namespace {

/// Measurements of a pair that are closer in time than this belong to one encounter.
constexpr double quiet_s = 5;
/// One sample stands for the time since the one before, but not across a hole in the record.
constexpr double longest_sample_s = 1.5;

void keep_worse(std::optional<Conflict>& worst, const Conflict& moment) {
  const std::optional<double> drac = worst ? std::max(worst->drac, moment.drac) : moment.drac;
  if (!worst || moment.ttc_s < worst->ttc_s) worst = moment;
  worst->drac = drac;
}

/// People pass close to each other all the time, and come to no harm.
bool is_harmless(const RoadUser& a, const RoadUser& b) {
  return is_pedestrian(a) && is_pedestrian(b);
}

}  // namespace

Conflict moment_of(const RoadUser& first, const RoadUser& second, double time_s, Point position) {
  Conflict moment{.first = first, .second = second, .time_s = time_s, .position = position};
  const auto direction = [](const RoadUser& user) {
    return user.heading_deg ? direction_of(*user.heading_deg) : user.velocity.value_or(Point{});
  };
  moment.angle_deg = angle_between(direction(first), direction(second));
  if (moment.angle_deg >= 30) moment.type = ConflictType::lane_change;
  if (moment.angle_deg > 80) moment.type = ConflictType::crossing;
  return moment;
}

bool is_ahead(const Footprint& a, const Footprint& b, Point spot) {
  const auto frontness = [spot](const Footprint& body) {
    const double along = dot(spot - body.centre, body.forward) / body.half_length;
    return along * (length_of(body.velocity) > 0 ? 1 : 0);
  };
  return frontness(a) <= frontness(b);
}

std::string_view name_of(ConflictType type) {
  if (type == ConflictType::rear_end) return "rear-end";
  return type == ConflictType::lane_change ? "lane-change" : "crossing";
}

void Encounters::begin_instant(double time_s) {
  previous_s_ = std::exchange(now_s_, time_s);
  std::erase_if(open_, [&](const auto& entry) {
    const bool is_over = time_s - entry.second.touched_s > std::max(quiet_s, options_.pet_s);
    if (is_over) close(entry.second);
    return is_over;
  });
}

void Encounters::flush() {
  for (const auto& [pair, encounter] : std::exchange(open_, {})) close(encounter);
}

double Encounters::earliest_moment_s() const {
  double earliest_s = now_s_.value_or(-HUGE_VAL);
  for (const auto& [pair, encounter] : open_) {
    for (const auto* moment : {&encounter.lowest_ttc, &encounter.lowest_pet}) {
      if (*moment) earliest_s = std::min(earliest_s, (*moment)->time_s);
    }
  }
  return earliest_s;
}

Encounters::Encounter& Encounters::encounter_of(const RoadUser& a, const RoadUser& b) {
  Encounter& encounter = open_[std::minmax(a.id, b.id)];
  encounter.touched_s = now_s_.value_or(0);
  return encounter;
}

/// Returns whether the run is now believed. An overlap can continue a run, as a collision does, but
/// not start one: that is a wrong size or a doubled track.
bool Encounters::extend(Run& run, const Conflict& moment, bool closing) const {
  const bool overlaps = moment.ttc_s == 0.0;
  const bool continues = run.last_s && run.last_s == previous_s_;
  if (overlaps ? !continues || !(closing || run.believed) : !closing) return false;
  if (!continues) {
    const double before_s = previous_s_.value_or(moment.time_s);
    const bool after_hole = moment.time_s - before_s > longest_sample_s;
    run = {.first_s = moment.time_s, .since_s = after_hole ? moment.time_s : before_s};
  }
  run.last_s = moment.time_s;
  keep_worse(run.worst, moment);
  // A thousandth of a second allows for times that were rounded when they were written.
  run.believed = moment.time_s - run.since_s >= options_.persistence_s - 1e-3;
  return run.believed;
}

void Encounters::add(const RoadUser& a, const RoadUser& b, const Forecast::Collision& collision,
                     PairMeasure& pair) {
  if (is_harmless(a, b)) return;
  const Point spot = touching_point(collision.a, collision.b);
  const bool a_is_ahead = is_ahead(collision.a, collision.b, spot);
  Conflict moment = moment_of(a_is_ahead ? a : b, a_is_ahead ? b : a, now_s_.value_or(0), spot);
  moment.ttc_s = pair.ttc_s;
  moment.drac = pair.drac;
  const bool closing = length_of(collision.a.velocity - collision.b.velocity) >
                       options_.min_closing_speed * options_.units_per_metre;

  Encounter& encounter = encounter_of(a, b);
  pair.persistent = extend(encounter.watched, moment, closing);
  pair.in_conflict = pair.ttc_s < options_.ttc_s && extend(encounter.critical, moment, closing);
  if (!pair.persistent) return;
  encounter.start_s = std::min(encounter.start_s, encounter.watched.first_s);
  encounter.end_s = moment.time_s;
  if (pair.in_conflict) {
    keep_worse(encounter.lowest_ttc, encounter.critical.worst.value_or(moment));
  } else if (pair.ttc_s >= options_.ttc_s) {
    keep_worse(encounter.lowest_ttc, moment);
  }
}

void Encounters::add(const Encroachment& encroachment) {
  const auto& [first, second, left_s, arrived_s, spot] = encroachment;
  if (is_harmless(first, second)) return;
  Encounter& encounter = encounter_of(first, second);
  if (encounter.lowest_pet && encounter.lowest_pet->pet_s <= arrived_s - left_s) return;
  Conflict moment = moment_of(first, second, arrived_s, spot);
  moment.pet_s = arrived_s - left_s;
  // Paths that merge at a shallow angle are still two paths.
  if (moment.type == ConflictType::rear_end) moment.type = ConflictType::lane_change;
  encounter.lowest_pet = std::move(moment);
}

void Encounters::close(const Encounter& encounter) const {
  const Conflict by_ttc = encounter.lowest_ttc.value_or(Conflict{});
  const Conflict by_pet = encounter.lowest_pet.value_or(Conflict{});
  const bool breaks_ttc = by_ttc.ttc_s.value_or(HUGE_VAL) < options_.ttc_s;
  const bool breaks_pet = by_pet.pet_s.value_or(HUGE_VAL) < options_.pet_s;
  if (!report_ || (!breaks_ttc && !breaks_pet)) return;
  Conflict conflict = breaks_ttc ? by_ttc : by_pet;
  conflict.ttc_s = by_ttc.ttc_s;
  conflict.drac = by_ttc.drac;
  conflict.pet_s = by_pet.pet_s;
  conflict.start_s = encounter.start_s;
  conflict.end_s = encounter.end_s;
  if (by_pet.pet_s) {
    conflict.start_s = std::min(conflict.start_s, by_pet.time_s - *by_pet.pet_s);
    conflict.end_s = std::max(conflict.end_s, by_pet.time_s);
  }
  report_(conflict);
}

}  // namespace kdt
