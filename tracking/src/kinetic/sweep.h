#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "kdt/kinetic.h"
#include "kinetic/certifier.h"
#include "kinetic/event_queue.h"
#include "kinetic/half_edge_mesh.h"

namespace kdt {

/// Vertices in motion, by their index in a mesh.
struct Swarm {
  Motion motion(int vertex) const { return {positions[vertex], velocities[vertex]}; }

  /// At the start of the sweep.
  std::span<const Point> positions;
  std::span<const Point> velocities;
  /// The vertices of the mesh that have a velocity.
  std::span<const int> moving;
};

/// Carries a triangulation through time, one event after another. Subclasses say which conditions
/// keep an edge in place, and which edges belong to their graph. Times count from a run's start.
class Sweep {
 public:
  using Listener = std::function<void(double time, int a, int b, bool added)>;

  Sweep(HalfEdgeMesh& mesh, KineticCounters& counters, Listener listener)
      : mesh_(mesh), counters_(counters), listener_(std::move(listener)) {}
  virtual ~Sweep() = default;

  /// Executes the events up to the horizon and returns `never`; or stops at a moment that flips
  /// cannot get past, such as three points meeting, and returns its time.
  double run(const Swarm& swarm, double horizon);

  /// Whether what the last run believes, beyond the mesh itself, is exactly true of the positions.
  virtual bool agrees_with(std::span<const Point> /*positions*/) const { return true; }
  /// The graph's edges as the last run left them.
  std::vector<std::pair<int, int>> edges() const;

 protected:
  /// Each half-edge can have an event of each kind.
  enum class Kind : int { flip, other, collision };  // NOLINT(performance-enum-size)

  /// The corners around the edge ab: abc and bad are its triangles.
  struct Quad {
    bool is_finite() const { return (a | b | c | d) >= 0; }
    int a, b, c, d;
  };

  /// Is called for each finite triangle that has a moving corner, at the start and after a flip.
  virtual void watch_triangle(int /*triangle*/) {}
  /// Likewise for each edge, by its lower half, that has four finite corners around it.
  virtual void watch_inner_edge(int edge) = 0;
  /// Schedules an event of Kind::other again, with a fresh certificate.
  virtual void renew_other(int /*edge*/) {}
  /// Returns false if the run must stop.
  virtual bool execute(int edge, Kind kind) = 0;
  virtual bool execute_at_hull(int edge) { return flip_at_hull(edge); }
  /// Whether a finite edge belongs to the graph.
  virtual bool shows(int /*edge*/) const { return true; }

  Quad quad(int edge) const {
    const int other = mesh_.twin(edge);
    return {mesh_.origin(edge), mesh_.origin(other), mesh_.apex(edge), mesh_.apex(other)};
  }
  /// From the start of the run, as the certifier needs it.
  Motion motion(int vertex) const { return swarm_.motion(vertex); }
  bool moves(int vertex) const { return vertex >= 0 && swarm_.velocities[vertex] != Point{}; }
  bool has_moving_corner(int edge) const {
    return moves(mesh_.origin(edge)) || moves(mesh_.target(edge)) || moves(mesh_.apex(edge));
  }
  bool is_at_rest(const Quad& q) const {
    return !moves(q.a) && !moves(q.b) && !moves(q.c) && !moves(q.d);
  }
  /// Whether the edge that a flip would make exists already.
  bool has_other_diagonal(int edge) const;
  Certifier certifier() const { return {now_, time_left()}; }
  bool clearly_turns_left(int a, int b, int c) const {
    return certifier().clearly_turns_left(motion(a), motion(b), motion(c));
  }
  bool lies_between(int a, int middle, int b) const {
    return certifier().acute_angle(motion(a), motion(middle), motion(b)).reversed().clearly_holds();
  }

  EventCounts& counts(Kind kind) { return kind == Kind::flip ? counters_.flips : counters_.others; }
  /// True while the first events are set up.
  bool is_starting() const { return starting_; }
  double time_left() const { return horizon_ - now_; }
  void schedule(int edge, Kind kind, Due due) {
    if (due.delay == never) return;
    queue_.schedule(key_of(edge, kind), std::min(now_ + due.delay, horizon_));
    is_renewal_[key_of(edge, kind)] = due.is_renewal;
  }
  template <int Degree>
  void schedule(int edge, Kind kind, const Certificate<Degree>& certificate) {
    schedule(edge, kind, certificate.due(time_left(), counts(kind)));
  }

  /// Flips the edge, reports what that changes in the graph, and renews the events around it.
  void flip(int edge);
  /// As flip(), for an edge beside the infinite vertex. Returns false if the run must stop.
  bool flip_at_hull(int edge);
  void report(int edge, bool added) const;

  HalfEdgeMesh& mesh() const { return mesh_; }
  const Swarm& swarm() const { return swarm_; }

 private:
  static constexpr int kind_count = 3;
  static int key_of(int edge, Kind kind) { return kind_count * edge + static_cast<int>(kind); }

  void watch_everything();
  void watch_edge(int edge);
  void watch_flip(int edge);
  void watch_collision(int edge);
  bool handle(int key);
  bool pass_through(int edge);
  void exchange_vertices(int a, int b);
  void collect_triangles_around(std::span<const int> vertices);
  std::vector<std::pair<int, int>> shown_nearby() const;
  void rewatch_nearby();
  void cancel_edge(int edge);
  void cancel(int edge, Kind kind) {
    const int key = key_of(edge, kind);
    if (queue_.cancel(key) && !is_renewal_[key]) ++counts(kind).discarded;
  }
  bool is_shown(int edge) const;

  HalfEdgeMesh& mesh_;
  KineticCounters& counters_;
  Listener listener_;
  EventQueue queue_;
  /// By key, for the events in the queue.
  std::vector<bool> is_renewal_;
  Swarm swarm_;
  double now_ = 0;
  /// The time that changes are reported at. It is now_, unless that has leapt past a collision.
  double clock_ = 0;
  double horizon_ = 0;
  bool starting_ = false;
  /// Triangles, in ascending order.
  std::vector<int> nearby_;
};

std::unique_ptr<Sweep> make_sweep(GraphKind kind, HalfEdgeMesh& mesh, KineticCounters& counters,
                                  Sweep::Listener listener);

}  // namespace kdt
