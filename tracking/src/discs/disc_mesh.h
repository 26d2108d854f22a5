#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "discs/cell_geometry.h"
#include "discs/collisions.h"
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
    /// Sets the velocities of two discs that touch, and returns whether their cluster should be
    /// settled. The second is null for the container.
    std::function<bool(double time, int a, Site& first, int b, Site* second)> collide;
    /// Sets the velocities of a cluster, and returns whether it changed any.
    std::function<bool(double time, Cluster& cluster)> settle;
  };

  enum class Ending : std::uint8_t {
    finished,
    /// A disc has come out of another with more than a sliver of a cell.
    needs_building,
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

  void build();
  Run run(double duration, const Handlers& handlers, KineticCounters& counters);
  /// Moves the sites with no regard for events. The mesh must then be built again.
  void drift(double duration);
  /// Whether every corner's circle is free of the discs next to it.
  bool is_valid() const;
  /// Whether the discs that have no cell are still inside others.
  bool guests_are_inside() const;

  const std::vector<Site>& sites() const { return sites_; }
  bool has_container() const { return container_.has_value(); }
  const HalfEdgeMesh& mesh() const { return mesh_; }
  /// The half-edge's origin, the pivot, must be a disc.
  CellEdge cell_edge(int edge) const;

 private:
  enum class Kind : std::uint8_t { flip, contact, wall, emergence };
  static constexpr int kind_count = 4;
  static constexpr int no_host = -1;
  static int key_of(int index, Kind kind) { return kind_count * index + static_cast<int>(kind); }

  Site site_now(int index) const { return sites_[index].after(now_ - since_[index]); }
  void start_from_centres(std::span<const int> visible);
  void grow();
  CellEdge clearest_view(int edge) const;
  int from_disc(int edge) const;
  bool is_valid(int edge) const;
  bool is_only_edge(int edge) const;
  void report(int edge, bool added) const;
  void schedule(int key, double delay);
  void cancel_edge(int edge);
  void watch_edge(int edge);
  void watch_flip(int edge);
  void watch_contact(int edge);
  void watch_wall(int disc);
  Ending handle(int key);
  void flip(int edge);
  Ending collide(int a, int b);
  Cluster cluster_around(int disc) const;
  void change_course(int disc, const Site& site);
  void watch_course(int disc);
  void watch_turned_cells();

  /// Returns the discs that have no host.
  std::vector<int> find_hosts();
  void set_host(int disc, int host);
  void watch_guest(int disc);
  int edge_towards(int disc, Point direction) const;
  Ending emerge(int disc);

  std::vector<Site> sites_;
  /// The time at which each site is as sites_ has it; 0 between runs.
  std::vector<double> since_;
  /// For each disc, a visible one that it lies inside, or no_host; and the reverse.
  std::vector<int> hosts_;
  std::vector<std::vector<int>> guests_;
  /// Discs that have changed course since turned_at_, and whose flips are yet to be rescheduled.
  /// Among discs that touch, one may collide very often in a moment.
  std::vector<int> turned_;
  std::vector<bool> has_turned_;
  double turned_at_ = 0;
  std::optional<Site> container_;
  HalfEdgeMesh mesh_;
  EventQueue queue_;
  double now_ = 0;
  double horizon_ = 0;
  const Handlers* handlers_ = nullptr;
  KineticCounters* counters_ = nullptr;
};

}  // namespace kdt
