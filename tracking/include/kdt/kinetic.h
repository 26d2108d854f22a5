#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "kdt/point.h"

namespace kdt {

/// A point that moves in a straight line. Any unit will do. Ids are the caller's to choose.
struct MovingPoint {
  std::int64_t id = 0;
  /// At the graph's present time.
  Point position;
  Point velocity;
};

/// The lower id comes first.
struct GraphEdge {
  std::int64_t id1 = 0;
  std::int64_t id2 = 0;

  auto operator<=>(const GraphEdge&) const = default;
};

struct EdgeChange {
  double time = 0;
  GraphEdge edge;
  /// Otherwise removed.
  bool added = false;
};

/// Is told of changes in time order. It must not call the structure that calls it; if it throws,
/// that structure can only be destroyed, or asked for its counters.
using EdgeChangeHandler = std::function<void(const EdgeChange&)>;

enum class GraphKind : std::uint8_t {
  /// Of four cocircular points, the diagonal that avoids the largest (by x, then y) is an edge.
  delaunay,
  /// The pairs whose closed diametral disc holds no third point.
  gabriel,
  /// The outline of the convex hull, through every point that lies on it.
  hull,
  /// A triangulation in which no edge is the longer diagonal of a convex quadrilateral. There are
  /// many; an edit or a step starts again from the one that flips make of the Delaunay one.
  locally_minimal,
};

struct KineticOptions {
  GraphKind kind = GraphKind::delaunay;
  double start_time = 0;
  /// Edits are reported, by their net effect, when the next advance() or step() begins.
  EdgeChangeHandler on_change;
};

/// Counts for one kind of certificate: a condition that holds until an event.
struct EventCounts {
  /// Certificates that were set up, and tested for whether they can fail in time.
  std::int64_t certificates = 0;
  /// Those that could, so that a root was searched for.
  std::int64_t solved = 0;
  std::int64_t executed = 0;
  /// Events that were scheduled and then made void by an earlier one.
  std::int64_t discarded = 0;
};

struct KineticCounters {
  /// Edge flips, including those by which a point joins or leaves the hull.
  EventCounts flips;
  /// Events that flip nothing: right angles in a Gabriel graph, quadrilaterals that turn convex in
  /// a locally minimal triangulation, and collisions between discs.
  EventCounts others;
  /// Moments so degenerate, such as collisions of points, that the graph was built anew.
  std::int64_t rebuilds = 0;
};

/// A proximity graph of moving points.
///
///     KineticGraph graph({.kind = GraphKind::gabriel});
///     graph.insert({.id = 7, .position = {0, 0}, .velocity = {1, 0}});
///     graph.advance(2.5);
///     for (const GraphEdge& edge : graph.edges()) ...
///
/// Between calls the graph is exactly that of the points' position()s, however degenerate they are.
/// Of coincident points only the lowest id has edges. An unknown or repeated id, a time in the past
/// and a number that is not finite or exceeds 1e15 throw Error, and change nothing.
class KineticGraph {
 public:
  explicit KineticGraph(KineticOptions options = {});
  KineticGraph(KineticGraph&&) noexcept;
  KineticGraph& operator=(KineticGraph&&) noexcept;
  ~KineticGraph();

  void insert(const MovingPoint& point);
  /// Faster than one at a time.
  void insert(std::span<const MovingPoint> points);
  /// Gives points that are in the graph a new position and velocity.
  void update(const MovingPoint& point);
  void update(std::span<const MovingPoint> points);
  void set_velocity(std::int64_t id, Point velocity);
  void remove(std::int64_t id);

  /// Moves on to a time through every event on the way.
  void advance(double time);
  /// Moves straight to a time, which is faster, and reports only the net changes.
  void step(double time);

  double time() const;
  std::size_t size() const;
  bool contains(std::int64_t id) const;
  Point position(std::int64_t id) const;
  Point velocity(std::int64_t id) const;
  /// In ascending order.
  std::vector<GraphEdge> edges() const;
  /// The triangulation that underlies the graph. Corners run anticlockwise, with y up.
  std::vector<std::array<std::int64_t, 3>> triangles() const;
  /// The other points no further than the radius from this one, in ascending order.
  std::vector<std::int64_t> within(std::int64_t id, double radius) const;
  KineticCounters counters() const;

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace kdt
