#include "tracks/id_jumps.h"

#include <algorithm>

#include <fmt/core.h>

#include "conflicts/footprint.h"

namespace kdt {
namespace {

/// Errors of position stay below this.
constexpr double noise_m = 10;
/// Anybody is allowed this speed, or this many times its own,
constexpr double allowed_speed_m_s = 30;
constexpr double speed_margin = 2;
/// and an acceleration that is beyond any tyres.
constexpr double allowed_acceleration_mps2 = 10;
/// Until its first step, a user is taken to have this speed, which with the margin is a fast
/// train's.
constexpr double unknown_speed_m_s = 50;
/// An id may return to a track that it left this long ago, as after a stray position.
constexpr double longest_absence_s = 2.5;
/// So many tracks of one id are remembered, which bounds the work for ids that mean nothing.
constexpr std::size_t most_branches = 8;

}  // namespace

IdJumps::IdJumps(const std::vector<std::string>& ids, double units_per_metre, double usual_speed)
    : metre_(units_per_metre), usual_speed_(usual_speed) {
  for (const std::string& id : ids) families_.try_emplace(id);
}

bool IdJumps::can_reach(const Branch& branch, double time_s, const RoadUser& user) const {
  const double duration_s = time_s - branch.time_s;
  // One that goes on as it jumped is fast, and must not be split at every step.
  if (branch.jump_velocity) {
    const Point step = *branch.jump_velocity * duration_s;
    if (length_of(user.position - branch.position - step) < length_of(step) / 2) return true;
  }
  const double speed =
      std::max(speed_margin * std::max(branch.speed, speed_of(user)), allowed_speed_m_s * metre_) +
      allowed_acceleration_mps2 * metre_ * duration_s / 2;
  return length_of(user.position - branch.position) <= noise_m * metre_ + speed * duration_s;
}

std::optional<IdJumps::Jump> IdJumps::follow(double time_s, RoadUser& user) {
  auto& [branches, last_number] = families_[user.id];
  if (branches.empty()) {
    branches.push_back(
        {user.id, time_s, user.position, std::max(usual_speed_, unknown_speed_m_s * metre_)});
    return std::nullopt;
  }
  // The latest first, since the reach of one that has ended only grows.
  for (auto own = branches.end(); own != branches.begin();) {
    const bool is_latest = own-- == branches.end();
    if (!is_latest && time_s - own->time_s > longest_absence_s) break;
    if (!can_reach(*own, time_s, user)) continue;
    own->speed = length_of(user.position - own->position) / (time_s - own->time_s);
    own->jump_velocity.reset();
    own->time_s = time_s;
    own->position = user.position;
    user.id = own->id;
    std::rotate(own, own + 1, branches.end());
    return std::nullopt;
  }
  const Branch& left = branches.back();
  Jump jump{user.id, user.id, length_of(user.position - left.position), time_s - left.time_s};
  while (families_.contains(jump.new_id))
    jump.new_id = fmt::format("{}#{}", user.id, ++last_number);
  user.id = jump.new_id;
  branches.push_back({user.id, time_s, user.position, std::max(left.speed, usual_speed_),
                      (user.position - left.position) * (1 / jump.duration_s)});
  if (branches.size() > most_branches) branches.erase(branches.begin());
  return jump;
}

}  // namespace kdt
