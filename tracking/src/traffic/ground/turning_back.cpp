#include "traffic/ground/turning_back.h"

#include <algorithm>
#include <span>

namespace kdt::traffic {
namespace {

/// Each leg of the bend is this long, plus so many pixels, which in the distance are metres each.
constexpr double leg_m = 8;
constexpr double leg_px = 6;
/// Of the angle between the legs. A motorcycle's U-turn, of 3 m radius, gives 0.72.
constexpr double least_cosine = 0.8;
/// Faster than anybody walks, or reverses into a parking space.
constexpr double driving_mps = 4;

}  // namespace

std::optional<std::size_t> turning_back(const Camera& camera, const std::vector<Knot>& knots) {
  for (auto bend = knots.begin(); bend != knots.end(); ++bend) {
    const double reach_m =
        leg_m + leg_px * camera.metres_per_pixel(box_of(bend->sighting.sides).centre());
    const auto is_far = [&](const Knot& knot) {
      return norm(knot.centre - bend->centre) > reach_m;
    };
    const auto to = std::find_if(bend, knots.end(), is_far);
    const auto from = std::find_if(std::reverse_iterator(bend), knots.rend(), is_far);
    if (to == knots.end() || from == knots.rend()) continue;
    const Point out = from->centre - bend->centre;
    const Point back = to->centre - bend->centre;
    if (dot(out, back) < least_cosine * norm(out) * norm(back)) continue;
    const std::span between(from.base(), to);
    const auto drives = [](const Knot& knot) { return std::abs(knot.speed_mps) > driving_mps; };
    if (std::ranges::none_of(between, drives)) continue;
    const auto tip = std::ranges::min_element(
        between, {}, [&](const Knot& knot) { return dot(knot.centre, out + back); });
    return &*tip - knots.data();
  }
  return std::nullopt;
}

}  // namespace kdt::traffic
