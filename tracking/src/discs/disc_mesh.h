#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "discs/cell_geometry.h"
#include "kdt/discs.h"
#include "kinetic/event_queue.h"
#include "kinetic/half_edge_mesh.h"

namespace kdt {

/// The dual of the Voronoi diagram of discs, moved by event. It is a triangulation in name only: a
/// disc can have just two edges, and a pair of discs more than one. The infinite vertex stands for
/// the container, if there is one. Times count from the start of a run.
class DiscMesh {
 public:
  struct Handlers {
    std::function<void(double time, int a, int b, bool added)> on_change;
    /// Sets the velocities of two discs that touch, and returns whether the run may go on. The
    /// second is null for the container.
    std::function<bool(double time, int a, Site& first, int b, Site* second)> collide;
  };

  enum class Ending : std::uint8_t {
    finished,
    /// As a collision's handler asked.
    interrupted,
    /// Events have stopped making progress.
    stalled,
    /// Two discs of radius 0 are in one place, which flips cannot get past.
    points_met,
  };
  struct Run {
    double elapsed;
    Ending ending;
  };

  DiscMesh(std::vector<Site> sites, std::optional<Circle> container);

  /// Builds the mesh of the sites that are listed, none of which may lie inside another.
  void build(std::span<const int> visible);
  Run run(double duration, const Handlers& handlers, KineticCounters& counters);
  /// Moves the sites with no regard for events. The mesh must then be built again.
  void drift(double duration);
  /// Whether every corner's circle is free of the discs next to it.
  bool is_valid() const;

  const std::vector<Site>& sites() const { return sites_; }
  bool has_container() const { return container_.has_value(); }
  const HalfEdgeMesh& mesh() const { return mesh_; }
  /// The half-edge's origin, the pivot, must be a disc.
  CellEdge cell_edge(int edge) const;

 private:
  enum class Kind : std::uint8_t { flip, contact, wall };
  static int key_of(int index, Kind kind) { return 3 * index + static_cast<int>(kind); }

  Site site_now(int index) const { return sites_[index].after(now_ - since_[index]); }
  void start_from_centres(std::span<const int> visible);
  void grow();
  int from_disc(int edge) const;
  bool is_only_edge(int edge) const;
  void schedule(int key, double delay);
  void cancel_edge(int edge);
  void watch_edge(int edge);
  void watch_wall(int disc);
  void flip(int edge);
  Ending collide(int a, int b);

  std::vector<Site> sites_;
  /// The time at which each site is as sites_ has it; 0 between runs.
  std::vector<double> since_;
  std::optional<Site> container_;
  HalfEdgeMesh mesh_;
  EventQueue queue_;
  double now_ = 0;
  double horizon_ = 0;
  const Handlers* handlers_ = nullptr;
  KineticCounters* counters_ = nullptr;
};

}  // namespace kdt
