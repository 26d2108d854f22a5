#include "traffic/network/road_users.h"

#include "traffic/boxes.h"

namespace kdt::traffic {
namespace {

/// Boxes that overlap by more are one thing.
constexpr double same_overlap = 0.5;
/// So is a box that has this share of itself in a far better one, or that holds as much of it.
constexpr double nested_share = 0.85;
constexpr double far_weaker = 0.6;
/// Of a rider's box, at least this share is in the cycle's.
constexpr double rider_share = 0.25;
/// Somebody who stands is at least this many times as tall as wide; a head and shoulders are not.
constexpr double standing_shape = 1.7;
/// Windows begin above this share of a vehicle's box.
constexpr double window_height = 0.25;

bool is_person(const Detection& detection) { return detection.kind == "pedestrian"; }
bool is_cycle(const Detection& detection) {
  return detection.kind == "bicycle" || detection.kind == "motorcycle";
}

/// Keeps the best of overlapping boxes, whatever their class, since a van is often both a car and a
/// truck. People compete only with each other. Each kept box becomes the mean of those like it,
/// which is steadier from frame to frame than the best alone.
std::vector<Detection> without_duplicates(std::vector<Detection> candidates) {
  std::ranges::sort(candidates, {}, [](const Detection& found) {
    return std::pair(-found.score, sides_of(found.box));
  });
  std::vector<Detection> kept;
  std::vector<double> weights;
  for (Detection& candidate : candidates) {
    const auto better = std::ranges::find_if(kept, [&](const Detection& other) {
      return is_person(other) == is_person(candidate) &&
             (overlap(other.box, candidate.box) > same_overlap ||
              (candidate.score < far_weaker * other.score &&
               std::max(share_inside(candidate.box, other.box),
                        share_inside(other.box, candidate.box)) > nested_share));
    });
    const double weight = candidate.score * candidate.score;
    if (better == kept.end()) {
      kept.push_back(std::move(candidate));
      weights.push_back(weight);
    } else if (constexpr double alike = 0.7; overlap(better->box, candidate.box) > alike) {
      const double share = weight / (weights[better - kept.begin()] += weight);
      Sides sides = sides_of(better->box);
      for (std::size_t i = 0; i < sides.size(); ++i)
        sides[i] = std::lerp(sides[i], sides_of(candidate.box)[i], share);
      better->box = box_of(sides);
    }
  }
  return kept;
}

bool rides(const Detection& person, const Detection& cycle) {
  return is_cycle(cycle) && share_inside(person.box, cycle.box) > rider_share &&
         person.box.bottom < cycle.box.bottom + 0.1 * cycle.box.height();
}

bool sits_in(const Detection& person, const Detection& vehicle) {
  return !is_person(vehicle) && !is_cycle(vehicle) &&
         share_inside(person.box, vehicle.box) > nested_share &&
         person.box.bottom < vehicle.box.bottom - window_height * vehicle.box.height() &&
         person.box.height() < standing_shape * person.box.width();
}

}  // namespace

std::vector<Detection> with_riders_joined(std::vector<Detection> found) {
  // Below any real score.
  constexpr double dropped = -1;
  for (Detection& person : found) {
    if (!is_person(person)) continue;
    for (Detection& other : found) {
      if (rides(person, other)) {
        other.box = enclosing(other.box, person.box);
        other.score = std::max(other.score, person.score);
      } else if (!sits_in(person, other)) {
        continue;
      }
      person.score = dropped;
      break;
    }
  }
  std::erase_if(found, [](const Detection& detection) { return detection.score == dropped; });
  return found;
}

std::vector<Detection> road_users_among(std::vector<Detection> candidates) {
  return with_riders_joined(without_duplicates(std::move(candidates)));
}

}  // namespace kdt::traffic
