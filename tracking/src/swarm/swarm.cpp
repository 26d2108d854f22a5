#include "kdt/swarm.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <sstream>
#include <string_view>
#include <unordered_set>

#include "kdt/error.h"
#include "kinetic/support.h"
#include "site/limits.h"
#include "swarm/prediction.h"
#include "swarm/search.h"

namespace kdt {
namespace {

using namespace swarm;

/// Beyond this, rounding would swallow the short time in which a disc rushes.
constexpr double most_faster = 100;
constexpr double least_until_s = 1e-6;

void check_options(const SwarmOptions& options) {
  if (!is_within(options.until_s, least_until_s, largest_magnitude))
    throw UsageError("the time of arrival must be from 1e-6 to 1e15");
  if (!is_within(options.gap, 0, largest_magnitude))
    throw UsageError("the gap must be from 0 to 1e15");
  if (!is_within(options.faster, 1, most_faster))
    throw UsageError("the top speed must be from 1 to 100 times a disc's own");
}

std::vector<Course> courses_of(std::span<const SwarmDisc> discs, const SwarmOptions& options) {
  std::vector<Course> courses;
  std::unordered_set<std::string_view> ids;
  for (const SwarmDisc& disc : discs) {
    if (!ids.insert(disc.id).second) throw Error("the id " + disc.id + " is used twice");
    if (!is_within(disc.radius, 0, largest_magnitude))
      throw Error("disc " + disc.id + " has a radius that is negative or too large");
    const Point target = disc.position + disc.velocity * options.until_s;
    for (const double value : {disc.position.x, disc.position.y, target.x, target.y})
      if (!is_within(value, -largest_magnitude, largest_magnitude))
        throw Error("disc " + disc.id + " starts or ends beyond 1e15, or not at a number");
    const Point velocity = without_underflow(disc.velocity);
    const double speed = std::hypot(velocity.x, velocity.y);
    courses.push_back({disc.position, speed > 0 ? velocity * (1 / speed) : Point{1, 0},
                       speed * options.until_s, speed, disc.radius + options.gap / 2});
  }
  return courses;
}

class Planner {
 public:
  Planner(std::span<const SwarmDisc> discs, const SwarmOptions& options)
      : discs_(discs),
        options_(options),
        schedule_(courses_of(discs, options), options.until_s, options.faster),
        check_([&options] {
          if (options.should_stop && options.should_stop())
            throw Error("interrupted before there was a plan");
        }) {}

  SwarmPlan plan();

 private:
  std::vector<int> watch(std::span<const DiscPair> pairs);
  std::vector<SwarmCollision> unplanned_collisions();
  void refuse_if_hopeless(int pair);
  std::string names_of(int pair) const;
  void add_steps(std::size_t disc, std::vector<SwarmStep>& steps) const;

