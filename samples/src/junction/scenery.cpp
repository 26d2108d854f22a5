#include "junction/street.h"

namespace kdt::junction {
namespace {

constexpr Vec dark_metal{0.045f, 0.05f, 0.055f};

constexpr float bay_m = 3;
constexpr float storey_m = 3.3f;

Material facade(const Building& building, Vec point, Vec normal) {
  if (normal.z > 0.5f) return {grey(0.16f)};
  const float along =
      std::abs(normal.x) > 0.5f ? point.y - building.low.y : point.x - building.low.x;
  const float from_middle = std::abs(fraction(along / bay_m) - 0.5f) * bay_m;
  const float up = fraction(point.z / storey_m) * storey_m;
  const bool shop = point.z < storey_m;
  const float inside = shop ? std::min({1.2f - from_middle, up - 0.45f, 2.6f - up})
                            : std::min({0.7f - from_middle, up - 0.8f, 2.65f - up});
  if (inside > 0.09f && from_middle > 0.035f) {
    const float room = cell_noise(along / bay_m + building.low.x, point.z / storey_m);
    const float display = shop ? 0.12f * ramp(cell_noise(along * 2.5f, up * 2), 0.5f, 1) : 0;
    return {Vec{0.02f, 0.035f, 0.05f} * (0.6f + 2 * room) + Vec{1, 0.7f, 0.4f} * display, 1};
  }
  if (inside > 0) return {shop ? dark_metal : grey(0.75f)};
  if (up > storey_m - 0.2f) return {mix(building.wall, grey(0.7f), 0.6f)};
  if (point.z < 0.45f) return {grey(0.2f)};
  return {building.wall * (0.82f + 0.16f * cell_noise(along * 3.5f, point.z * 9) +
                           0.2f * noise(along * 0.6f, point.z * 0.4f))};
}

void add_building(Model& model, const Building& building) {
  model.push_back(block(building.low, building.high,
                        [=](Vec point, Vec normal) { return facade(building, point, normal); }));
  Part awnings{.paint = [=](Vec point, Vec normal) {
    const float along = std::abs(normal.x) > 0.1f ? point.y : point.x;
    return Material{fraction(along * 1.6f) < 0.5f ? building.awning : grey(0.7f)};
  }};
  const auto add_row = [&](Vec direction, Vec outwards) {
    const int bays = static_cast<int>(dot(building.high - building.low, direction) / bay_m);
    const Vec slope = outwards * 1.1f - Vec{0, 0, 0.5f};
    for (int bay = 0; bay < bays; ++bay) {
      const Vec start = building.low + direction * (bay * bay_m + 0.2f) + Vec{0, 0, 3.05f};
      const Vec end = start + direction * (bay_m - 0.4f);
      add_quad(awnings, {start, end, end + slope, start + slope}, unit(outwards + Vec{0, 0, 2}));
    }
  };
  add_row({1, 0, 0}, {0, -1, 0});
  add_row({0, 1, 0}, {-1, 0, 0});
  model.push_back(std::move(awnings));
}

/// Numbers that depend only on the seed.
class Dice {
 public:
  explicit Dice(int seed) : seed_(seed) {}
  float next() { return random_at(seed_, count_++); }
  Vec direction() {
    const float z = 2 * next() - 1;
    const float angle = 2 * pi * next();
    const float radius = std::sqrt(1 - z * z);
    return {radius * std::cos(angle), radius * std::sin(angle), z};
  }

