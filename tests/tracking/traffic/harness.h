#pragma once

#include <functional>
#include <vector>

#include "kdt/sample.h"
#include "kdt/traffic.h"

namespace kdt::test {

/// Pushes items through a stage, and flushes it.
template <class In, class Out>
std::vector<Out> through(Stage<In, Out>& stage, const std::vector<In>& items) {
  std::vector<Out> results;
  const Emit<Out> keep = [&](Out item) { results.push_back(std::move(item)); };
  for (const In& item : items) stage.push(item, keep);
  stage.flush(keep);
  return results;
}

inline std::vector<Frame> frames_of(SampleVideo& video) {
  std::vector<Frame> frames;
  while (std::optional<Frame> frame = video.next()) frames.push_back(*frame);
  return frames;
}

/// Items without pictures, 25 a second, which `fill` completes.
inline std::vector<TrafficFrame> scripted(
    double duration_s, const std::function<void(double time_s, TrafficFrame&)>& fill) {
  constexpr std::int64_t step_us = 40'000;
  std::vector<TrafficFrame> items;
  for (std::int64_t index = 0; static_cast<double>(index * step_us) < duration_s * 1e6; ++index) {
    items.push_back({{.index = index, .time_us = index * step_us, .duration_us = step_us}});
    fill(items.back().frame.time_s(), items.back());
  }
  return items;
}

/// The sample's road users, as a tracker that made no mistakes would give them.
inline std::vector<TrackedUser> true_outlines(const SampleVideo& video, double time_s) {
  const VideoFormat format = video.format();
  std::vector<TrackedUser> users;
  for (const SampleUser& user : video.truth(time_s)) {
    const auto [left, top, right, bottom] = user.outline_px;
    users.push_back(
        {user.id,
         {std::max(left, 0.0), std::max(top, 0.0), std::min<double>(right, format.width),
          std::min<double>(bottom, format.height)}});
  }
  return users;
}

inline std::vector<TrafficFrame> true_boxes(const SampleVideo& video, double duration_s) {
  return scripted(duration_s, [&](double time_s, TrafficFrame& item) {
    item.users = true_outlines(video, time_s);
  });
}

inline std::vector<Conflict> conflicts_in(const std::vector<TrafficFrame>& items) {
  std::vector<Conflict> conflicts;
  for (const TrafficFrame& item : items)
    conflicts.insert(conflicts.end(), item.conflicts.begin(), item.conflicts.end());
  return conflicts;
}

}  // namespace kdt::test
