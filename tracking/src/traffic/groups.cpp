#include "traffic/groups.h"

#include <numbers>
#include <numeric>

#include "traffic/ground/shape.h"

namespace kdt::traffic {
namespace {

constexpr double standing_gap_m = 5;
constexpr double headway_s = 1.5;
constexpr double widest_offset_m = 2;
constexpr double largest_speed_difference_mps = 4;
constexpr double queue_speed_mps = 2;
constexpr double margin_m = 0.6;
constexpr double fastest_mps = 70;

Point direction_of(const Pose& pose) {
  const double angle = pose.heading_deg * std::numbers::pi / 180;
  return {std::cos(angle), std::sin(angle)};
}

bool follow_each_other(const TrackedUser& first, const TrackedUser& second) {
  if (first.kind == "pedestrian" || second.kind == "pedestrian") return false;
  const Pose& a = first.ground;
  const Pose& b = second.ground;
  // One that has never moved may be facing either way.
  const double alignment = dot(direction_of(a), direction_of(b));
  if (std::abs(alignment) < 0.85 || norm(a.velocity - b.velocity) > largest_speed_difference_mps)
    return false;
  const Point along = (direction_of(a) + direction_of(b) * (alignment < 0 ? -1 : 1)) * 0.5;
  const Point offset = b.centre - a.centre;
  const double gap_m = std::abs(dot(offset, along)) - (a.length + b.length) / 2;
  return std::abs(cross(offset, along)) < widest_offset_m &&
         gap_m < standing_gap_m + headway_s * std::min(norm(a.velocity), norm(b.velocity));
}

std::vector<Group> connected_groups(const std::vector<TrackedUser>& users) {
  std::vector<Group> groups;
  std::vector<bool> taken(users.size());
  for (std::size_t first = 0; first < users.size(); ++first) {
    if (taken[first]) continue;
    std::vector<std::size_t> members{first};
    for (std::size_t next = 0; next < members.size(); ++next) {
      for (std::size_t other = first + 1; other < users.size(); ++other) {
        if (taken[other] || !follow_each_other(users[members[next]], users[other])) continue;
        taken[other] = true;
        members.push_back(other);
      }
    }
    if (members.size() < 2) continue;
    Group& group = groups.emplace_back();
    for (const std::size_t member : members) {
      group.ids.push_back(users[member].id);
      group.is_queue = group.is_queue || norm(users[member].ground.velocity) < queue_speed_mps;
    }
    std::ranges::sort(group.ids);
  }
  return groups;
}

}  // namespace

std::vector<Group> GroupFinder::groups_of(const TrafficFrame& item) {
  // A hull's points are numbered by vehicle and corner.
  constexpr std::int64_t corners = 4;
  const auto position_of = [&](std::int64_t point) {
    Pose pose = item.user(static_cast<int>(point / corners)).ground;
    pose.length += 2 * margin_m;
    pose.width += 2 * margin_m;
    return corners_of(pose)[point % corners];
  };
  if (std::exchange(camera_, item.camera.get()) != item.camera.get()) outlines_.clear();
  const double largest_step_m =
      fastest_mps * std::max(static_cast<double>(item.frame.duration_us) / 1e6, 0.04);

  std::vector<Group> groups = connected_groups(item.users);
  std::map<int, Outline> kept;
  for (Group& group : groups) {
    auto node = outlines_.extract(group.ids.front());
    Outline outline = node ? std::move(node.mapped()) : Outline{SampledHull(largest_step_m)};
    const std::set<int> ids(group.ids.begin(), group.ids.end());
    for (std::int64_t corner = 0; corner < corners; ++corner) {
      for (const int id : outline.ids) {
        if (!ids.contains(id)) outline.hull.remove(id * corners + corner);
      }
      for (const int id : ids) {
        if (!outline.ids.contains(id)) outline.hull.insert(id * corners + corner);
      }
    }
    outline.ids = ids;
    for (const std::int64_t point : outline.hull.step(position_of))
      group.outline.push_back(position_of(point));
    kept.emplace(group.ids.front(), std::move(outline));
  }
  outlines_ = std::move(kept);
  return groups;
}

}  // namespace kdt::traffic
