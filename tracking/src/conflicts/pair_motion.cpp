#include "conflicts/pair_motion.h"

#include <span>

#include "conflicts/classes.h"

// Each test compares what was measured with its error, and gives even odds at the value named here.

namespace kdt {
namespace {

/// The gap between two who were seen apart, in standard deviations.
constexpr double apart_deviations = 2;

/// The error of two users' places together: about a lane's width.
constexpr double coarsest_place_m = 2.5;
/// The closing speed, the angle between two paths and a change of speed, in standard deviations.
constexpr double clear_deviations = 2;
/// A low TTC is judged at least this long before the collision, which disturbs the boxes.
constexpr double clean_lead_s = 0.5;
/// How long two who merge must have been tracked, to show that they came different ways.
constexpr double known_way_s = 0.8;
constexpr double crossing_deg = 80;

/// A reaction starts no earlier than this before an event's time.
constexpr double approach_s = 1.5;
/// Smoothing spreads a change of speed over this long after it, and this long before.
constexpr double settling_s = 0.6;
constexpr double foreshadow_s = 0.4;
/// The share of their closing speed, from this long before, that two lose if they really touch.
constexpr double lost_closing_share = 0.5;
constexpr double run_up_s = 1;
/// Where the record ends before anybody had to react, as it always does live.
constexpr double unseen_reaction = 0.75;

/// Footprints touch within this gap, plus some standard deviations of no more than a metre.
constexpr double touching_gap_m = 0.1;
constexpr double touching_deviations = 2;
constexpr double widest_touching_error_m = 1;
/// How much of their closing speed a blow takes: more than ordinary braking does in the time.
constexpr double blow_mps = 3.5;
/// The smaller change of velocity as a share of the larger, for two of one mass. Tyres take the
/// rest.
constexpr double recoil_share = 0.1;
/// How much nearer two have come in the run-up to a blow.
constexpr double run_up_m = 1;

/// Keeps a ratio to an error of 0 finite.
constexpr double tiny = 1e-12;

using Samples = std::span<const MotionSample>;

Samples between(Samples samples, double from_s, double to_s) {
  return {std::ranges::lower_bound(samples, from_s, {}, &MotionSample::time_s),
          std::ranges::upper_bound(samples, to_s, {}, &MotionSample::time_s)};
}

const MotionSample& nearest(Samples samples, double time_s) {
  return *std::ranges::min_element(
      samples, {}, [&](const MotionSample& sample) { return std::abs(sample.time_s - time_s); });
}

/// Calls visit(first's sample, second's) at each time that both have.
template <class Visit>
void for_both(const PairMotion& pair, double from_s, double to_s, Visit visit) {
  for (const MotionSample& first : between(pair.users[0], from_s, to_s)) {
    for (const MotionSample& second : between(pair.users[1], first.time_s, first.time_s))
      visit(first, second);
  }
}

double gap_at(const PairMotion& pair, double time_s) {
  return gap_between(nearest(pair.users[0], time_s).footprint,
                     nearest(pair.users[1], time_s).footprint);
}

Point closing_at(const PairMotion& pair, double time_s) {
  return nearest(pair.users[0], time_s).footprint.velocity -
         nearest(pair.users[1], time_s).footprint.velocity;
}

/// The standard deviation of the gap between two footprints.
double gap_error(const MotionSample& a, const MotionSample& b) {
  const Point way = direction_of(heading_of(b.footprint.centre - a.footprint.centre));
  const auto along_way = [&](const MotionSample& user) {
    return std::hypot(user.error.along * dot(user.footprint.forward, way),
                      user.error.across * cross(user.footprint.forward, way));
  };
  return std::hypot(along_way(a), along_way(b));
}

/// That one amount is truly above another: a half if they are equal, and 0.94 at twice.
double exceeds(double amount, double other) {
  const double odds = std::pow(std::max(amount, 0.0) / (other + tiny), 4);
  return std::isinf(odds) ? 1 : odds / (1 + odds);
}

/// That one of the two changes speed by more than its error, from the approach until `due_s`.
double speed_change(const PairMotion& pair, double time_s, double due_s, Prediction prediction) {
  double clearest = 0;
  for (const auto& user : pair.users) {
    for (const MotionSample& before : between(user, time_s - approach_s, time_s)) {
      for (const MotionSample& after : between(user, before.time_s, due_s + settling_s)) {
        const Point from = before.footprint.velocity;
        const Point to = after.footprint.velocity;
        // A recorded path already has the steering in it.
        const double change_mps = prediction == Prediction::path
                                      ? std::abs(length_of(to) - length_of(from))
                                      : length_of(to - from);
        const double error_mps = std::hypot(before.error.speed, after.error.speed);
        clearest = std::max(clearest, change_mps / (error_mps + tiny));
      }
    }
  }
  return exceeds(clearest, clear_deviations);
}

/// How one user's velocity changes around a time.
struct Jolt {
  Jolt(Samples samples, double time_s) {
    const MotionSample& before = nearest(samples, time_s - foreshadow_s);
    const MotionSample& after = nearest(samples, time_s + settling_s);
    change = after.footprint.velocity - before.footprint.velocity;
    deviations = length_of(change) / (std::hypot(before.error.speed, after.error.speed) + tiny);
    mass = std::pow(before.footprint.half_length * before.footprint.half_width, 1.5);
  }