  std::span<const SwarmDisc> discs_;
  const SwarmOptions& options_;
  Schedule schedule_;
  std::function<void()> check_;
};

/// Returns those that are new to the schedule, and collide.
std::vector<int> Planner::watch(std::span<const DiscPair> pairs) {
  std::vector<int> colliding;
  for (const auto [a, b] : pairs)
    if (const auto pair = schedule_.add_pair(a, b); pair && schedule_.overlap(*pair))
      colliding.push_back(*pair);
  return colliding;
}

std::string Planner::names_of(int pair) const {
  const auto [a, b] = schedule_.pairs()[pair].discs;
  return "discs " + discs_[a].id + " and " + discs_[b].id;
}

/// Throws if the two would have no plan even on their own.
void Planner::refuse_if_hopeless(int pair) {
  if (schedule_.allows(pair, Schedule::Order::first_leads) ||
      schedule_.allows(pair, Schedule::Order::second_leads))
    return;
  const Course& a = schedule_.courses()[schedule_.pairs()[pair].discs[0]];
  const Course& b = schedule_.courses()[schedule_.pairs()[pair].discs[1]];
  const auto too_near = [&](Point offset) {
    return std::hypot(offset.x, offset.y) < a.radius + b.radius;
  };
  std::ostringstream message;
  message << "there is no plan: " << names_of(pair);
  const char* fault = options_.gap > 0 ? " are closer than the gap" : " overlap";
  if (too_near(a.start - b.start)) {
    message << fault << " at the start";
  } else if (too_near(a.at(a.length) - b.at(b.length))) {
    message << fault << " at their targets";
  } else if (passing_of(a, b) || passing_of(b, a)) {
    message << " cannot both pass and arrive on time at up to " << options_.faster
            << " times their speeds";
  } else {
    message << " cannot pass each other on their lines, at any speeds";
  }
  throw Error(message.str());
}

std::vector<SwarmCollision> Planner::unplanned_collisions() {
  std::vector<SwarmCollision> collisions;
  for (const int pair :
       watch(overlapping_pairs(schedule_.courses(), schedule_.progress(), check_))) {
    refuse_if_hopeless(pair);
    const auto [a, b] = schedule_.pairs()[pair].discs;
    if (const auto overlap = schedule_.overlap(pair)) {
      collisions.push_back({static_cast<std::size_t>(a), static_cast<std::size_t>(b),
                            overlap->start_s, overlap->end_s});
    }
  }
  std::ranges::sort(collisions, {}, [](const SwarmCollision& collision) {
    return std::tuple(collision.start_s, collision.disc1, collision.disc2);
  });
  return collisions;
}

void Planner::add_steps(std::size_t disc, std::vector<SwarmStep>& steps) const {
  const Course& course = schedule_.courses()[disc];
  const Progress& progress = schedule_.progress()[disc];
  const SwarmDisc& given = discs_[disc];
  // As a share of its own velocity, so that one which is left alone keeps every digit.
  double share = 1;
  for (std::size_t i = 0; i + 1 < progress.size(); ++i) {
    const Point leg = progress[i + 1] - progress[i];
    if (progress.size() > 2) share = std::clamp(leg.y / leg.x / course.speed, 0.0, options_.faster);
    steps.push_back({progress[i].x, disc, course.at(progress[i].y), given.velocity * share});
  }
  steps.push_back({options_.until_s, disc, given.position + given.velocity * options_.until_s,
                   given.velocity * share});
}

SwarmPlan Planner::plan() {
  SwarmPlan plan{.avoided = unplanned_collisions()};
  const std::vector<Course>& courses = schedule_.courses();
  const std::vector<Progress>& progress = schedule_.progress();
  std::vector<int> colliding(plan.avoided.size());
  std::iota(colliding.begin(), colliding.end(), 0);
  if (!colliding.empty()) watch(voronoi_neighbours(courses, progress, check_));

  Search search(schedule_, check_);
  while (!colliding.empty()) {
    if (const auto stuck = search.separate(colliding)) {
      throw Error("found no plan that keeps " + names_of(*stuck) +
                  " apart without others colliding; a smaller gap or a higher top speed may help");
    }
    colliding = watch(voronoi_neighbours(courses, progress, check_));
    if (!colliding.empty()) continue;
    const std::vector<DiscPair> missed = overlapping_pairs(courses, progress, check_);
    colliding = watch(missed);
    if (colliding.size() < missed.size()) {
      throw Error(
          "rounding keeps discs from being planned apart; use an origin that is nearer to "
          "them, or an earlier arrival");
    }
  }

  for (std::size_t disc = 0; disc < discs_.size(); ++disc) {
    add_steps(disc, plan.steps);
    plan.strayed.push_back(courses[disc].strayed(progress[disc]));
  }
  std::ranges::sort(plan.steps, {},
                    [](const SwarmStep& step) { return std::pair(step.time_s, step.disc); });
  return plan;
}

}  // namespace

SwarmPlan plan_swarm(std::span<const SwarmDisc> discs, const SwarmOptions& options) {
  check_options(options);
  return discs.empty() ? SwarmPlan{} : Planner(discs, options).plan();
}

}  // namespace kdt
