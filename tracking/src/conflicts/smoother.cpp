#include "conflicts/smoother.h"

#include <algorithm>
#include <array>
#include <ranges>

#include "conflicts/classes.h"
#include "conflicts/footprint.h"

namespace kdt {
namespace {

constexpr double default_window_s = 2.1;
/// Below this speed, in m/s, noise swings the direction of travel about,
constexpr double steady_speed = 2;
/// so it is taken over this many metres instead.
constexpr double steady_distance = 1.5;
/// A neighbouring sample further away than this says nothing about a user's velocity.
constexpr double longest_interval_s = 10;

/// Less jitter than this, in metres, is the rounding of exact positions.
constexpr double least_jitter_m = 0.03;
/// Between samples that are further apart, real changes of acceleration would pass for jitter.
constexpr double longest_jitter_step_s = 0.3;
/// A user has moved only by more than this many standard deviations of its jitter.
constexpr double jitter_deviations = 6;

struct Estimate {
  Point position;
  Point velocity;
  /// Their standard deviations for a jitter of 1.
  double position_gain = 1;
  double velocity_gain = 0;
};

/// A least-squares parabola through positions at any times. For even ones it is a Savitzky-Golay
/// filter.
class ParabolaFit {
 public:
  void add(double time, Point position) {
    double power = 1;
    for (std::size_t i = 0; i < powers_.size(); ++i, power *= time) {
      powers_[i] += power;
      if (i < moments_.size()) moments_[i] = moments_[i] + position * power;
    }
  }

  /// At time 0. Falls back on a line, or on rest, if there are too few samples.
  Estimate estimate() const {
    const auto [s0, s1, s2, s3, s4] = powers_;
    const auto [m0, m1, m2] = moments_;
    if (s0 < 2) return {m0, {}};
    const double c00 = s2 * s4 - s3 * s3;
    const double c01 = s2 * s3 - s1 * s4;
    const double c02 = s1 * s3 - s2 * s2;
    const double determinant = s0 * c00 + s1 * c01 + s2 * c02;
    if (s0 < 3 || determinant <= 1e-9 * s0 * s2 * s4) {
      const double scale = 1 / (s0 * s2 - s1 * s1);
      return {(m0 * s2 - m1 * s1) * scale, (m1 * s0 - m0 * s1) * scale,
              std::sqrt(std::abs(s2 * scale)), std::sqrt(std::abs(s0 * scale))};
    }
    const double c11 = s0 * s4 - s2 * s2;
    return {(m0 * c00 + m1 * c01 + m2 * c02) * (1 / determinant),
            (m0 * c01 + m1 * c11 + m2 * (s1 * s2 - s0 * s3)) * (1 / determinant),
            std::sqrt(std::abs(c00 / determinant)), std::sqrt(std::abs(c11 / determinant))};
  }

