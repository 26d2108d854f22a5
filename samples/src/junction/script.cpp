#include "junction/script.h"

#include "junction/street.h"

namespace kdt::junction {
namespace {

constexpr double cycle_s = 24;

/// The direction of arrival, in quarter turns anticlockwise from east.
enum class Bound : std::uint8_t { east, north, west, south };
enum class Turn : std::int8_t { right = -1, none = 0, left = 1 };

struct Pace {
  float time_s;
  float speed_mps;
};

struct Role {
  Body body;
  Bound bound;
  Turn turn;
  /// How far past the junction's centre it is at its first pace, as if it went straight on.
  float start_m;
  /// Speed changes evenly between these and is constant outside them.
  std::vector<Pace> paces;
  bool in_near_miss = false;
  float right_of_centre_m = lane_offset_m;
};

const std::vector<Role>& roles() {
  using enum Body;
  using enum Bound;
  using enum Turn;
  static const std::vector<Role> all{
      // The near miss.
      {saloon, west, left, -34, {{2.6f, 9}, {6.6f, 4.6f}, {9.4f, 4.6f}, {12, 8}}, true},
      {hatchback, east, none, -13.8f, {{7.8f, 10}, {9, 2.2f}, {9.7f, 2.2f}, {13.5f, 10}}, true},
      // The queue, whose gentle braking keeps every time to collision above 2 s.
      {estate, south, none, -39.4f, {{-0.5f, 8}, {5.5f, 0}, {15, 0}, {19.5f, 9}}},
      {saloon, south, left, -47.4f, {{2.2f, 8}, {8.2f, 0}, {16.2f, 0}, {19.7f, 6}}},
      {hatchback, south, none, -55.2f, {{4.9f, 8}, {10.9f, 0}, {17.6f, 0}, {22.6f, 8}}},
      // Free traffic.
      {van, east, none, 0, {{2, 10.5f}}},
      {hatchback, west, none, 0, {{0.6f, 11}}},
      {estate, east, none, 0, {{4.6f, 11}}},
      {saloon, west, right, -10, {{3, 6}, {5, 5}, {8, 9}}},
      {bus, west, none, 0, {{12.6f, 8}}},
      {saloon, east, none, -26, {{10.4f, 8}, {15, 10}}},
      {estate, north, none, 0, {{16.6f, 8}}},
      {hatchback, north, right, -12, {{18, 6}, {20.5f, 5}, {24, 10}}},
      // People on the pavements.
      {walker, north, none, 14, {{0, 1.3f}}, false, 6.6f},
      {walker, east, none, 9, {{0, 1.4f}}, false, -6.4f},
  };
  return all;
}

Vec colour_of(Body body, int number) {
  static constexpr std::array<Vec, 11> paints{{{0.02f, 0.12f, 0.5f},
                                               {0.55f, 0.018f, 0.015f},
                                               {0.78f, 0.78f, 0.76f},
                                               {0.8f, 0.48f, 0.02f},
                                               {0.02f, 0.22f, 0.24f},
                                               {0.42f, 0.44f, 0.47f},
                                               {0.018f, 0.02f, 0.028f},
                                               {0.22f, 0.02f, 0.04f},
                                               {0.7f, 0.7f, 0.72f},
                                               {0.15f, 0.3f, 0.5f},
                                               {0.7f, 0.17f, 0.02f}}};
  if (body == Body::van) return grey(0.78f);
  if (body == Body::bus) return {0.03f, 0.26f, 0.5f};
  return paints.at(number % paints.size());
}

/// Sets the actor's speed and brake lights, and returns how far past the centre it is.
float advance(const Role& role, float time_s, Actor& actor) {
  float distance = role.start_m;
  Pace last = role.paces.front();
  for (const Pace& pace : role.paces) {
    if (time_s <= last.time_s) break;
    if (pace.time_s == last.time_s) continue;
    const float until = std::min(time_s, pace.time_s);
    const float gain = (pace.speed_mps - last.speed_mps) / (pace.time_s - last.time_s);
    const float speed = last.speed_mps + gain * (until - last.time_s);
    distance += (last.speed_mps + speed) / 2 * (until - last.time_s);
    actor.look.braking = time_s < pace.time_s && (gain < 0 || pace.speed_mps == 0);
    last = {until, speed};
  }
  actor.speed_mps = last.speed_mps;
  return distance + last.speed_mps * (time_s - last.time_s);
}

/// Puts the actor on its route: straight in, a quarter circle if it turns, and straight out.
void place(const Role& role, float distance, Actor& actor) {
  const auto side = static_cast<float>(role.turn);
  const float radius = role.turn == Turn::left ? 8 : 5.5f;
  const float turn_start = side * role.right_of_centre_m - radius;
  Vec position{distance, -role.right_of_centre_m, 0};
  float heading = 0;
  if (role.turn != Turn::none && distance > turn_start) {
    const float angle = std::min((distance - turn_start) / radius, pi / 2);
    const float beyond = distance - turn_start - angle * radius;
    position.x = turn_start + radius * std::sin(angle);
    position.y += side * (radius * (1 - std::cos(angle)) + beyond);
    heading = side * angle;
  }
  const float arrival = static_cast<float>(role.bound) * pi / 2;
  actor.position = Placement({}, arrival).place(position);
  actor.heading_rad = std::remainder(arrival + heading, 2 * pi);
}

}  // namespace

std::vector<Actor> actors_at(double time_s, std::uint32_t seed) {
  constexpr float reach_m = 85;
  const int count = static_cast<int>(roles().size());
  const int current = static_cast<int>(time_s / cycle_s);
  std::vector<Actor> actors;
  for (int cycle = std::max(current - 3, 0); cycle <= current + 1; ++cycle) {
    for (int index = 0; index < count; ++index) {
      const Role& role = roles()[index];
      Actor actor{.id = cycle * count + index + 1, .in_near_miss = role.in_near_miss};
      const float distance = advance(role, static_cast<float>(time_s - cycle * cycle_s), actor);
      // Walkers cross no road: each sets out from a corner at the start of the first cycle.
      if (std::abs(distance) > reach_m || (role.body == Body::walker && cycle > 0)) continue;
      actor.look.body = role.body;
      actor.look.colour = colour_of(role.body, actor.id + static_cast<int>(seed % 11) + 9);
      actor.look.travelled_m = distance;
      place(role, distance, actor);
      actors.push_back(actor);
    }
  }
  return actors;
}

bool main_road_is_green(double time_s) { return std::fmod(time_s + 1.5, cycle_s) < 15.8; }

}  // namespace kdt::junction