 private:
  int seed_;
  int count_ = 0;
};

/// Clumps of leaves around a dark core.
void add_foliage(Model& model, Vec centre, float radius, Dice& dice) {
  const Vec green = mix({0.045f, 0.125f, 0.025f}, {0.13f, 0.19f, 0.03f}, dice.next());
  model.push_back(ellipsoid(centre, grey(0.6f * radius), plain(green * 0.4f)));
  Part leaves{.paint = [=](Vec point, Vec) {
    const float depth = std::sqrt(dot(point - centre, point - centre)) / radius;
    return Material{green *
                    (depth * (0.8f + 0.9f * noise(point.x * 5 + point.z * 3, point.y * 5)))};
  }};
  for (int clump = 0; clump < 34; ++clump) {
    const Vec outwards = dice.direction();
    for (int leaf = 0; leaf < 22 * radius * radius; ++leaf) {
      const Vec offset = dice.direction();
      const Vec point = centre + (outwards * 0.72f + offset * 0.3f) * radius;
      const Vec normal = unit(outwards + offset + dice.direction() * 0.7f + Vec{0, 0, 0.6f});
      const Vec u = unit(cross(normal, dice.direction())) * 0.15f;
      const Vec v = cross(normal, u) * 0.65f;
      add_quad(leaves, {point - u, point - v, point + u, point + v}, normal);
    }
  }
  model.push_back(std::move(leaves));
}

void add_plants(Model& model) {
  Dice dice(7);
  // The radius of each crown is given as z.
  for (const Vec tree :
       {Vec{-12.5f, 14, 2.5f}, Vec{-11.5f, 23, 2.7f}, Vec{-11, 33, 2.6f}, Vec{-11, 44, 2.8f},
        Vec{-11, 56, 2.8f}, Vec{-20, 18, 2.9f}, Vec{-19, 30, 3.1f}, Vec{-19, 43, 3.1f},
        Vec{10.5f, 11, 1.7f}, Vec{21, 8.6f, 1.6f}, Vec{32, 8.6f, 1.7f}, Vec{21, -12, 2.3f}}) {
    const Vec centre{tree.x, tree.y, 1.9f + tree.z};
    model.push_back(
        tube({tree.x, tree.y, 0}, centre, 0.07f * tree.z, plain({0.09f, 0.06f, 0.04f})));
    add_foliage(model, centre, tree.z, dice);
  }
  for (const Vec bush : bushes) {
    add_foliage(model, {bush.x, bush.y, 0.5f * bush.z}, bush.z, dice);
  }
}

void add_street_lamp(Model& model, Vec foot, Vec towards_road) {
  const Paint steel = plain(grey(0.3f), 0.3f);
  const Vec top = foot + Vec{0, 0, 6.5f};
  const Vec head = top + towards_road * 1.3f + Vec{0, 0, 0.3f};
  model.push_back(tube(foot, top, 0.07f, steel));
  model.push_back(tube(top, head, 0.045f, steel));
  model.push_back(tube(head, head + towards_road * 0.7f, 0.11f, steel));
}

void add_bench(Model& model, Vec foot) {
  const Paint wood = plain({0.26f, 0.13f, 0.05f});
  model.push_back(block(foot + Vec{0, 0, 0.38f}, foot + Vec{1.8f, 0.5f, 0.45f}, wood));
  model.push_back(block(foot + Vec{0, 0.48f, 0.55f}, foot + Vec{1.8f, 0.54f, 0.9f}, wood));
  for (const float x : {0.1f, 1.62f}) {
    model.push_back(
        block(foot + Vec{x, 0, 0}, foot + Vec{x + 0.08f, 0.54f, 0.4f}, plain(dark_metal)));
  }
}

struct Signal {
  Vec foot;
  /// Towards the traffic that it controls.
  Vec facing;
};

constexpr std::array<Signal, 4> signals{{{{-12, -5, 0}, {-1, 0, 0}},
                                         {{12, 5, 0}, {-1, 0, 0}},
                                         {{-5, 12, 0}, {0, -1, 0}},
                                         {{5, 12, 0}, {0, -1, 0}}}};

}  // namespace

Model scenery() {
  Model model;
  for (const Building& building : buildings) add_building(model, building);
  add_plants(model);
  for (const float y : {22.0f, 42.0f}) add_street_lamp(model, {5.1f, y, 0}, {-1, 0, 0});
  for (const float x : {-17.0f, 26.0f}) add_street_lamp(model, {x, 5.1f, 0}, {0, -1, 0});
  for (const Vec foot : {Vec{14.5f, 9, 0}, Vec{25, 9, 0}, Vec{-20, 7.1f, 0}})
    add_bench(model, foot);
  for (const Signal& signal : signals) {
    model.push_back(tube(signal.foot, signal.foot + Vec{0, 0, 2.6f}, 0.06f, plain(grey(0.22f))));
    model.push_back(block(signal.foot + Vec{-0.17f, -0.17f, 2.5f},
                          signal.foot + Vec{0.17f, 0.17f, 3.5f}, plain(dark_metal * 0.5f)));
  }
  return model;
}

Model signal_lamps(bool main_road_green) {
  Model model;
  for (const Signal& signal : signals) {
    const bool green = (signal.facing.x != 0) == main_road_green;
    const Vec centre = signal.foot + Vec{0, 0, green ? 2.7f : 3.3f};
    const Vec glow = green ? Vec{0.02f, 1.3f, 0.45f} : Vec{1.8f, 0.04f, 0.02f};
    model.push_back(tube(centre, centre + signal.facing * 0.19f, 0.11f,
                         [=](Vec, Vec) { return Material{.glow = glow}; }));
  }
  return model;
}

}  // namespace kdt::junction
