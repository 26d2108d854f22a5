#include "traffic/track/hindsight.h"

#include "traffic/local_fit.h"

namespace kdt::traffic {
namespace {

constexpr double smoothing_reach_s = 0.35;
/// Sightings further apart than this have a gap between them.
constexpr double gap_s = 0.25;

}  // namespace

void Hindsight::record(double time_s, const Findings& findings) {
  for (const int id : findings.mistakes) {
    if (const auto found = proven_.find(id); found != proven_.end() && found->second.shown_id == 0)
      proven_.erase(found);
  }
  for (const Sighting& sighting : findings.sightings) {
    History& history = sighting.id != 0 ? proven_[sighting.id] : unproven_[sighting.serial];
    if (const auto trial = unproven_.find(sighting.serial);
        sighting.id != 0 && trial != unproven_.end()) {
      for (const Sample& sample : trial->second.samples) {
        if (history.samples.empty() || sample.time_s > history.samples.back().time_s) {
          history.samples.push_back(sample);
        }
      }
      for (const auto& [kind, votes] : trial->second.votes) history.votes[kind] += votes;
      unproven_.erase(trial);
    }
    history.samples.push_back({time_s, sighting.box});
    if (!sighting.kind.empty()) ++history.votes[sighting.kind];
  }
}

Box Hindsight::smoothed(const std::deque<Sample>& samples, double time_s) const {
  const auto after = std::ranges::lower_bound(samples, time_s, {}, &Sample::time_s);
  const Sample& next = after == samples.end() ? samples.back() : *after;
  const Sample& last = after == samples.begin() || next.time_s == time_s ? next : *(after - 1);
  const double span_s = next.time_s - last.time_s;
  Sides sides{};
  for (std::size_t side = 0; side < sides.size(); ++side) {
    sides[side] = std::lerp(sides_of(last.box)[side], sides_of(next.box)[side],
                            span_s > 0 ? (time_s - last.time_s) / span_s : 0);
    if (span_s > gap_s || cut_sides(last.box, picture_)[side]) continue;
    LocalFit<double> fit(smoothing_reach_s, 0.002);
    for (const Sample& sample : samples) {
      if (sample.time_s > time_s + smoothing_reach_s) break;
      if (!cut_sides(sample.box, picture_)[side])
        fit.add(sample.time_s - time_s, sides_of(sample.box)[side]);
    }
    if (!fit.empty()) sides[side] = fit.value();
  }
  return intersection(box_of(sides), picture_);
}

std::vector<TrackedUser> Hindsight::users_at(double time_s, double source_s) {
  constexpr double memory_s = 5;
  for (auto* histories : {&unproven_, &proven_}) {
    for (auto& [key, history] : *histories) {
      auto& samples = history.samples;
      while (samples.size() > 1 && samples[1].time_s < time_s - smoothing_reach_s)
        samples.pop_front();
    }
    std::erase_if(*histories, [&](const auto& entry) {
      return entry.second.samples.back().time_s < time_s - memory_s;
    });
  }
  std::vector<TrackedUser> users;
  for (auto& [id, history] : proven_) {
    const auto& samples = history.samples;
    if (samples.front().time_s > time_s || samples.back().time_s < source_s) continue;
    TrackedUser user{.box = smoothed(samples, time_s)};
    if (user.box.width() < 1 || user.box.height() < 1) continue;
    if (history.shown_id == 0) history.shown_id = ++last_shown_id_;
    user.id = history.shown_id;
    user.seen = std::ranges::binary_search(samples, source_s, {}, &Sample::time_s);
    const auto favourite =
        std::ranges::max_element(history.votes, {}, [](const auto& vote) { return vote.second; });
    if (favourite != history.votes.end()) user.kind = favourite->first;
    users.push_back(std::move(user));
  }
  std::ranges::sort(users, {}, &TrackedUser::id);
  return users;
}

}  // namespace kdt::traffic
