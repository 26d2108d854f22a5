#include "conflicts/evidence.h"

#include <boost/random/mersenne_twister.hpp>
#include <boost/random/normal_distribution.hpp>

namespace kdt {
namespace {

/// Instants are recorded this often at most: just under a tenth, which is a common rate.
constexpr double record_step_s = 0.095;
/// An event is judged on this long before the first user's part in it, and after the second's.
constexpr double context_s = 4;
/// The first user may have left the spot this long before a PET event's time, at least.
constexpr double usual_longest_pet_s = 5;
/// An encounter that drags on is judged without its start, so that memory stays flat.
constexpr double longest_memory_s = 300;
/// How many times the two tracks are measured again, each moved by its likely errors.
constexpr int trials = 24;
/// A shorter post-encroachment time is an overlap: a collision, or a wrong footprint.
constexpr double least_pet_s = 0.1;
/// A track that stays inside a larger one is seldom anybody else.
constexpr double double_confidence = 0.1;
constexpr double double_share = 0.9;
constexpr double shortest_double_s = 1;

/// In standard deviations. Errors last for seconds, so one set serves a whole event.
using Deviations = PoseError;

/// Always the same, so that a confidence is too. Each comes with its opposite.
std::vector<std::array<Deviations, 2>> make_trials() {
  boost::random::mt19937 random;
  boost::random::normal_distribution normal;
  std::vector<std::array<Deviations, 2>> all(trials);
  for (std::size_t trial = 0; trial < all.size(); trial += 2) {
    for (std::size_t user = 0; user < 2; ++user) {
      for (const auto part :
           {&PoseError::along, &PoseError::across, &PoseError::speed, &PoseError::heading_deg}) {
        all[trial][user].*part = normal(random);
        all[trial + 1][user].*part = -(all[trial][user].*part);
      }
    }
  }
  return all;
}

RoadUser displaced(const RoadUser& who, const MotionSample& sample, const Deviations& by) {
  const auto& [centre, velocity, forward, half_length, half_width] = sample.footprint;
  const PoseError& error = sample.error;
  const double speed = length_of(velocity);
  const double other_speed = std::max(speed + by.speed * error.speed, 0.0);
  return {.id = who.id,
          .position = centre + forward * (by.along * error.along) +
                      left_of(forward) * (by.across * error.across),
          .velocity = speed > 0 ? velocity * (other_speed / speed) : Point{},
          .heading_deg = heading_of(forward) + by.heading_deg * error.heading_deg,
          .length = 2 * half_length,
          .width = 2 * half_width,
          .class_name = who.class_name};
}

bool is_exact(const PairMotion& pair) {
  return std::ranges::all_of(pair.users, [](const auto& samples) {
    return std::ranges::all_of(samples, [](const MotionSample& sample) {
      return sample.error.along + sample.error.across + sample.error.speed == 0;
    });
  });
}

}  // namespace

void Evidence::record(const TrafficInstant& instant) {
  if (instant.time_s - recorded_s_ < record_step_s) return;
  recorded_s_ = instant.time_s;
  const double metres = 1 / options_.units_per_metre;
  for (const RoadUser& user : instant.users) {
    const Footprint body = footprint_of(user);
    const PoseError error = user.error.value_or(PoseError{});
    tracks_[user.id].push_back({instant.time_s,
                                {body.centre * metres, body.velocity * metres, body.forward,
                                 body.half_length * metres, body.half_width * metres},
                                {error.along * metres, error.across * metres, error.speed * metres,
                                 user.heading_deg ? error.heading_deg : 0},
                                user.confidence});
  }
}

void Evidence::keep_for(double time_s) {
  time_s = std::max(time_s, recorded_s_ - options_.path_lookahead_s - longest_memory_s);
  if (time_s - kept_for_s_ < 1) return;
  kept_for_s_ = time_s;
  const double oldest_s = time_s - context_s - std::max(options_.pet_s, usual_longest_pet_s);
  for (auto& [id, samples] : tracks_) {
    while (!samples.empty() && samples.front().time_s < oldest_s) samples.pop_front();
  }
  std::erase_if(tracks_, [](const auto& entry) { return entry.second.empty(); });
}

std::optional<PairMotion> Evidence::motion_around(const Conflict& event) const {
  PairMotion pair{.known_until_s = recorded_s_};
  const double from_s = event.time_s - event.pet_s.value_or(0) - context_s;
  for (std::size_t user = 0; user < 2; ++user) {
    const auto track = tracks_.find((user == 0 ? event.first : event.second).id);
    if (track == tracks_.end()) return std::nullopt;
    const auto& samples = track->second;
    pair.users[user].assign(
        std::ranges::lower_bound(samples, from_s, {}, &MotionSample::time_s),
        std::ranges::upper_bound(samples, event.time_s + context_s, {}, &MotionSample::time_s));
    if (pair.users[user].empty()) return std::nullopt;
  }
  return pair;
}

/// Whether it rides inside another all the time: a second detection, a rider or a passenger.
bool Evidence::is_double(const std::string& id, const std::vector<MotionSample>& own) const {
  if (own.back().time_s - own.front().time_s < shortest_double_s) return false;
  const auto rank = [](const Footprint& body, const std::string& name) {
    return std::pair<double, const std::string&>(-body.half_length * body.half_width, name);
  };
  return std::ranges::any_of(tracks_, [&](const auto& entry) {
    const auto& [other_id, others] = entry;
    if (rank(others.back().footprint, other_id) >= rank(own.back().footprint, id) || other_id == id)
      return false;
    const auto inside = std::ranges::count_if(own, [&](const MotionSample& sample) {
      const auto other = std::ranges::lower_bound(others, sample.time_s, {}, &MotionSample::time_s);
      const Point centre = sample.footprint.centre;
      return other != others.end() && other->time_s == sample.time_s &&
             length_of(other->footprint.nearest_to(centre) - centre) < 1e-6;
    });
    return static_cast<double>(inside) >= double_share * static_cast<double>(own.size());
  });
}

double Evidence::plausibility(const Conflict& event, const PairMotion& pair) const {
  double likelihood = reality(pair, event.time_s);
  if (is_double(event.first.id, pair.users[0]) || is_double(event.second.id, pair.users[1]))
    likelihood *= double_confidence;
  if (is_exact(pair)) return likelihood;
  likelihood *= distinctness(pair, event.time_s);
  const bool by_ttc = event.ttc_s.value_or(HUGE_VAL) < options_.ttc_s || !event.pet_s;
  likelihood *= resolution(pair, event, by_ttc);
  if (by_ttc || event.pet_s.value_or(0) < least_pet_s)
    likelihood *= reaction(pair, event, options_.prediction);
  return likelihood;
}

double Evidence::plausibility(const Conflict& event) const {
  const std::optional<PairMotion> pair = motion_around(event);
  return pair ? plausibility(event, *pair) : event.first.confidence * event.second.confidence;
}

double Evidence::impact_confidence(const Conflict& event) const {
  const std::optional<PairMotion> pair = motion_around(event);
  if (!pair) return 0;
  return blow(*pair, event.time_s) * reality(*pair, event.time_s) *
         distinctness(*pair, event.time_s);
}

double Evidence::chance_under_threshold(const Conflict& event, const PairMotion& pair) const {
  static const auto all_deviations = make_trials();
  ConflictOptions options = options_;
  options.units_per_metre = 1;
  options.smooth_s = options.max_gap_s = options.min_confidence = 0;
  options.positions_are_fronts = false;
  options.watch_ttc_s = std::max(options.ttc_s, 0.1);
  int events = 0;
  for (const auto& deviations : all_deviations) {
    std::map<double, std::vector<RoadUser>> instants;
    for (std::size_t user = 0; user < 2; ++user) {
      for (const MotionSample& sample : pair.users[user]) {
        instants[sample.time_s].push_back(
            displaced(user == 0 ? event.first : event.second, sample, deviations[user]));
      }
    }
    bool is_event = false;
    ConflictStudy study(options, {.on_conflict = [&](const Conflict&) { is_event = true; }});
    for (auto& [time_s, users] : instants) study.push({time_s, std::move(users)});
    study.flush();
    events += is_event;
  }
  return 1.0 * events / trials;
}

void Evidence::judge(Conflict& event) const {
  const std::optional<PairMotion> pair = motion_around(event);
  if (!pair) {
    event.confidence = plausibility(event);
    return;
  }
  event.impact = event.ttc_s == 0.0 && blow(*pair, event.time_s) > 0.5;
  event.confidence = plausibility(event, *pair);
  // The trials are slow, and can only lower it.
  if (!is_exact(*pair) && event.confidence >= options_.min_confidence)
    event.confidence *= chance_under_threshold(event, *pair);
}

}  // namespace kdt