 private:
  std::array<double, 5> powers_{};
  std::array<Point, 3> moments_{};
};

RoadUser interpolate(RoadUser from, const RoadUser& to, double share) {
  from.position = mix(from.position, to.position, share);
  if (from.velocity && to.velocity) from.velocity = mix(*from.velocity, *to.velocity, share);
  if (from.heading_deg && to.heading_deg)
    *from.heading_deg += share * std::remainder(*to.heading_deg - *from.heading_deg, 360);
  return from;
}

}  // namespace

/// The third divided difference of the last four positions, which steady acceleration leaves at 0,
/// scaled to have the spread of one position's error.
std::optional<double> Smoother::last_wobble(const std::deque<Sample>& samples) {
  constexpr int count = 4;
  if (samples.size() < count) return std::nullopt;
  const auto last = std::ranges::subrange(samples.end() - count, samples.end());
  if (last.back().time_s - last.front().time_s > (count - 1) * longest_jitter_step_s)
    return std::nullopt;
  Point sum;
  double squares = 0;
  for (const Sample& sample : last) {
    double weight = 1;
    for (const Sample& other : last) weight /= &other == &sample ? 1 : sample.time_s - other.time_s;
    sum = sum + (sample.user.position - last.front().user.position) * weight;
    squares += weight * weight;
  }
  return length_of(sum) / std::sqrt(squares);
}

/// The standard deviation of each coordinate. A median is not moved by a real jolt.
double Smoother::jitter_of(const Track& track) const {
  constexpr std::size_t fewest_wobbles = 5;
  constexpr double rayleigh_median = 1.177;
  std::vector<double> wobbles;
  wobbles.reserve(track.samples.size());
  for (const Sample& sample : track.samples) {
    if (sample.wobble) wobbles.push_back(*sample.wobble);
  }
  if (wobbles.size() < fewest_wobbles) return 0;
  const auto middle = wobbles.begin() + std::ssize(wobbles) / 2;
  std::ranges::nth_element(wobbles, middle);
  const double jitter = *middle / rayleigh_median;
  return jitter < least_jitter_m * options_.units_per_metre ? 0 : jitter;
}

Smoother::Smoother(const ConflictOptions& options, Emit emit)
    : options_(options),
      emit_(std::move(emit)),
      delay_s_(std::max(options.smooth_s.value_or(default_window_s) / 2, options.max_gap_s)) {}

void Smoother::push(TrafficInstant instant) {
  Pending& pending = pending_.emplace_back(Pending{instant.time_s, {}});
  for (RoadUser& user : instant.users) {
    Track& track = tracks_[user.id];
    track.samples.push_back({instant.time_s, std::move(user)});
    if (window_s(track.samples.back().user) > 0)
      track.samples.back().wobble = last_wobble(track.samples);
    pending.tracks.push_back(&track);
  }
  while (!pending_.empty() && instant.time_s - pending_.front().time_s >= delay_s_ - time_slack_s)
    emit_oldest();
}

void Smoother::flush() {
  while (!pending_.empty()) emit_oldest();
  tracks_.clear();
}

void Smoother::emit_oldest() {
  const Pending pending = std::move(pending_.front());
  pending_.pop_front();
  const double now = pending.time_s;
  const auto next_sample = [now](const Track& track) {
    return std::ranges::lower_bound(track.samples, now, {}, &Sample::time_s);
  };
  TrafficInstant instant{now, {}};
  instant.users.reserve(pending.tracks.size());
  for (Track* track : pending.tracks)
    instant.users.push_back(complete(*track, next_sample(*track)->user, now));

  for (auto& [id, track] : tracks_) {
    while (track.samples.size() > 1 && track.samples[1].time_s < now - delay_s_ - time_slack_s)
      track.samples.pop_front();
    const auto after = next_sample(track);
    if (after == track.samples.begin() || after == track.samples.end() || after->time_s == now)
      continue;
    const Sample& before = after[-1];
    const double gap_s = after->time_s - before.time_s;
    if (gap_s > options_.max_gap_s + time_slack_s) continue;
    instant.users.push_back(
        complete(track, interpolate(before.user, after->user, (now - before.time_s) / gap_s), now));
  }
  std::erase_if(tracks_, [now](const auto& entry) {
    return entry.second.samples.back().time_s < now - longest_interval_s;
  });
  emit_(std::move(instant));
}

double Smoother::window_s(const RoadUser& user) const {
  return options_.smooth_s.value_or(user.velocity ? 0 : default_window_s);
}

RoadUser Smoother::complete(Track& track, RoadUser user, double time_s) const {
  const double reach_s = window_s(user) / 2;
  const double jitter = reach_s > 0 ? jitter_of(track) : 0;
  if (reach_s > 0 || !user.velocity) {
    const auto& samples = track.samples;
    const auto from = [&](double time) {
      return std::ranges::lower_bound(samples, time, {}, &Sample::time_s);
    };
    auto first = from(time_s - reach_s - time_slack_s);
    auto end = from(time_s + reach_s + time_slack_s);
    // However narrow the window, a velocity needs the samples on either side.
    if (end - first < 3) {
      if (first != samples.begin() && time_s - first[-1].time_s < longest_interval_s) --first;
      if (end != samples.end() && end->time_s - time_s < longest_interval_s) ++end;
    }
    ParabolaFit fit;
    for (const Sample& sample : std::ranges::subrange(first, end))
      fit.add(sample.time_s - time_s, sample.user.position - user.position);
    const Estimate estimate = fit.estimate();
    if (reach_s > 0) user.position = user.position + estimate.position;
    if (end - first > 1 || !user.velocity) user.velocity = estimate.velocity;
    if (jitter > 0 && !user.error) {
      const double place = jitter * estimate.position_gain;
      const double speed = jitter * estimate.velocity_gain;
      const double pace = std::max(speed_of(user), steady_speed * options_.units_per_metre);
      user.error = {place, place, speed, user.heading_deg ? 0 : heading_of({pace, speed})};
    }
  }
  give_typical_size(user, options_.units_per_metre);
  if (!user.heading_deg) {
    follow_heading(track, user, time_s, jitter);
    user.heading_deg = track.heading_deg;
  }
  if (options_.positions_are_fronts && user.heading_deg)
    user.position = user.position - direction_of(*user.heading_deg) * (user.length / 2);
  return user;
}

void Smoother::follow_heading(Track& track, const RoadUser& user, double time_s,
                              double jitter) const {
  const auto is_far = [&](Point other) {
    return length_of(other - user.position) >=
           steady_distance * options_.units_per_metre + jitter_deviations * jitter;
  };
  const Point velocity = user.velocity.value_or(Point{});
  const Point origin = track.heading_origin.value_or(user.position);
  track.heading_origin = user.position;
  if (length_of(velocity) >= steady_speed * options_.units_per_metre +
                                 jitter_deviations / 2 * user.error.value_or(PoseError{}).speed) {
    track.heading_deg = heading_of(velocity);
  } else if (is_far(origin)) {
    track.heading_deg = heading_of(user.position - origin);
  } else {
    track.heading_origin = origin;
    const Sample& latest = track.samples.back();
    if (!track.heading_deg && latest.time_s > time_s && is_far(latest.user.position))
      track.heading_deg = heading_of(latest.user.position - user.position);
  }
}

}  // namespace kdt
