#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "kdt/kinetic.h"

namespace kdt {

struct Circle {
  Point centre;
  double radius = 0;
};

struct MovingDisc {
  std::int64_t id = 0;
  Point position;
  Point velocity;
  double radius = 0;
};

bool fits_inside(const MovingDisc& disc, const Circle& container);

/// A disc has hit another, which gets a Bounce of its own, or the container.
struct Bounce {
  double time = 0;
  /// With its new velocity.
  MovingDisc disc;
  std::optional<std::int64_t> other;
};

struct DiscOptions {
  /// The speed at which colliding discs part, as a share of that at which they met. Their masses go
  /// by their areas. The slowest collisions are always elastic, or they would come ever faster.
  double restitution = 1;
  /// A wall around all the discs.
  std::optional<Circle> container;
  /// These two make a history from which any moment can be rebuilt. The first diagram is reported
  /// when the first advance() begins.
  EdgeChangeHandler on_change;
  std::function<void(const Bounce&)> on_bounce;
};

/// A stretch of the curve that keeps an equal distance from two discs.
struct CellBoundary {
  GraphEdge discs;
  /// The distance between their rims; negative if they overlap.
  double gap = 0;
  std::vector<Point> curve;
};

/// The Voronoi diagram of discs that move and collide, starting at time 0: each disc's cell is the
/// part of the plane that is nearer to its rim than to any other.
///
/// Discs may overlap at the start; they then move apart but never closer. One that lies inside
/// another has no cell, and meets no other, until it comes out. Two of radius 0 pass through each
/// other. Unlike KineticGraph, this decides in floating point, so a boundary of vanishing length
/// may be present or absent.
class DiscVoronoi {
 public:
  /// Throws Error for a repeated id, a number out of range or a disc outside the container.
  explicit DiscVoronoi(std::span<const MovingDisc> discs, DiscOptions options = {});
  DiscVoronoi(DiscVoronoi&&) noexcept;
  DiscVoronoi& operator=(DiscVoronoi&&) noexcept;
  ~DiscVoronoi();

  /// Throws Error for a time in the past, or if discs are wedged so that they cannot move.
  void advance(double time);

  double time() const;
  /// In order of id.
  std::vector<MovingDisc> discs() const;
  /// The pairs whose cells touch, in ascending order.
  std::vector<GraphEdge> edges() const;
  /// The empty circles that touch three discs, whose centres are the diagram's vertices. Among
  /// discs that overlap, a radius can be negative.
  std::vector<Circle> empty_circles() const;
  /// Curves that stray less than the tolerance from the true ones, and end where they get further
  /// than `reach` from the larger disc's rim. A pair can have more than one.
  std::vector<CellBoundary> boundaries(double reach, double tolerance) const;
  /// Likewise, the curves between the container and two or more discs.
  std::vector<std::vector<Point>> wall_boundaries(double tolerance) const;
  KineticCounters counters() const;

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace kdt
