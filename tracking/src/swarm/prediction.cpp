#include "swarm/prediction.h"

#include <algorithm>
#include <cmath>

#include "discs/cell_geometry.h"
#include "kdt/discs.h"
#include "kdt/error.h"

namespace kdt::swarm {
namespace {

/// Bounds the work where discs travel very far for their spacing, as in one long lane.
constexpr double most_slices = 200;
/// In the diagram discs are smaller by this share, so that those which just touch do not bounce.
constexpr double shrinkage = 1e-4;

/// The bounds of slices of time in which the discs move about one spacing against each other.
std::vector<double> slice_times(std::span<const Course> courses, double until_s) {
  const auto count = static_cast<double>(courses.size());
  Point centre;
  Point drift;
  for (const Course& course : courses) {
    centre = centre + course.at(course.length / 2) * (1 / count);
    drift = drift + course.direction * (course.length / count);
  }
  double spread = 0;
  double travel = 0;
  for (const Course& course : courses) {
    spread += norm(course.at(course.length / 2) - centre) + course.radius * std::sqrt(count);
    travel += norm(course.direction * course.length - drift);
  }
  const double spacings = spread > 0 ? travel * std::sqrt(count) / (2 * spread) : 0;
  const int slices = static_cast<int>(std::clamp(std::ceil(spacings), 1.0, most_slices));
  std::vector<double> times;
  for (int slice = 0; slice <= slices; ++slice)
    times.push_back(std::lerp(0.0, until_s, 1.0 * slice / slices));
  return times;
}

void keep_each_once(std::vector<DiscPair>& pairs) {
  std::ranges::sort(pairs);
  pairs.erase(std::ranges::unique(pairs).begin(), pairs.end());
}

/// The diagram of discs that go evenly from their places at one time to those at another. Its own
/// time is 0 at the first.
DiscVoronoi diagram_of(std::span<const Course> courses, std::span<const Progress> progress,
                       double start_s, double end_s, DiscOptions options) {
  std::vector<MovingDisc> discs;
  for (int disc = 0; disc < std::ssize(courses); ++disc) {
    const Course& course = courses[disc];
    const double from = value_at(progress[disc], start_s);
    const double speed = (value_at(progress[disc], end_s) - from) / (end_s - start_s);
    discs.push_back({disc, course.at(from) - courses[0].start, course.direction * speed,
                     course.radius * (1 - shrinkage)});
  }
  return DiscVoronoi(discs, std::move(options));
}

struct Box {
  Point lowest;
  Point highest;
  int disc;
};

/// With x and y swapped if the boxes spread further along y, and sorted by their lowest x.
std::vector<Box> sorted_boxes(std::span<const Course> courses, std::span<const Progress> progress,
                              double start_s, double end_s) {
  std::vector<Box> boxes;
  Point spread;
  for (int disc = 0; disc < std::ssize(courses); ++disc) {
    const Course& course = courses[disc];
    const Point a = course.at(value_at(progress[disc], start_s));
    const Point b = course.at(value_at(progress[disc], end_s));
    const Point margin{course.radius, course.radius};
    boxes.push_back({Point{std::min(a.x, b.x), std::min(a.y, b.y)} - margin,
                     Point{std::max(a.x, b.x), std::max(a.y, b.y)} + margin, disc});
    const Point offset = boxes.back().lowest - boxes.front().lowest;
    spread = spread + Point{std::abs(offset.x), std::abs(offset.y)};
  }
  if (spread.y > spread.x) {
    for (Box& box : boxes) {
      std::swap(box.lowest.x, box.lowest.y);
      std::swap(box.highest.x, box.highest.y);
    }
  }
  std::ranges::sort(boxes, {}, [](const Box& box) { return box.lowest.x; });
  return boxes;
}

}  // namespace

std::vector<DiscPair> voronoi_neighbours(std::span<const Course> courses,
                                         std::span<const Progress> progress,
                                         const std::function<void()>& check) {
  std::vector<DiscPair> pairs;
  const auto note = [&](const EdgeChange& change) {
    check();
    const DiscPair pair{static_cast<int>(change.edge.id1), static_cast<int>(change.edge.id2)};
    if (change.added && can_meet(courses[pair[0]], courses[pair[1]])) pairs.push_back(pair);
  };
  // In the diagram discs that collide bounce off their courses, so each slice puts them back.
  const std::vector<double> times = slice_times(courses, progress[0].back().x);
  for (std::size_t slice = 1; slice < times.size(); ++slice) {
    try {
      diagram_of(courses, progress, times[slice - 1], times[slice], {.on_change = note})
          .advance(times[slice] - times[slice - 1]);
    } catch (const Error&) {
      // A diagram that cannot go on only leaves more to overlapping_pairs().
      check();
    }
    keep_each_once(pairs);
  }
  return pairs;
}

std::vector<DiscPair> overlapping_pairs(std::span<const Course> courses,
                                        std::span<const Progress> progress,
                                        const std::function<void()>& check) {
  std::vector<DiscPair> pairs;
  const std::vector<double> times = slice_times(courses, progress[0].back().x);
  for (std::size_t slice = 1; slice < times.size(); ++slice) {
    const std::vector<Box> boxes = sorted_boxes(courses, progress, times[slice - 1], times[slice]);
    for (auto box = boxes.begin(); box != boxes.end(); ++box) {
      check();
      for (auto next = box + 1; next != boxes.end() && next->lowest.x <= box->highest.x; ++next) {
        if (next->lowest.y > box->highest.y || next->highest.y < box->lowest.y) continue;
        const auto [a, b] = std::minmax(box->disc, next->disc);
        if (first_overlap(courses[a], progress[a], courses[b], progress[b]))
          pairs.push_back({a, b});
      }
    }
    keep_each_once(pairs);
  }
  return pairs;
}

}  // namespace kdt::swarm
