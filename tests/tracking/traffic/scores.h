#pragma once

/// How well the sample's road users were followed and placed.

#include <map>

#include "harness.h"
#include "traffic/boxes.h"

namespace kdt::test {

struct Accuracy {
  double found_share;
  double position_m;
  double speed_share;
};

/// Medians over every true road user in every frame, each against the nearest that was found.
inline Accuracy accuracy_of(const std::vector<TrafficFrame>& items, const SampleVideo& video) {
  using traffic::norm;
  std::vector<double> distances;
  std::vector<double> speed_errors;
  double count = 0;
  for (const TrafficFrame& item : items) {
    for (const SampleUser& truth : video.truth(item.frame.time_s())) {
      ++count;
      const auto distance = [&](const TrackedUser& user) {
        return norm(user.footprint.centre - Point{truth.x, truth.y});
      };
      const auto nearest = std::ranges::min_element(item.users, {}, distance);
      if (nearest == item.users.end() || distance(*nearest) > 3) continue;
      distances.push_back(distance(*nearest));
      const double speed = std::hypot(truth.vx, truth.vy);
      if (speed > 1)
        speed_errors.push_back(std::abs(norm(nearest->footprint.velocity) / speed - 1));
    }
  }
  if (speed_errors.empty()) return {0, HUGE_VAL, HUGE_VAL};
  return {static_cast<double>(distances.size()) / count, traffic::median(distances),
          traffic::median(speed_errors)};
}

/// In per cent, for boxes that overlap the true outlines by half.
struct TrackingScores {
  double mota;
  double idf1;
};

/// The frames that true and found ids share, if each keeps one partner. The choice is greedy, which
/// can only understate it.
inline int frames_with_one_partner(std::map<UserPair, int> frames_together) {
  int frames = 0;
  while (!frames_together.empty()) {
    const auto best =
        *std::ranges::max_element(frames_together, {}, [](const auto& e) { return e.second; });
    frames += best.second;
    std::erase_if(frames_together, [&](const auto& entry) {
      return entry.first.first == best.first.first || entry.first.second == best.first.second;
    });
  }
  return frames;
}

inline TrackingScores tracking_scores_of(const std::vector<TrafficFrame>& items,
                                         const SampleVideo& video) {
  std::map<int, int> partners;
  std::map<UserPair, int> frames_together;
  double wanted = 0;
  double found = 0;
  double errors = 0;
  for (const TrafficFrame& item : items) {
    std::vector<TrackedUser> unmatched = item.users;
    for (const TrackedUser& truth : true_outlines(video, item.frame.time_s())) {
      ++wanted;
      const auto fit = [&](const TrackedUser& user) {
        return traffic::overlap(user.box, truth.box);
      };
      const auto match = std::ranges::max_element(unmatched, {}, fit);
      if (match == unmatched.end() || fit(*match) < 0.5) {
        ++errors;
        continue;
      }
      errors += std::exchange(partners.try_emplace(truth.id, match->id).first->second, match->id) !=
                match->id;
      ++frames_together[{truth.id, match->id}];
      unmatched.erase(match);
    }
    found += static_cast<double>(item.users.size());
    errors += static_cast<double>(unmatched.size());
  }
  return {100 * (1 - errors / wanted),
          200 * frames_with_one_partner(frames_together) / (wanted + found)};
}

}  // namespace kdt::test
