#include "junction/renderer.h"

#include "junction/street.h"

namespace kdt::junction {
namespace {

constexpr int round_up_to_even(int value) { return value + value % 2; }

Vec blend(const std::vector<Vec>& values, const std::array<int, 3>& corners, Vec weights) {
  return values[corners[0]] * weights.x + values[corners[1]] * weights.y +
         values[corners[2]] * weights.z;
}

constexpr float luma_of(Vec rgb) { return dot(rgb, {0.2126f, 0.7152f, 0.0722f}); }

/// Rounds a level that is known to be in range.
constexpr std::uint8_t to_level(float value) {
  return static_cast<std::uint8_t>((static_cast<int>(2 * value) + 1) / 2);
}

}  // namespace

Renderer::Renderer(int width, int height) : Renderer(width, height, scenery()) {}

Renderer::Renderer(int width, int height, const Model& street)
    : oversampling_(width * height > 1920 * 1080 ? 1 : 2),
      street_picture_(width, height),
      whole_{0, 0, round_up_to_even(width) * oversampling_,
             round_up_to_even(height) * oversampling_},
      view_(width * oversampling_, height * oversampling_),
      shadows_(street, std::clamp(2 * width, 512, 3072)),
      samples_(static_cast<std::size_t>(whole_.right) * whole_.bottom) {
  draw_ground();
  for (const Part& part : street) draw(part, {});
  develop({0, 0, round_up_to_even(width), round_up_to_even(height)}, street_picture_);
  street_samples_ = samples_;
}

void Renderer::draw_ground() {
  constexpr Vec up{0, 0, 1};
  for (int y = 0; y < whole_.bottom; ++y) {
    for (int x = 0; x < whole_.right; ++x) {
      const Vec ray = view_.ray(x + 0.5f, y + 0.5f);
      const float depth = -View::eye.z / ray.z;
      const Vec point = View::eye + ray * depth;
      const Material material = ground_at(point.x, point.y);
      at(x, y) = {1 / depth, shade(material, point, up, shadows_.sunlight(point)),
                  shade(material, point, up, 0), true};
    }
  }
}

void Renderer::draw(const Part& part, const Placement& placement) {
  std::vector<Vec> projected;
  projected.reserve(part.points.size());
  for (const Vec point : part.points) projected.push_back(view_.project(placement.place(point)));
  for (const auto& corners : part.triangles) {
    const Vec a = projected[corners[0]];
    const Vec b = projected[corners[1]];
    const Vec c = projected[corners[2]];
    const Vec to_eye = unit(View::eye - placement.place(part.points[corners[0]]));
    const bool faces_away = std::ranges::all_of(corners, [&](int corner) {
      return dot(placement.turn(part.normals[corner]), to_eye) < -0.35f;
    });
    if (faces_away || std::min({a.z, b.z, c.z}) <= 0) continue;
    fill_triangle(a, b, c, whole_, [&](int x, int y, Vec flat_weights) {
      const float nearness = dot(flat_weights, {a.z, b.z, c.z});
      Sample& sample = at(x, y);
      if (nearness <= sample.nearness) return;
      const Vec weights = flat_weights * Vec{a.z, b.z, c.z} * (1 / nearness);
      const Vec point = blend(part.points, corners, weights);
      const Vec normal = unit(blend(part.normals, corners, weights));
      const Vec placed = placement.place(point);
      sample = {nearness, shade(part.paint(point, normal), placed, placement.turn(normal),
                                shadows_.sunlight(placed))};
    });
  }
}

void Renderer::draw_shadow(const Model& model, const Placement& placement, Vec size) {
  for (const Part& part : model) {
    std::vector<Vec> cast;
    cast.reserve(part.points.size());
    for (const Vec point : part.points) {
      cast.push_back(view_.project(shadow_of(placement.place(point))));
    }
    for (const auto& [a, b, c] : part.triangles) {
      // The side that faces the sun casts the whole shadow.
      const bool unlit =
          dot(placement.turn(part.normals[a] + part.normals[b] + part.normals[c]), sun) < -1;
      if (unlit || std::min({cast[a].z, cast[b].z, cast[c].z}) <= 0) continue;
      fill_triangle(cast[a], cast[b], cast[c], whole_, [&](int x, int y, Vec) {
        Sample& sample = at(x, y);
        if (sample.is_ground) sample.colour = sample.shaded;
      });
    }
  }

  // The body also hides the sky from the ground beneath it.
  const Vec reach{size.x / 2 + 0.25f, size.y / 2 + 0.25f, 0};
  const std::vector<Vec> corners{reach, reach * Vec{-1, 1, 0}, reach * -1, reach * Vec{1, -1, 0}};
  for (const auto& half : {std::array{0, 1, 2}, std::array{0, 2, 3}}) {
    const Vec a = view_.project(placement.place(corners[half[0]]));
    const Vec b = view_.project(placement.place(corners[half[1]]));
    const Vec c = view_.project(placement.place(corners[half[2]]));
    if (std::min({a.z, b.z, c.z}) <= 0) continue;
    fill_triangle(a, b, c, whole_, [&](int x, int y, Vec flat_weights) {
      Sample& sample = at(x, y);
      if (!sample.is_ground) return;
      const Vec weights = flat_weights * Vec{a.z, b.z, c.z};
      const Vec point = blend(corners, half, weights * (1 / dot(weights, grey(1))));
      const float kept = 1 - 0.6f * ramp(reach.x - std::abs(point.x), 0, 0.6f) *
                                 ramp(reach.y - std::abs(point.y), 0, 0.6f);
      for (auto& level : sample.colour) level = to_level(level * kept);
      for (auto& level : sample.shaded) level = to_level(level * kept);
    });
  }
}

Area Renderer::area_of(const Part& part, const Placement& placement) const {
  Vec low = grey(1e6f);
  Vec high = grey(-1e6f);
  for (const Vec point : part.points) {
    const Vec placed = placement.place(point);
    for (const Vec pixel : {view_.project(placed), view_.project(shadow_of(placed))}) {
      if (pixel.z <= 0) return {};
      low = {std::min(low.x, pixel.x), std::min(low.y, pixel.y)};
      high = {std::max(high.x, pixel.x), std::max(high.y, pixel.y)};
    }
  }
  const auto snap = [&](float position, int limit) {
    return static_cast<int>(std::clamp<float>(position, 0, limit)) / (2 * oversampling_) * 2;
  };
  const float block_side = 2.0f * oversampling_;
  return {snap(low.x, whole_.right), snap(low.y, whole_.bottom),
          snap(high.x + block_side, whole_.right), snap(high.y + block_side, whole_.bottom)};
}

Area Renderer::area_around(Vec size, const Placement& placement) const {
  const Vec reach{size.x / 2 + 0.3f, size.y / 2 + 0.3f, size.z + 0.2f};
  return area_of(block({-reach.x, -reach.y, 0}, reach, {}), placement);
}

void Renderer::develop(const Area& area, Picture& picture) {
  const auto pixel = [&](int x, int y) {
    Vec sum;
    for (int row = y * oversampling_; row < (y + 1) * oversampling_; ++row) {
      for (int column = x * oversampling_; column < (x + 1) * oversampling_; ++column) {
        const Rgb& colour = at(column, row).colour;
        sum = sum + Vec{1.0f * colour[0], 1.0f * colour[1], 1.0f * colour[2]};
      }
    }
    const Vec mean = sum * (1.0f / (255 * oversampling_ * oversampling_));
    if (x < picture.width() && y < picture.height()) {
      picture.planes[0].row(y)[x] = to_level(16 + 219 * luma_of(mean));
    }
    return mean;
  };
  for (int y = area.top; y < area.bottom; y += 2) {
    for (int x = area.left; x < area.right; x += 2) {
      const Vec rgb =
          (pixel(x, y) + pixel(x + 1, y) + pixel(x, y + 1) + pixel(x + 1, y + 1)) * 0.25f;
      picture.planes[1].row(y / 2)[x / 2] = to_level(128 + 224 / 1.8556f * (rgb.z - luma_of(rgb)));
      picture.planes[2].row(y / 2)[x / 2] = to_level(128 + 224 / 1.5748f * (rgb.x - luma_of(rgb)));
    }
  }
}

void Renderer::restore(const Area& area) {
  for (int y = area.top * oversampling_; y < area.bottom * oversampling_; ++y) {
    const std::size_t first =
        static_cast<std::size_t>(y) * whole_.right + area.left * oversampling_;
    std::copy_n(street_samples_.data() + first, (area.right - area.left) * oversampling_,
                samples_.data() + first);
  }
}

Picture Renderer::render(const std::vector<Actor>& actors, bool main_road_green) {
  std::vector<Area> areas;
  std::vector<std::pair<Model, Placement>> placed;
  for (const Actor& actor : actors) {
    const Placement placement(actor.position, actor.heading_rad);
    const Vec size = size_of(actor.look.body);
    const Area area = area_around(size, placement);
    if (area.left >= area.right || area.top >= area.bottom) continue;
    areas.push_back(area);
    placed.emplace_back(model_of(actor.look), placement);
    draw_shadow(placed.back().first, placement, size);
  }
  placed.emplace_back(signal_lamps(main_road_green), Placement());
  for (const Part& lamp : placed.back().first) areas.push_back(area_of(lamp, {}));
  for (const auto& [model, placement] : placed) {
    for (const Part& part : model) draw(part, placement);
  }

  Picture picture = street_picture_;
  for (const Area& area : areas) develop(area, picture);
  for (const Area& area : areas) restore(area);
  return picture;
}

}  // namespace kdt::junction
