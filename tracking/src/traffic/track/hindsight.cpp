#include "traffic/track/hindsight.h"

#include "traffic/local_fit.h"

namespace kdt::traffic {
namespace {

/// A detector's errors last about this long, and flow drifts little in that time.
constexpr double smoothing_reach_s = 0.6;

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
    history.samples.push_back(
        {time_s, sighting.box, sighting.measured, sighting.step, sighting.seen});
    history.confidence = sighting.confidence;
    if (!sighting.kind.empty()) history.votes[sighting.kind] += sighting.score;
  }
}

Box Hindsight::steadied(const std::deque<Sample>& samples, std::size_t index) const {
  const Sample& middle = samples[index];
  Sides sides = sides_of(middle.measured.value_or(middle.box));
  for (std::size_t side = 0; side < sides.size(); ++side) {
    if (cut_sides(middle.measured.value_or(middle.box), picture_)[side]) continue;
    double sum = 0;
    double weights = 0;
    // Returns whether the sample is within reach. `carried` is how far flow took the side to it.
    const auto add = [&](const Sample& sample, double carried) {
      const double nearness = 1 - std::abs(sample.time_s - middle.time_s) / smoothing_reach_s;
      if (nearness <= 0) return false;
      if (sample.measured && !cut_sides(*sample.measured, picture_)[side]) {
        sum += nearness * nearness * (sides_of(*sample.measured)[side] - carried);
        weights += nearness * nearness;
      }
      return true;
    };
    add(middle, 0);
    double carried = 0;
    for (std::size_t later = index + 1; later < samples.size(); ++later) {
      const std::optional<Sides>& step = samples[later].step;
      if (!step) break;
      carried += (*step)[side];
      if (!add(samples[later], carried)) break;
    }
    carried = 0;
    for (std::size_t later = index; later > 0; --later) {
      const std::optional<Sides>& step = samples[later].step;
      if (!step) break;
      carried -= (*step)[side];
      if (!add(samples[later - 1], carried)) break;
    }
    if (weights > 0) sides[side] = sum / weights;
  }
  return box_of(sides);
}

Box Hindsight::box_at(const std::deque<Sample>& samples, double time_s) const {
  const std::size_t after =
      std::ranges::lower_bound(samples, time_s, {}, &Sample::time_s) - samples.begin();
  const std::size_t next = std::min(after, samples.size() - 1);
  Sides sides = sides_of(steadied(samples, next));
  if (after > 0 && samples[next].time_s > time_s) {
    const double share =
        (samples[next].time_s - time_s) / (samples[next].time_s - samples[next - 1].time_s);
    const Sides before = sides_of(steadied(samples, next - 1));
    for (std::size_t side = 0; side < sides.size(); ++side)
      sides[side] = std::lerp(sides[side], before[side], share);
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
    TrackedUser user{.box = box_at(samples, time_s), .confidence = history.confidence};
    if (user.box.width() < 1 || user.box.height() < 1) continue;
    if (history.shown_id == 0) history.shown_id = ++last_shown_id_;
    user.id = history.shown_id;
    const Sample& source = *std::ranges::lower_bound(samples, source_s, {}, &Sample::time_s);
    user.seen = source.time_s == source_s && source.seen;
    const auto favourite =
        std::ranges::max_element(history.votes, {}, [](const auto& vote) { return vote.second; });
    if (favourite != history.votes.end()) user.kind = favourite->first;
    users.push_back(std::move(user));
  }
  std::ranges::sort(users, {}, &TrackedUser::id);
  return users;
}

}  // namespace kdt::traffic
