#pragma once

#include <cmath>
#include <map>
#include <numbers>
#include <string>

#include "kdt/point.h"

namespace kdt::study {

/// Names each movement by how its road users turned on average, since one heading may be poor.
class TurnTally {
 public:
  /// The headings are unit vectors, and clockwise with y downwards is to the right.
  void add(const std::string& movement, Point first, Point last) {
    Point& sum = sums_[movement];
    sum = sum + Point{dot(first, last), cross(first, last)};
  }

  std::map<std::string, std::string> names() const {
    std::map<std::string, std::string> names;
    for (const auto& [movement, sum] : sums_) {
      const double angle_deg = std::abs(std::atan2(sum.y, sum.x)) * 180 / std::numbers::pi;
      const char* side = sum.y > 0 ? "right" : "left";
      const char* turn = angle_deg > sharpest_turn_deg ? "U-turn" : side;
      names[movement] = angle_deg < gentlest_turn_deg ? "straight" : turn;
    }
    return names;
  }

 private:
  /// Lines close to a junction see only part of a right angle, and a change of lane is far less.
  static constexpr double gentlest_turn_deg = 30;
  static constexpr double sharpest_turn_deg = 150;

  std::map<std::string, Point> sums_;
};

}  // namespace kdt::study
