#include "discs/boundaries.h"

#include <numbers>

namespace kdt {
namespace {

constexpr double full_turn = 2 * std::numbers::pi;

/// One branch of a hyperbola, or the ellipse between a disc and the wall, by the angle from its
/// axis as seen from the pivot's centre.
class Branch {
 public:
  Branch(Point centre, const Nearness& nearness)
      : centre_(centre),
        nearness_(nearness),
        lean_(std::sqrt(dot(nearness.lean, nearness.lean))),
        axis_(lean_ > 0 ? nearness.lean * (1 / lean_) : Point{1, 0}) {}

  double angle_of(Point direction) const {
    return std::atan2(cross(axis_, direction), dot(axis_, direction));
  }
  /// The angle at which it is this far from the centre; 0 if it is never so near.
  double angle_at(double distance) const {
    return std::acos(std::clamp((0.5 / distance - nearness_.level) / lean_, -1.0, 1.0));
  }
  Point point_at(double angle) const {
    const Point direction = axis_ * std::cos(angle) + Point{-axis_.y, axis_.x} * std::sin(angle);
    return centre_ + direction * (0.5 / nearness_(direction));
  }

  /// Appends the points after `from`. The curve is convex, so the chord's sag is at most twice
  /// what it is halfway along.
  void trace(double from, double to, double tolerance, int depth, std::vector<Point>& curve) const {
    const Point start = curve.back();
    const Point chord = point_at(to) - start;
    const double middle =
        from + std::remainder(angle_of(start + chord * 0.5 - centre_) - from, full_turn);
    const double sag = std::abs(cross(chord, point_at(middle) - start));
    if (depth > 0 && middle > from && middle < to &&
        2 * sag > tolerance * std::sqrt(dot(chord, chord))) {
      trace(from, middle, tolerance, depth - 1, curve);
      trace(middle, to, tolerance, depth - 1, curve);
    } else {
      curve.push_back(start + chord);
    }
  }

 private:
  Point centre_;
  Nearness nearness_;
  double lean_;
  Point axis_;
};

}  // namespace

std::vector<Point> boundary_curve(const DiscMesh& discs, int edge, double reach, double tolerance) {
  const Site& pivot = discs.sites()[discs.mesh().origin(edge)];
  const CellEdge cell = discs.cell_edge(edge);
  const Nearness own = cell.own.at(0);
  const Branch branch(pivot.motion.position, own);
  const double widest = branch.angle_at(pivot.radius + reach);
  const double from = std::max(branch.angle_of(corner_direction(cell.before.at(0), own)), -widest);
  const double to = std::min(branch.angle_of(corner_direction(own, cell.after.at(0))), widest);
  std::vector<Point> curve;
  if (from < to) {
    curve.push_back(branch.point_at(from));
    branch.trace(from, to, tolerance, 16, curve);
  }
  return curve;
}

std::vector<Point> wall_curve(const DiscMesh& discs, int edge, double tolerance) {
  const CellEdge cell = discs.cell_edge(edge);
  const Nearness own = cell.own.at(0);
  const Branch branch(discs.sites()[discs.mesh().origin(edge)].motion.position, own);
  const double from = branch.angle_of(corner_direction(cell.before.at(0), own));
  double span = branch.angle_of(corner_direction(own, cell.after.at(0))) - from;
  // A vanishing edge can come out a hair negative, and is then not a whole ellipse.
  if (span < -1e-6) span += full_turn;
  std::vector<Point> curve{branch.point_at(from)};
  for (int quarter = 0; quarter < 4; ++quarter)
    branch.trace(from + span * quarter / 4, from + span * (quarter + 1) / 4, tolerance, 16, curve);
  return curve;
}

Circle empty_circle(const DiscMesh& discs, int triangle) {
  const Site& pivot = discs.sites()[discs.mesh().origin(triangle)];
  const CellEdge cell = discs.cell_edge(triangle);
  const Point direction = corner_direction(cell.own.at(0), cell.after.at(0));
  const double distance = 0.5 / cell.own.at(0)(direction);
  return {pivot.motion.position + direction * distance, distance - pivot.radius};
}

}  // namespace kdt
