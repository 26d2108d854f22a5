#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numbers>

namespace kdt::junction {

inline constexpr float pi = std::numbers::pi_v<float>;

/// A point or direction in metres (east, north, up), or a linear RGB colour.
struct Vec {
  float x = 0;
  float y = 0;
  float z = 0;
};

constexpr Vec operator+(Vec a, Vec b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
constexpr Vec operator-(Vec a, Vec b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
constexpr Vec operator*(Vec a, float k) { return {a.x * k, a.y * k, a.z * k}; }
constexpr Vec operator*(Vec a, Vec b) { return {a.x * b.x, a.y * b.y, a.z * b.z}; }
constexpr float dot(Vec a, Vec b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
constexpr Vec cross(Vec a, Vec b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}
inline Vec unit(Vec a) { return a * (1 / std::sqrt(dot(a, a) + 1e-20f)); }
constexpr Vec mix(Vec a, Vec b, float share) { return a + (b - a) * share; }
constexpr Vec grey(float level) { return {level, level, level}; }

constexpr bool within(float value, float low, float high) { return value > low && value < high; }

/// Goes smoothly from 0 at `from` to 1 at `to`.
constexpr float ramp(float value, float from, float to) {
  const float share = std::clamp((value - from) * (1 / (to - from)), 0.0f, 1.0f);
  return share * share * (3 - 2 * share);
}

inline float fraction(float value) { return value - std::floor(value); }

/// A repeatable number from 0 to 1 for each pair of integers.
constexpr float random_at(int a, int b) {
  std::uint32_t bits =
      static_cast<std::uint32_t>(a) * 0x9E3779B1U + static_cast<std::uint32_t>(b) * 0x85EBCA77U;
  bits = (bits ^ (bits >> 15)) * 0x2C1B3C6DU;
  bits = (bits ^ (bits >> 13)) * 0x297A2D39U;
  return static_cast<float>(bits >> 8) / (1 << 24);
}

/// The same number from 0 to 1 throughout each unit square.
inline float cell_noise(float x, float y) {
  return random_at(static_cast<int>(std::floor(x)), static_cast<int>(std::floor(y)));
}

/// Smooth noise from 0 to 1 whose features are about one unit wide.
inline float noise(float x, float y) {
  const int column = static_cast<int>(std::floor(x));
  const int row = static_cast<int>(std::floor(y));
  const float across = ramp(x - column, 0, 1);
  const auto along = [&](int line) {
    const float left = random_at(column, line);
    return left + (random_at(column + 1, line) - left) * across;
  };
  const float upper = along(row);
  return upper + (along(row + 1) - upper) * ramp(y - row, 0, 1);
}

}  // namespace kdt::junction
