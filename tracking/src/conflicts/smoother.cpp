#include "conflicts/smoother.h"

#include <algorithm>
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

/// With more samples than this in reach, what was computed for one instant is carried to the next,
/// so that the cost of a sample does not grow with the sampling rate.
constexpr std::ptrdiff_t many_samples = 128;
/// The jitter of so many samples changes little in this time.
constexpr double jitter_lifetime_s = 0.25;

/// An instant with less than this share of the users may be passed over, if thinning is asked for.
constexpr double sparse_share = 0.25;
/// Thinned instants are at least and at most this far apart: as a fast camera's frames, and near
/// enough to time how long a low TTC lasts.
constexpr double shortest_thinned_step_s = 0.02;
constexpr double longest_thinned_step_s = 0.2;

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
std::optional<double> Smoother::last_wobble(const Samples& samples) {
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

Smoother::Samples::const_iterator Smoother::sample_from(const Track& track, double time_s) {
  return std::ranges::lower_bound(track.samples, time_s, {}, &Sample::time_s);
}

/// Whether the time lies in a gap that is short enough to interpolate.
bool Smoother::is_bridged(const Track& track, double time_s) const {
  const auto after = sample_from(track, time_s);
  return after != track.samples.begin() && after != track.samples.end() &&
         after->time_s != time_s &&
         after->time_s - after[-1].time_s <= options_.max_gap_s + time_slack_s;
}

/// To interpolate everybody at everybody else's times would multiply the work by their number. So
/// the next instant is that at which somebody is sampled for the second time since the last.
bool Smoother::can_pass_over(const Pending& pending) const {
  const double now = pending.time_s;
  const double step_s = now - emitted_s_;
  if (!options_.thin_unshared_instants || step_s >= longest_thinned_step_s ||
      static_cast<double>(pending.tracks.size()) >=
          sparse_share * static_cast<double>(emitted_users_))
    return false;
  const auto needs_it = [&](const Track* track) {
    const auto own = sample_from(*track, now);
    const bool is_due = own != track->samples.begin() && own[-1].time_s >= emitted_s_ &&
                        step_s >= shortest_thinned_step_s;
    const bool goes_on =
        own + 1 != track->samples.end() && own[1].time_s - now <= options_.max_gap_s;
    const bool would_be_lost = !goes_on && now - track->emitted_s > options_.max_gap_s;
    return is_due || would_be_lost;
  };
  return std::ranges::none_of(pending.tracks, needs_it) &&
         std::ranges::any_of(tracks_,
                             [&](const auto& entry) { return is_bridged(entry.second, now); });
}

void Smoother::emit_oldest() {
  const Pending pending = std::move(pending_.front());
  pending_.pop_front();
  if (can_pass_over(pending)) return;
  const double now = pending.time_s;
  TrafficInstant instant{now, {}};
  instant.users.reserve(pending.tracks.size());
  for (Track* track : pending.tracks)
    instant.users.push_back(complete(*track, sample_from(*track, now)->user, now));

  for (auto& [id, track] : tracks_) {
    while (track.samples.size() > 1 && track.samples[1].time_s < now - delay_s_ - time_slack_s)
      track.samples.pop_front();
    if (!is_bridged(track, now)) continue;
    const auto after = sample_from(track, now);
    const Sample& before = after[-1];
    const double share = (now - before.time_s) / (after->time_s - before.time_s);
    instant.users.push_back(complete(track, interpolate(before.user, after->user, share), now));
  }
  emitted_s_ = now;
  emitted_users_ = instant.users.size();
  std::erase_if(tracks_, [now](const auto& entry) {
    return entry.second.samples.back().time_s < now - longest_interval_s;
  });
  emit_(std::move(instant));
}

double Smoother::window_s(const RoadUser& user) const {
  return options_.smooth_s.value_or(user.velocity ? 0 : default_window_s);
}

void Smoother::move_window(Track& track, const Samples::const_iterator& first,
                           const Samples::const_iterator& end, double time_s, Point position) {
  Window& window = track.window;
  const auto add = [&](const Samples::const_iterator& from, const Samples::const_iterator& to,
                       double weight) {
    for (const Sample& sample : std::ranges::subrange(from, to))
      window.fit.add(sample.time_s - time_s, sample.user.position - position, weight);
  };
  // Summing afresh as the window's samples are replaced keeps rounding errors from adding up.
  if (end - first > many_samples && window.summed_s >= first->time_s &&
      window.first_s >= track.samples.front().time_s && window.first_s <= first->time_s &&
      window.last_s <= end[-1].time_s) {
    window.fit.move_origin(time_s - window.time_s, position - window.position);
    add(sample_from(track, window.first_s), first, -1);
    add(sample_from(track, window.last_s) + 1, end, 1);
  } else {
    window = {.summed_s = time_s};
    add(first, end, 1);
  }
  window.time_s = time_s;
  window.position = position;
  window.first_s = first == end ? -HUGE_VAL : first->time_s;
  window.last_s = first == end ? -HUGE_VAL : end[-1].time_s;
}

RoadUser Smoother::complete(Track& track, RoadUser user, double time_s) const {
  track.emitted_s = time_s;
  const double reach_s = window_s(user) / 2;
  const Samples& samples = track.samples;
  if (reach_s > 0 &&
      (std::ssize(samples) <= many_samples || time_s - track.jitter_s >= jitter_lifetime_s)) {
    track.jitter = jitter_of(track);
    track.jitter_s = time_s;
  }
  const double jitter = reach_s > 0 ? track.jitter : 0;
  if (reach_s > 0 || !user.velocity) {
    auto first = sample_from(track, time_s - reach_s - time_slack_s);
    auto end = sample_from(track, time_s + reach_s + time_slack_s);
    // However narrow the window, a velocity needs the samples on either side.
    if (end - first < 3) {
      if (first != samples.begin() && time_s - first[-1].time_s < longest_interval_s) --first;
      if (end != samples.end() && end->time_s - time_s < longest_interval_s) ++end;
    }
    move_window(track, first, end, time_s, user.position);
    const ParabolaFit::Estimate estimate = track.window.fit.estimate();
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
