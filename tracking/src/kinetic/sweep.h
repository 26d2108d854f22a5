#pragma once

#include <functional>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "kdt/kinetic.h"
#include "kinetic/certificates.h"
#include "kinetic/event_queue.h"
#include "kinetic/half_edge_mesh.h"

namespace kdt {

/// Vertices in motion, by their index in a mesh.
struct Swarm {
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
  /// cannot get past, such as a collision, and returns its time.
  double run(const Swarm& swarm, double horizon);

  /// Whether what the last run believes, beyond the mesh itself, is exactly true of the positions.
  virtual bool agrees_with(std::span<const Point> /*positions*/) const { return true; }
  /// The graph's edges as the last run left them.
  std::vector<std::pair<int, int>> edges() const;

 protected:
  /// Each half-edge can have an event of each kind.
  enum class Kind : int { flip, other };  // NOLINT(performance-enum-size)

  /// The corners around the edge ab: abc and bad are its triangles.
  struct Quad {
    bool is_finite() const { return (a | b | c | d) >= 0; }
    int a, b, c, d;
  };

  /// Is called for each finite triangle that has a moving corner, at the start and after a flip.
  virtual void watch_triangle(int /*triangle*/) {}
  /// Likewise for each edge, by its lower half, that has four finite corners around it.
  virtual void watch_inner_edge(int edge) = 0;
  /// Returns false if the run must stop.
  virtual bool execute(int edge, Kind kind) = 0;
  virtual bool execute_at_hull(int edge) { return flip_at_hull(edge); }
  /// Whether a finite edge belongs to the graph.
  virtual bool shows(int /*edge*/) const { return true; }

  Quad quad(int edge) const {
    const int other = mesh_.twin(edge);
    return {mesh_.origin(edge), mesh_.origin(other), mesh_.apex(edge), mesh_.apex(other)};
  }
  /// A vertex as it is now.
  Motion motion(int vertex) const {
    const Point velocity = swarm_.velocities[vertex];
    return {swarm_.positions[vertex] + velocity * now_, velocity};
  }
  bool moves(int vertex) const { return vertex >= 0 && swarm_.velocities[vertex] != Point{}; }
  bool has_moving_corner(int edge) const {
    return moves(mesh_.origin(edge)) || moves(mesh_.target(edge)) || moves(mesh_.apex(edge));
  }
  Certifier certifier() const { return Certifier(now_); }
  bool clearly_turns_left(int a, int b, int c) const {
    return certifier().left_turn(motion(a), motion(b), motion(c)).clearly_holds();
  }
  bool lies_between(int a, int middle, int b) const {
    return certifier().acute_angle(motion(a), motion(middle), motion(b)).reversed().clearly_holds();
  }

  EventCounts& counts(Kind kind) { return kind == Kind::flip ? counters_.flips : counters_.others; }
  /// True while the first events are set up.
  bool is_starting() const { return starting_; }
  double time_left() const { return horizon_ - now_; }
  void schedule(int edge, Kind kind, double delay) {
    if (delay != never) queue_.schedule(key_of(edge, kind), std::min(now_ + delay, horizon_));
  }
  template <int Degree>
  void schedule(int edge, Kind kind, const Certificate<Degree>& certificate) {
    schedule(edge, kind, certificate.failure_time(time_left(), counts(kind)));
  }

  /// Flips the edge, reports what that changes in the graph, and renews the events around it.
  void flip(int edge);
  /// As flip(), for an edge beside the infinite vertex. Returns false if the run must stop.
  bool flip_at_hull(int edge);
  void report(int edge, bool added) const;

  HalfEdgeMesh& mesh() const { return mesh_; }
  const Swarm& swarm() const { return swarm_; }

 private:
  static int key_of(int edge, Kind kind) { return 2 * edge + static_cast<int>(kind); }

  void watch_everything();
  void watch_edge(int edge);
  void stop_at_collision(int a, int b);
  void cancel(int edge, Kind kind) { counts(kind).discarded += queue_.cancel(key_of(edge, kind)); }
  bool is_shown(int edge) const;

  HalfEdgeMesh& mesh_;
  KineticCounters& counters_;
  Listener listener_;
  EventQueue queue_;
  Swarm swarm_;
  double now_ = 0;
  double horizon_ = 0;
  double stop_ = never;
  bool starting_ = false;
  std::vector<int> nearby_;
};

std::unique_ptr<Sweep> make_sweep(GraphKind kind, HalfEdgeMesh& mesh, KineticCounters& counters,
                                  Sweep::Listener listener);

/// When vertices that are in order along a line first leave it or pass each other, or `never`.
double end_of_line(std::span<const int> line, const Swarm& swarm, double horizon,
                   EventCounts& counts);

}  // namespace kdt
