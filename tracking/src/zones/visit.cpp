#include "zones/visit.h"

#include "conflicts/classes.h"

namespace kdt::zones {
namespace {

/// Further than the position of a standing vehicle wavers. To move less ends no stop and no visit.
constexpr double wavering_m = 1;
/// A speed or a class is believed once it has held for this long, or over this distance.
constexpr double sure_s = 0.5;
constexpr double sure_m = 5;
/// The wrong way is within 60 degrees of straight against the arrow, so crossing traffic is not.
constexpr double wrong_way_cosine = -0.5;
/// It must go on for a car's length, or in a short zone for this share of the zone's.
constexpr double wrong_way_share = 0.5;
/// A speed is believed as far as it exceeds this many standard deviations.
constexpr double sure_deviations = 2;
/// A track that is less likely than this to be a road user breaks no rule.
constexpr double least_confidence = 0.5;
/// Times are sums of steps.
constexpr double rounding_s = 1e-6;

bool is_forbidden(const std::string& name, const Zone& zone) {
  const RoadUserClass* known = zone.forbidden.empty() ? nullptr : find_class(name);
  return std::ranges::any_of(zone.forbidden, [&](const std::string& barred) {
    return known ? known == find_class(barred) : name == barred;
  });
}

}  // namespace

void Visit::Rule::weigh(bool seems_broken, double step_s, double step_m) {
  seconds = seems_broken ? seconds + step_s : 0;
  metres = seems_broken ? metres + step_m : 0;
  is_broken = seconds >= sure_s - rounding_s || metres >= sure_m;
}

Visit::Visit(std::size_t zone, const Sample& first, double enter_s)
    : record_{zone, first.user.id, first.user.class_name, enter_s, first.time_s}, latest_(first) {}

bool Visit::has_left() const { return outside_m_ > wavering_m; }

bool Visit::is_open(IncidentType type) const {
  const Rule& own = rules_[static_cast<std::size_t>(type)];
  return own.is_broken && own.is_told;
}

bool Visit::take_news(IncidentType type) {
  return rule(type).is_broken && latest_.user.confidence >= least_confidence &&
         !std::exchange(rule(type).is_told, true);
}

void Visit::follow(const Sample& sample, const Area& area, std::optional<double> speed_factor) {
  const Sample before = std::exchange(latest_, sample);
  const double step_s = sample.time_s - before.time_s;
  const double step_m = sample.stands() ? 0 : sample.speed() * step_s;
  const bool was_inside = std::exchange(is_inside_, area.holds(sample.pixel));
  outside_m_ = is_inside_ ? 0 : outside_m_ + step_m;
  if (!is_inside_) {
    if (was_inside)
      record_.leave_s = before.time_s + step_s * area.crossing_share(before.pixel, sample.pixel);
    return;
  }
  record_.leave_s = sample.time_s;
  if (was_inside) record_.stopped_s += step_s * (before.stands() + sample.stands()) / 2;
  if (!sample.user.class_name.empty()) record_.class_name = sample.user.class_name;

  const Zone& zone = area.zone();
  judge_stop(sample, before.stands(), zone, step_s);
  judge_way(sample, area, step_s);
  const double sure_kmh = kmh_per_mps * (sample.speed() - sure_deviations * sample.error.speed);
  rule(IncidentType::speeding)
      .weigh(
          zone.speed_limit_kmh && speed_factor && sure_kmh > *zone.speed_limit_kmh * *speed_factor,
          step_s, step_m);
  rule(IncidentType::forbidden).weigh(is_forbidden(sample.user.class_name, zone), step_s, step_m);
}

/// Its metres are those moved since it last stood.
void Visit::judge_stop(const Sample& sample, bool stood, const Zone& zone, double step_s) {
  Rule& stop = rule(IncidentType::stopped);
  stop.metres = sample.stands() ? 0 : stop.metres + sample.speed() * step_s;
  const bool goes_on = sample.stands() || (stop.seconds > 0 && stop.metres <= wavering_m);
  stop.seconds = goes_on && (stood || stop.seconds > 0) ? stop.seconds + step_s : 0;
  stop.is_broken = goes_on && sample.is_vehicle && (stop.is_broken || sample.stands()) &&
                   stop.seconds >= zone.stopped_after_s.value_or(HUGE_VAL) - rounding_s;
}

/// Its metres are those driven against the arrow since it last went any other way.
void Visit::judge_way(const Sample& sample, const Area& area, double step_s) {
  if (!area.zone().direction || !sample.is_vehicle || sample.stands() ||
      sample.speed() < sure_deviations * sample.error.speed)
    return;
  Rule& way = rule(IncidentType::wrong_way);
  const double along = dot(sample.footprint.velocity, area.axis());
  if (along >= wrong_way_cosine * sample.speed()) {
    way.metres = 0;
  } else if (sample.is_seen && area.holds_surely(sample)) {
    // Oncoming traffic is only a lane away.
    way.metres -= along * step_s;
  }
  way.is_broken = way.metres >= std::clamp(wrong_way_share * area.length_m(), wavering_m, sure_m);
}

}  // namespace kdt::zones
