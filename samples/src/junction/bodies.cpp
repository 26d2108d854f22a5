#include "junction/bodies.h"

namespace kdt::junction {
namespace {

/// A vehicle's side view. Positions along it run from -1 at the tail to 1 at the nose.
struct Profile {
  Vec size;
  float waist_m;
  float rear_window_foot;
  float roof_start;
  float roof_end;
  float windscreen_foot;
  float wheel_radius_m;
  float pillar_spacing_m;
};

const Profile& profile_of(Body body) {
  static constexpr std::array<Profile, 6> profiles{{
      {{4.6f, 1.8f, 1.44f}, 0.95f, -0.70f, -0.40f, 0.14f, 0.48f, 0.33f, 3},
      {{4.1f, 1.76f, 1.48f}, 0.96f, -0.95f, -0.70f, 0.14f, 0.52f, 0.32f, 1.0f},
      {{4.7f, 1.86f, 1.66f}, 1.08f, -0.96f, -0.80f, 0.17f, 0.47f, 0.37f, 1.0f},
      {{5.3f, 2.0f, 2.15f}, 1.25f, -0.99f, -0.96f, 0.44f, 0.72f, 0.36f, 1.3f},
      {{11, 2.5f, 3.0f}, 1.35f, -0.995f, -0.98f, 0.95f, 0.99f, 0.48f, 1.5f},
      {{0.5f, 0.5f, 1.75f}},
  }};
  return profiles.at(static_cast<std::size_t>(body));
}

constexpr float axle_position = 0.61f;
constexpr Material glass{{0.012f, 0.018f, 0.024f}, 1};
constexpr Material trim{grey(0.018f), 0.15f};

/// How much of the cabin's full height there is at a position.
float cabin_share(const Profile& p, float along) {
  return std::clamp(std::min((along - p.rear_window_foot) / (p.roof_start - p.rear_window_foot),
                             (p.windscreen_foot - along) / (p.windscreen_foot - p.roof_end)),
                    0.0f, 1.0f);
}

std::vector<Vec> cross_section(const Profile& p, float along, float scale) {
  const float from_end_m = (1 - std::abs(along)) * p.size.x / 2;
  const float rounding = 1 - std::min(from_end_m / 0.7f, 1.0f);
  const float half = p.size.y / 2 * (1 - 0.2f * rounding * rounding * rounding) * scale;
  const float waist = p.waist_m - 0.14f * rounding * rounding - 0.1f * ramp(along, 0.4f, 1);
  const float cabin = cabin_share(p, along);
  const float top = waist + 0.03f + (p.size.z - waist - 0.07f) * cabin;
  const float roof = half * 0.92f - 0.17f * cabin * scale;
  const std::array<Vec, 7> left{{{0, half * 0.94f, 0.2f},
                                 {0, half, 0.5f},
                                 {0, half * 0.99f, waist - 0.12f},
                                 {0, half * 0.95f, waist - 0.02f},
                                 {0, roof, top - 0.03f},
                                 {0, roof * 0.85f, top + 0.01f},
                                 {0, roof * 0.3f, top + 0.04f}}};
  std::vector<Vec> ring;
  const auto add = [&](Vec point, float side) {
    ring.push_back({along * p.size.x / 2, point.y * side, 0.5f + (point.z - 0.5f) * scale});
  };
  for (const Vec point : left) add(point, 1);
  for (std::size_t i = left.size(); i > 0; --i) add(left[i - 1], -1);
  return ring;
}

Material cabin_material(const Profile& p, const Look& look, Vec point, const Material& paint) {
  const float along = point.x / (p.size.x / 2);
  const float rise = (point.z - p.waist_m) / (p.size.z - p.waist_m);
  const float roof_half = p.size.y * 0.46f - 0.17f * cabin_share(p, along);
  if (std::abs(point.y) < roof_half - 0.07f) {
    const bool screen = within(along, p.roof_end + 0.02f, p.windscreen_foot - 0.01f) ||
                        within(along, p.rear_window_foot + 0.02f, p.roof_start - 0.02f);
    if (screen) return glass;
    if (look.body == Body::bus) return {grey(0.72f), 0.3f};
    const bool sunroof = look.body == Body::estate && within(along, -0.25f, 0.08f);
    return sunroof && std::abs(point.y) < 0.4f ? glass : paint;
  }
  const bool load_space = look.body == Body::van && along < 0.2f;
  if (load_space || std::abs(point.y) < roof_half + 0.025f || rise < 0.04f) return paint;
  return fraction((point.x + 0.3f) / p.pillar_spacing_m) * p.pillar_spacing_m < 0.1f ? trim : glass;
}

Material end_material(const Profile& p, const Look& look, Vec point, const Material& paint) {
  const float sideways = std::abs(point.y) / (p.size.y / 2);
  const bool front = point.x > 0;
  const float lamp_m = std::min(p.waist_m, 1.1f) - (front ? 0.31f : 0.22f);
  if (sideways > 0.5f && std::abs(point.z - lamp_m) < 0.075f) {
    if (front) return {grey(0.8f), 1, grey(0.3f)};
    return {{0.3f, 0.008f, 0.008f}, 0.6f, {look.braking ? 1.6f : 0.05f, 0.01f, 0.005f}};
  }
  if (sideways < 0.28f && within(point.z, 0.4f, 0.51f)) return {grey(0.8f)};
  const bool grille = front && sideways < 0.44f && std::abs(point.z - lamp_m + 0.03f) < 0.07f;
  return grille || point.z < 0.35f ? trim : paint;
}

Material body_material(const Profile& p, const Look& look, Vec point) {
  const Material paint{look.colour, 0.75f};
  const float half_length = p.size.x / 2;
  if (point.z > p.waist_m - 0.04f) return cabin_material(p, look, point, paint);
  if (std::abs(point.x) > half_length - 0.28f) return end_material(p, look, point, paint);
  const float from_axle = std::abs(point.x) - axle_position * half_length;
  const float above_axle = point.z - p.wheel_radius_m;
  const float arch = p.wheel_radius_m + 0.07f;
  if (from_axle * from_axle + above_axle * above_axle < arch * arch || point.z < 0.27f) return trim;
  const bool door_gap = std::abs(point.x + 0.25f) < 0.015f || std::abs(point.x - 0.85f) < 0.015f;
  return door_gap && std::abs(point.y) > 0.46f * p.size.y ? Material{look.colour * 0.3f} : paint;
}

Model vehicle(const Look& look) {
  const Profile& p = profile_of(look.body);
  const float half_length = p.size.x / 2;
  std::vector<float> stations{p.rear_window_foot, p.roof_start, p.roof_start + 0.05f, 0,
                              p.roof_end - 0.05f, p.roof_end,   p.windscreen_foot};
  for (const float from_end_m : {0.0f, 0.08f, 0.3f, 0.7f}) {
    stations.insert(stations.end(), {from_end_m / half_length - 1, 1 - from_end_m / half_length});
  }
  std::ranges::sort(stations);
  std::vector<std::vector<Vec>> rings{cross_section(p, -1, 0)};
  for (const float along : stations) rings.push_back(cross_section(p, along, 1));
  rings.push_back(cross_section(p, 1, 0));

  Model model{loft(rings, [&p, look](Vec point, Vec) { return body_material(p, look, point); })};
  for (const float side : {-1.0f, 1.0f}) {
    for (const float axle : {-axle_position, axle_position}) {
      const Vec hub{axle * half_length, side * (p.size.y / 2 + 0.01f), p.wheel_radius_m};
      model.push_back(tube(hub - Vec{0, side * 0.24f, 0}, hub, hub.z, [hub](Vec point, Vec) {
        const float radius = std::sqrt(dot(point - hub, point - hub)) / hub.z;
        return within(radius, 0.15f, 0.64f) ? Material{grey(0.42f), 0.5f} : Material{grey(0.015f)};
      }));
    }
    const Vec mirror{p.windscreen_foot * half_length - 0.3f, side * p.size.y * 0.52f, p.waist_m};
    model.push_back(ellipsoid(mirror, {0.06f, 0.11f, 0.07f}, plain(look.colour, 0.7f)));
  }
  if (look.body == Body::bus) {
    model.push_back(block({-2.5f, -0.7f, 2.9f}, {0.2f, 0.7f, 3.15f}, plain(grey(0.55f))));
    model.push_back(block({2.4f, -0.4f, 2.9f}, {3.2f, 0.4f, 3.05f}, plain(grey(0.35f))));
  }
  return model;
}

Model walker(const Look& look) {
  constexpr float stride_m = 1.4f;
  const float swing = 0.3f * std::sin(2 * pi * look.travelled_m / stride_m);
  Model model{ellipsoid({0, 0, 1.18f}, {0.15f, 0.22f, 0.38f}, plain(look.colour)),
              ellipsoid({0, 0, 1.63f}, {0.1f, 0.09f, 0.12f}, [](Vec point, Vec) {
                const bool hair = point.z - point.x > 1.63f;
                return Material{hair ? Vec{0.04f, 0.025f, 0.015f} : Vec{0.55f, 0.32f, 0.22f}};
              })};
  for (const float side : {-1.0f, 1.0f}) {
    model.push_back(tube({0, side * 0.09f, 0.95f}, {side * swing, side * 0.1f, 0}, 0.075f,
                         plain({0.02f, 0.03f, 0.07f})));
    model.push_back(tube({0, side * 0.22f, 1.42f}, {-side * swing * 0.7f, side * 0.26f, 0.85f},
                         0.05f, plain(look.colour)));
  }
  return model;
}

}  // namespace

Vec size_of(Body body) { return profile_of(body).size; }

Model model_of(const Look& look) {
  return look.body == Body::walker ? walker(look) : vehicle(look);
}

}  // namespace kdt::junction
