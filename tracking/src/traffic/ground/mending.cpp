#include "traffic/ground/mending.h"

#include "conflicts/footprint.h"
#include "traffic/ground/turning_back.h"

namespace kdt::traffic {
namespace {

/// Two fragments are one road user if solving them as one adds less than this to the cost,
constexpr double joining_cost = 20;
/// less this for each second of the gap, in which somebody else may have come.
constexpr double gap_cost_per_s = 2;
/// Fragments may overlap this long, as when a new track starts before the old one is given up.
constexpr double longest_overlap_s = 0.5;
/// Two tracks are doubles if they are in one place for this share of the time that they share.
constexpr double double_share = 0.8;
/// How far a fragment may be from where the other's motion leads, before the gap is allowed for.
constexpr double gate_m = 3;
constexpr double gate_mps2 = 2;
/// Opposite velocities above this are not jitter.
constexpr double turning_back_mps = 0.8;

Footprint footprint_at(const GroundTrack& track, double time_s) {
  const Pose pose = track.pose_at(time_s);
  return {pose.centre, pose.velocity, direction_of(pose.heading_deg), pose.length / 2,
          pose.width / 2};
}

bool covers(const Footprint& footprint, Point point) {
  return norm(footprint.nearest_to(point) - point) < 1e-6;
}

bool are_doubles(const GroundTrack& early, const GroundTrack& late) {
  int shared = 0;
  int together = 0;
  for (const Knot& knot : late.solid().knots) {
    if (knot.time_s > early.last_s()) break;
    const Footprint a = footprint_at(early, knot.time_s);
    const Footprint b = footprint_at(late, knot.time_s);
    const bool is_together = covers(a, b.centre) || covers(b, a.centre);
    // Those who start apart and end together have collided.
    if (shared++ == 0 && !first_touch(a, b, 0)) return false;
    const double pace_mps = std::max(norm(a.velocity), norm(b.velocity));
    together += is_together && norm(a.velocity - b.velocity) < 2 + 0.3 * pace_mps;
  }
  return shared > 0 && together >= double_share * shared;
}

bool may_continue(const Camera& camera, const GroundTrack& early, const GroundTrack& late) {
  const double gap_s = late.first_s() - early.last_s();
  if (gap_s < -longest_overlap_s || gap_s > longest_gap_s || late.last_s() <= early.last_s())
    return false;
  const Knot& end = early.solid().knots.back();
  const Knot& start = late.solid().knots.front();
  // One leaves the picture and another enters it.
  const auto at_border = [&](const Knot& knot) {
    return is_cut(box_of(knot.sighting.sides), camera.picture());
  };
  if (gap_s > longest_overlap_s && at_border(end) && at_border(start)) return false;
  const Pose from = early.pose_at(early.last_s());
  const Pose to = late.pose_at(late.first_s());
  // One drives off into the distance and another comes out of it.
  if (dot(from.velocity, to.velocity) < -turning_back_mps * turning_back_mps) return false;
  const Point expected = from.centre + (from.velocity + to.velocity) * (gap_s / 2);
  return norm(to.centre - expected) <
         gate_m + from.length / 2 + gate_mps2 * std::min(gap_s * gap_s, 4.0) / 2;
}

/// The track that `late` belongs to, and the two as one.
std::optional<std::pair<int, GroundTrack>> find_owner(const Camera& camera,
                                                      const GroundTracks& tracks, int late_id,
                                                      double from_s) {
  const GroundTrack& late = tracks.at(late_id);
  std::optional<std::pair<int, GroundTrack>> best;
  double least = joining_cost;
  for (const auto& [id, early] : tracks) {
    if (std::pair(early.first_s(), id) >= std::pair(late.first_s(), late_id)) continue;
    const bool doubles = are_doubles(early, late);
    if (!doubles && (early.last_s() < from_s || !may_continue(camera, early, late))) continue;
    // Of doubles, the longer track is the better one.
    const bool late_leads = doubles && !early.is_handed_on() &&
                            late.last_s() - late.first_s() > early.last_s() - early.first_s();
    GroundTrack both = late_leads ? late.joined(early) : early.joined(late);
    both.solve(camera);
    if (doubles) return std::pair(id, std::move(both));
    const double cost = both.solid().cost - early.solid().cost - late.solid().cost +
                        gap_cost_per_s * (late.first_s() - early.last_s());
    if (cost >= least || turning_back(camera, both.solid().knots)) continue;
    least = cost;
    best.emplace(id, std::move(both));
  }
  return best;
}

}  // namespace

std::map<int, int> mend(const Camera& camera, GroundTracks& tracks, double from_s, double until_s) {
  std::vector<int> newcomers;
  for (const auto& [id, track] : tracks) {
    if (!track.is_handed_on() && track.first_s() <= until_s) newcomers.push_back(id);
  }
  std::ranges::sort(newcomers, {}, [&](int id) { return std::pair(tracks.at(id).first_s(), id); });
  std::map<int, int> owners;
  for (const int id : newcomers) {
    auto owner = find_owner(camera, tracks, id, from_s);
    if (!owner) continue;
    owners[id] = owner->first;
    tracks.at(owner->first) = std::move(owner->second);
    tracks.erase(id);
  }
  return owners;
}

}  // namespace kdt::traffic
