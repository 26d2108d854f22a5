#include "aircraft/flight.h"

#include <utility>

#include <fmt/format.h>

#include "conflicts/footprint.h"
#include "tracks/columns.h"

namespace kdt {
namespace {

/// Nothing with a transponder is faster; a greater jump between reports is a wrong position.
constexpr double fastest_kt = 3000;
/// Altitudes come in steps of this size. Over this time, one step is still level flight.
constexpr double altitude_step_ft = 25;
constexpr double climb_baseline_s = 10;

struct Interval {
  double from;
  double to;
};

/// Narrows an interval to where a t^2 + 2 b t + c is negative, for a >= 0.
void narrow(Interval& interval, double a, double b, double c) {
  const double discriminant = b * b - a * c;
  if (a < 1e-18 ? c >= 0 : discriminant <= 0) interval = {0, -1};
  if (a < 1e-18 || discriminant <= 0) return;
  interval.from = std::max(interval.from, (-b - std::sqrt(discriminant)) / a);
  interval.to = std::min(interval.to, (-b + std::sqrt(discriminant)) / a);
}

}  // namespace

Flight::Flight(double time_s, const AircraftReport& report, const Flight* previous,
               double level_ft_per_min)
    : report_(report),
      reported_s_(time_s),
      older_level_(previous ? previous->older_level_ : Level{time_s, report.altitude_ft}),
      newer_level_(previous ? previous->newer_level_ : older_level_) {
  const TangentPlane plane({report.latitude, report.longitude});
  place_ = plane.origin();
  std::optional<Point> velocity;
  if (report.groundspeed_kt && report.track_deg) {
    velocity = direction_of(90 - *report.track_deg) * (*report.groundspeed_kt * knot);
  } else if (previous && previous->reported_s_ < time_s) {
    velocity = plane.flatten(add_scaled(place_, previous->place_, -1)) *
               (1 / (time_s - previous->reported_s_));
    if (length_of(*velocity) >= fastest_kt * knot) velocity.reset();
  }
  has_velocity_ = velocity.has_value();
  velocity_ = plane.in_space(velocity.value_or(Point{}));

  if (time_s - newer_level_.time_s >= climb_baseline_s)
    older_level_ = std::exchange(newer_level_, {time_s, report.altitude_ft});
  const double climb_ft_per_min = report.climb_ft_per_min.value_or(estimated_climb_ft_per_min());
  if (std::abs(climb_ft_per_min) >= level_ft_per_min) climb_ft_per_s_ = climb_ft_per_min / 60;
}

double Flight::estimated_climb_ft_per_min() const {
  const double elapsed_s = reported_s_ - older_level_.time_s;
  const double gain_ft = report_.altitude_ft - older_level_.altitude_ft;
  const bool may_be_rounding =
      elapsed_s < climb_baseline_s && std::abs(gain_ft) <= altitude_step_ft;
  return elapsed_s <= 0 || may_be_rounding ? 0 : 60 * gain_ft / elapsed_s;
}

AircraftReport Flight::report_at(double time_s) const {
  AircraftReport report = report_;
  const GeoPoint place = to_wgs84(place_at(time_s));
  report.latitude = place.latitude;
  report.longitude = place.longitude;
  report.altitude_ft = altitude_at(time_s);
  return report;
}

std::optional<std::string> fault_of(const AircraftReport& report) {
  struct Limit {
    std::string_view name;
    double value;
    double most;
  };
  if (report.id.empty()) return "the id is missing";
  for (const auto& [name, value, most] :
       {Limit{"latitude", report.latitude, 90}, Limit{"longitude", report.longitude, 360},
        Limit{"altitude", report.altitude_ft, 1e6},
        Limit{"ground speed", report.groundspeed_kt.value_or(0), 1e5},
        Limit{"track", report.track_deg.value_or(0), 720},
        Limit{"vertical rate", report.climb_ft_per_min.value_or(0), 1e6}}) {
    if (std::isnan(value) || std::abs(value) > most)
      return fmt::format("the {} {} is out of range", name, value);
  }
  return std::nullopt;
}

std::optional<SeparationWarning> predict_loss(const Flight& a, const Flight& b, double now_s,
                                              const SeparationOptions& options) {
  const EarthVector gap = add_scaled(b.place_at(now_s), a.place_at(now_s), -1);
  const EarthVector closing = add_scaled(b.velocity(), a.velocity(), -1);
  const double height = b.altitude_at(now_s) - a.altitude_at(now_s);
  const double climb = b.climb_ft_per_s() - a.climb_ft_per_s();
  const double radius = options.horizontal_nm * metres_per_nautical_mile;

  Interval lost{0, a.has_velocity() && b.has_velocity() ? options.lookahead_s : 0};
  narrow(lost, climb * climb, height * climb,
         height * height - options.vertical_ft * options.vertical_ft);
  narrow(lost, dot(closing, closing), dot(gap, closing), dot(gap, gap) - radius * radius);
  if (lost.from > lost.to) return std::nullopt;

  const double nearest_s =
      std::clamp(-dot(gap, closing) / std::max(dot(closing, closing), 1e-18), lost.from, lost.to);
  const EarthVector nearest = add_scaled(gap, closing, nearest_s);
  return SeparationWarning{a.report_at(now_s + lost.from), b.report_at(now_s + lost.from),
                           lost.from, std::sqrt(dot(nearest, nearest)) / metres_per_nautical_mile,
                           std::abs(height + climb * nearest_s)};
}

}  // namespace kdt
