#include "discs/boundaries.h"

namespace kdt {
namespace {

/// One branch of a hyperbola, by the angle from its axis as seen from the pivot's centre.
class Branch {
 public:
  Branch(Point centre, const Nearness& nearness)
      : centre_(centre), nearness_(nearness), lean_(std::sqrt(dot(nearness.lean, nearness.lean))) {}

  double angle_of(Point direction) const {
    return std::atan2(cross(nearness_.lean, direction), dot(nearness_.lean, direction));
  }
  /// The angle at which it is this far from the centre; 0 if it is never so near.
  double angle_at(double distance) const {
    return std::acos(std::clamp((0.5 / distance - nearness_.level) / lean_, -1.0, 1.0));
  }
  Point point_at(double angle) const {
    const Point axis = nearness_.lean * (1 / lean_);
    const Point direction = axis * std::cos(angle) + Point{-axis.y, axis.x} * std::sin(angle);
    return centre_ + direction * (0.5 / nearness_(direction));
  }

  /// Appends the points after `from`. The curve is convex, so the chord's sag is at most twice
  /// what it is halfway along.
  void trace(double from, double to, double tolerance, int depth, std::vector<Point>& curve) const {
    const Point start = curve.back();
    const Point chord = point_at(to) - start;
    const double middle = angle_of(start + chord * 0.5 - centre_);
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

Circle empty_circle(const DiscMesh& discs, int triangle) {
  const Site& pivot = discs.sites()[discs.mesh().origin(triangle)];
  const CellEdge cell = discs.cell_edge(triangle);
  const Point direction = corner_direction(cell.own.at(0), cell.after.at(0));
  const double distance = 0.5 / cell.own.at(0)(direction);
  return {pivot.motion.position + direction * distance, distance - pivot.radius};
}

}  // namespace kdt
