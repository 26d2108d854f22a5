#include "traffic/ground/scale_check.h"

#include <fmt/core.h>

namespace kdt::traffic {
namespace {

/// The side of a square as large as a box. People from above have 0.5 m, and cars 2 to 4 m.
constexpr double least_size_m = 0.35;
constexpr double most_size_m = 6;
/// No road's usual speed.
constexpr double most_speed_kmh = 200;
constexpr double kmh_per_mps = 3.6;
/// Fewer may all be buses. With the most, the median no longer changes.
constexpr std::size_t fewest_users = 3;
constexpr std::size_t most_users = 50;

}  // namespace

void ScaleCheck::push(TrafficFrame item) {
  if (judged_ || !item.camera) return;
  std::map<int, Start> starts;
  for (const TrackedUser& user : item.users) {
    auto known = starts_.extract(user.id);
    if (user.seen && !is_cut(user.box, item.camera->picture())) {
      const double time_s = item.frame.time_s();
      if (known) {
        measure(user, *item.camera, time_s, known.mapped());
      } else {
        starts[user.id] = {time_s, {user.box.centre().x, user.box.bottom}};
      }
    }
    starts.insert(std::move(known));
  }
  starts_ = std::move(starts);
  if (sizes_m_.size() >= most_users) judge();
}

void ScaleCheck::flush() {
  if (!judged_ && sizes_m_.size() >= fewest_users) judge();
}

/// From the boxes and not the footprints, which are fitted to be of a usual size.
void ScaleCheck::measure(const TrackedUser& user, const Camera& camera, double time_s,
                         Start& start) {
  const Point foot{user.box.centre().x, user.box.bottom};
  // Only what has travelled its own size is sure to be a road user.
  if (start.measured || norm(foot - start.foot) < size_of(user.box)) return;
  start.measured = true;
  const Point ground = camera.ground_of(foot);
  sizes_m_.push_back(size_of(user.box) * norm(camera.ground_of(foot + Point{1, 0}) - ground));
  speeds_kmh_.push_back(kmh_per_mps * norm(ground - camera.ground_of(start.foot)) /
                        (time_s - start.time_s));
}

void ScaleCheck::judge() {
  judged_ = true;
  const double size_m = median(sizes_m_);
  const double speed_kmh = median(speeds_kmh_);
  if (!warn_ || (size_m > least_size_m && size_m < most_size_m && speed_kmh < most_speed_kmh))
    return;
  warn_(fmt::format(
      "by the scene's calibration the usual road user is {:.1f} m across and moves at {:.0f} km/h, "
      "so lengths and speeds are wrong; check the unit of the scene's points, and the frame rate",
      size_m, speed_kmh));
}

}  // namespace kdt::traffic
