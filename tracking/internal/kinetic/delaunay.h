#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "kdt/point.h"
#include "kinetic/embedding.h"
#include "kinetic/half_edge_mesh.h"
#include "kinetic/predicates.h"

namespace kdt {

/// The exact Delaunay triangulation of points that come, go and move by steps.
///
/// The caller chooses the ids, which index arrays and so should be small. Of coincident points the
/// lowest id is in the mesh, and the others wait until it leaves. The triangulation, and the result
/// of every query, depends only on the ids and points, never on how they were reached.
///
/// "Left" is anticlockwise with y up, and so clockwise in a picture. Edits and queries are local,
/// and allocate only when an array outgrows its capacity. A copy is a few flat arrays.
template <typename P>
class Delaunay {
 public:
  struct Vertex {
    int id = 0;
    P point;
  };
  /// Corners that turn left, the lowest id first.
  using Triangle = std::array<int, 3>;
  static constexpr int no_hint = -1;

  Delaunay() = default;
  explicit Delaunay(std::span<const Vertex> vertices);

  /// The id must be free. The search starts at the hint, a vertex nearby, or else at the last edit.
  void insert(int id, P point, int hint = no_hint);
  void remove(int id);
  /// Moves existing vertices, each listed at most once, all at the same time.
  void move(std::span<const Vertex> moves);

  int size() const { return size_; }
  /// One more than the highest id ever used.
  int id_limit() const { return static_cast<int>(points_.size()); }
  bool contains(int id) const { return id >= 0 && id < id_limit() && states_[id] != State::absent; }
  /// False for an unused id, and for a vertex that waits behind a coincident one.
  bool in_mesh(int id) const { return id >= 0 && id < id_limit() && states_[id] == State::meshed; }
  P point(int id) const { return points_[id]; }

  /// In order of their first corner. There are none while all points are collinear.
  std::vector<Triangle> triangles() const;
  /// Each edge once, the lower id first, in ascending order.
  std::vector<std::pair<int, int>> edges() const;
  /// Replaces `out` with the vertex's neighbours, turning left. If they surround it, they start at
  /// the lowest id and the result is true; on the hull they run from one hull edge to the other.
  bool neighbours(int id, std::vector<int>& out) const;
  /// The neighbours that a new vertex at the point would have, ascending, or else the vertex that
  /// is there. Removing such a vertex again would take the square of their number.
  std::vector<int> neighbours_at(P point) const;
  /// The triangle that contains the point, boundary included; nothing outside the hull.
  std::optional<Triangle> locate(P point, int hint = no_hint) const;

  // The rest is for structures that flip edges themselves as the points move.

  const HalfEdgeMesh& mesh() const { return mesh_; }
  HalfEdgeMesh& mesh() { return mesh_; }
  /// The vertices in order along their line while there are no triangles; otherwise empty.
  std::span<const int> line() const { return line_; }
  std::span<const int> waiting() const { return waiting_; }
  /// The vertex of the mesh or the line that is exactly at the point, or HalfEdgeMesh::none.
  int vertex_at(P point) const;
  /// Indexed by id.
  std::span<const P> points() const { return points_; }
  /// Takes a vertex in and leaves the mesh alone, so rebuild() must follow.
  void register_vertex(int id, P point);
  /// Makes the lowest rank, instead of the lowest id, the one of coincident points in the mesh.
  /// The ranks are indexed by id, and must outlive this object and its copies.
  void rank_by(const std::vector<std::int64_t>& ranks) { ranks_ = &ranks; }
  /// Sets positions and leaves the mesh alone. Unless it returns true, which says that the mesh is
  /// the right one for them, rebuild() must follow.
  bool place(std::span<const Vertex> moves);
  void rebuild();

 private:
  enum class State : std::uint8_t { absent, meshed, waiting };
  enum class Place : std::uint8_t { inside, on_edge, on_origin, outside };
  /// A place in relation to a half-edge and its triangle.
  struct Location {
    int edge;
    Place place;
  };
  /// A corner of the hole that a removal leaves, and the half-edge beyond the side that follows it.
  struct HoleCorner {
    int vertex;
    int beyond;
  };

  bool precedes(int a, int b) const { return ranks_ ? (*ranks_)[a] < (*ranks_)[b] : a < b; }
  void allow_id(int id);
  Location walk(P point, int hint) const;
  bool should_flip(int edge) const;
  bool gives_way(int edge, P apex) const;
  bool is_upright(int triangle) const { return kdt::is_upright(mesh_, points(), triangle); }
  /// Whether scanning the whole mesh beats visiting the moved vertices one by one.
  bool is_many(std::size_t moved) const { return std::cmp_greater(10 * moved, size_); }

  void attach(int id, int hint);
  void attach_to_line(int id);
  void attach_coincident(int id, int resident);
  void detach(int id);
  bool hole_leaves_a_line() const;
  int fill_hole(int first, int last);
  int choose_apex(int first, int last) const;

  bool hold_back_tangling_moves();
  void flip_until_delaunay();
  void relocate_held_back();
  bool is_far(int id, P target) const;

  HalfEdgeMesh mesh_;
  std::vector<P> points_;
  std::vector<State> states_;
  std::vector<int> line_;
  std::vector<int> waiting_;
  const std::vector<std::int64_t>* ranks_ = nullptr;
  int size_ = 0;
  int last_edit_ = no_hint;

  // Working space, which is empty between calls.
  std::vector<int> pending_;
  std::vector<HoleCorner> hole_;
  std::vector<int> moved_;
  std::vector<Vertex> held_back_;
  /// Equal to points_ except during a step.
  std::vector<P> before_step_;
};

extern template class Delaunay<GridPoint>;
extern template class Delaunay<Point>;

using GridDelaunay = Delaunay<GridPoint>;

}  // namespace kdt