  Point change;
  double deviations;
  /// Only in proportion.
  double mass;
};

}  // namespace

double reality(const PairMotion& pair, double time_s) {
  return nearest(pair.users[0], time_s).confidence * nearest(pair.users[1], time_s).confidence;
}

double distinctness(const PairMotion& pair, double time_s) {
  std::optional<double> clearest;
  for_both(pair, -HUGE_VAL, time_s, [&](const MotionSample& a, const MotionSample& b) {
    clearest = std::max(clearest.value_or(0),
                        gap_between(a.footprint, b.footprint) / (gap_error(a, b) + tiny));
  });
  // Those who never share an instant cannot be seen apart, and their paths have to tell.
  return exceeds(clearest.value_or(HUGE_VAL), apart_deviations);
}

double resolution(const PairMotion& pair, const Conflict& event, bool by_ttc) {
  const double pet_s = by_ttc ? 0 : event.pet_s.value_or(0);
  const double lead_s = by_ttc ? std::max(clean_lead_s - event.ttc_s.value_or(0), 0.0) : 0;
  const MotionSample& first = nearest(pair.users[0], event.time_s - pet_s - lead_s);
  const MotionSample& second = nearest(pair.users[1], event.time_s - lead_s);
  const auto both = [&](double PoseError::* part) {
    return std::hypot(first.error.*part, second.error.*part);
  };
  double clarity =
      exceeds(coarsest_place_m, std::hypot(both(&PoseError::along), both(&PoseError::across)));
  if (by_ttc) {
    return clarity * exceeds(length_of(first.footprint.velocity - second.footprint.velocity),
                             clear_deviations * both(&PoseError::speed));
  }
  // Those who go nearly the same way, or whose way here is not known, may be following.
  if (!is_pedestrian(event.first) && !is_pedestrian(event.second)) {
    clarity *= exceeds(std::min(event.angle_deg, 180 - event.angle_deg),
                       clear_deviations * both(&PoseError::heading_deg));
  }
  const double known_s = std::min(first.time_s - pair.users[0].front().time_s,
                                  second.time_s - pair.users[1].front().time_s);
  return event.angle_deg > crossing_deg ? clarity : clarity * exceeds(known_s, known_way_s);
}

double reaction(const PairMotion& pair, const Conflict& event, Prediction prediction) {
  const double due_s = event.time_s + event.ttc_s.value_or(0);
  double touch_s = HUGE_VAL;
  for_both(pair, event.time_s - settling_s, due_s + settling_s,
           [&](const MotionSample& a, const MotionSample& b) {
             if (first_touch(a.footprint, b.footprint, 0)) touch_s = std::min(touch_s, a.time_s);
           });
  const double last_s = std::min(pair.users[0].back().time_s, pair.users[1].back().time_s);
  if (touch_s + settling_s / 2 < last_s) {
    const double before_mps = length_of(closing_at(pair, touch_s - run_up_s));
    const double after_mps = length_of(closing_at(pair, touch_s + settling_s));
    return std::max(blow(pair, touch_s),
                    exceeds(before_mps - after_mps, lost_closing_share * before_mps));
  }
  return std::max(speed_change(pair, event.time_s, due_s, prediction),
                  pair.known_until_s < due_s ? unseen_reaction : 0);
}

double blow(const PairMotion& pair, double time_s) {
  const double gap_m = gap_at(pair, time_s);
  const double error_m = gap_error(nearest(pair.users[0], time_s), nearest(pair.users[1], time_s));
  const double touch =
      exceeds(touching_gap_m + touching_deviations * std::min(error_m, widest_touching_error_m),
              gap_m) *
      exceeds(coarsest_place_m, error_m) *
      exceeds(gap_at(pair, time_s - run_up_s) - gap_m, run_up_m);

  Jolt most(pair.users[0], time_s);
  Jolt least(pair.users[1], time_s);
  const Point way = direction_of(heading_of(closing_at(pair, time_s - foreshadow_s)));
  const double taken_mps = dot(least.change - most.change, way);
  if (length_of(most.change) < length_of(least.change)) std::swap(most, least);
  const double recoil_mps = length_of(most.change) * std::min(most.mass / least.mass, 1.0);
  return touch * exceeds(taken_mps, blow_mps) *
         exceeds(std::max(most.deviations, least.deviations), clear_deviations) *
         exceeds(length_of(least.change), recoil_share * recoil_mps);
}

}  // namespace kdt
