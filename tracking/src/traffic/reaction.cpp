#include "traffic/reaction.h"

#include "traffic/ground/camera.h"

namespace kdt::traffic {
namespace {

/// Smoothing spreads a change of speed over this long.
constexpr double settling_s = 0.6;
constexpr double least_change_mps = 1.2;

constexpr double violent_closing_mps = 5;

bool has_reacted(Point before, Point after, Prediction prediction, double speed_error) {
  // A recorded path already has the steering in it.
  const double change =
      prediction == Prediction::path ? std::abs(norm(after) - norm(before)) : norm(after - before);
  return change > least_change_mps + speed_error * norm(before);
}

}  // namespace

bool is_borne_out(const Hazard& hazard, const std::deque<TrafficFrame>& items,
                  Prediction prediction, double speed_error) {
  const TrafficFrame& now = items.front();
  const std::array users{&now.user(hazard.pair.first), &now.user(hazard.pair.second)};
  const double closing_mps = norm(users[0]->ground.velocity - users[1]->ground.velocity);
  if (closing_mps <
      speed_error * std::max(norm(users[0]->ground.velocity), norm(users[1]->ground.velocity)))
    return false;
  const bool violent = closing_mps > violent_closing_mps;
  for (const TrackedUser* user : users) {
    const TrackedUser* last = user;
    for (const TrafficFrame& item : items) {
      const double ahead_s = item.frame.time_s() - now.frame.time_s();
      if (ahead_s > hazard.ttc_s + settling_s) break;
      const auto later = std::ranges::lower_bound(item.users, user->id, {}, &TrackedUser::id);
      if (later == item.users.end() || later->id != user->id) {
        // A track that ends in mid-picture at the very moment may have been lost in the collision.
        if (violent && ahead_s > hazard.ttc_s - 0.3 && !is_cut(last->box, now.camera->picture()))
          return true;
        break;
      }
      last = &*later;
      const bool measured = later->seen && !is_cut(later->box, now.camera->picture());
      if (measured &&
          has_reacted(user->ground.velocity, later->ground.velocity, prediction, speed_error))
        return true;
    }
  }
  // The video may end before anything could show.
  return violent && items.back().frame.time_s() - now.frame.time_s() < hazard.ttc_s;
}

}  // namespace kdt::traffic
