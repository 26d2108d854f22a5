#pragma once

#include <cstddef>
#include <vector>

namespace kdt {

/// The connections of a triangulation, without geometry. Every hull edge has an outer triangle
/// whose third corner is the infinite vertex, so each half-edge has a twin.
///
/// Triangle t owns half-edges 4t, 4t + 1 and 4t + 2, and lies to their left. A triangle is named by
/// its first half-edge.
class HalfEdgeMesh {
 public:
  static constexpr int infinite = -1;
  static constexpr int none = -2;
  static constexpr int stride = 4;

  static int triangle_of(int edge) { return edge & ~3; }
  static int next(int edge) { return (edge & 3) == 2 ? edge - 2 : edge + 1; }
  static int previous(int edge) { return (edge & 3) == 0 ? edge + 2 : edge - 1; }

  int twin(int edge) const { return edges_[edge].twin; }
  int origin(int edge) const { return edges_[edge].origin; }
  int target(int edge) const { return origin(next(edge)); }
  /// The corner that faces the half-edge.
  int apex(int edge) const { return origin(previous(edge)); }
  /// The next half-edge from the same origin, turning left.
  int turn(int edge) const { return twin(previous(edge)); }
  /// A half-edge that leaves the vertex, or `none` if the vertex is not in the mesh.
  int edge_from(int vertex) const { return edge_from_[vertex + 1]; }

  bool empty() const { return edges_.empty(); }
  /// One more than the highest half-edge.
  int edge_limit() const { return static_cast<int>(edges_.size()); }
  /// False for outer and deleted triangles.
  bool is_finite(int triangle) const {
    return (origin(triangle) | origin(triangle + 1) | origin(triangle + 2)) >= 0;
  }

  /// The half-edge from one vertex to another, or `none`.
  int find_edge(int from, int to) const {
    int found = none;
    for_each_edge_from(from, [&](int edge) { found = target(edge) == to ? edge : found; });
    return found;
  }

  /// Visits the half-edges that leave a vertex, turning left.
  template <typename Visit>
  void for_each_edge_from(int vertex, Visit visit) const {
    const int first = edge_from(vertex);
    int edge = first;
    do {
      visit(edge);
      edge = turn(edge);
    } while (edge != first);
  }

  /// Visits the lower half-edge of every edge, including those to the infinite vertex.
  template <typename Visit>
  void for_each_edge(Visit visit) const {
    for (int triangle = 0; triangle < edge_limit(); triangle += stride) {
      if (origin(triangle) == none) continue;
      for (int edge = triangle; edge < triangle + 3; ++edge)
        if (edge < twin(edge)) visit(edge);
    }
  }

  /// Flips the pending edges, and those around each flip, for as long as any should be flipped.
  template <typename ShouldFlip>
  void flip_while(std::vector<int>& pending, ShouldFlip should_flip) {
    while (!pending.empty()) {
      const int edge = pending.back();
      pending.pop_back();
      if (!should_flip(edge)) continue;
      const int other = twin(edge);
      flip(edge);
      for (const int side : {edge, next(edge), other, next(other)}) pending.push_back(side);
    }
  }

  /// Makes room for vertices 0 to count - 1.
  void allow_vertices(std::size_t count) {
    if (edge_from_.size() <= count) edge_from_.resize(count + 1, none);
  }
  /// Also sets memory aside for this many vertices.
  void clear(std::size_t expected_vertices);
  /// Starts an empty mesh with one triangle and the three outer ones.
  void start(int a, int b, int c);

  /// Replaces the edge ab, between triangles abc and bad, by cd. Afterwards `edge` is db, its
  /// former twin is ca, and previous(edge) is the new edge cd. The half-edges bc and ad stay.
  void flip(int edge) {
    const int other = twin(edge);
    const int diagonal = previous(edge);
    const int other_diagonal = previous(other);
    const int beyond_ca = twin(diagonal);
    const int beyond_db = twin(other_diagonal);
    edge_from_[origin(edge) + 1] = next(other);
    edge_from_[origin(other) + 1] = next(edge);
    edges_[edge].origin = origin(other_diagonal);
    edges_[other].origin = origin(diagonal);
    join(edge, beyond_db);
    join(other, beyond_ca);
    join(diagonal, other_diagonal);
  }

  /// The three half-edges that face a vertex which has just split a triangle.
  struct Rim {
    int first, second, third;
  };
  /// Joins a new vertex to the corners of the triangle of `edge`, which stays as Rim::first.
  Rim split(int edge, int vertex);

  /// Deletes a vertex and its triangles. The caller fills the hole with add_triangle() and join().
  void open_hole(int vertex);
  /// Returns the half-edge ab, which bc and ca follow.
  int add_triangle(int a, int b, int c);
  void join(int edge, int other) {
    edges_[edge].twin = other;
    edges_[other].twin = edge;
  }
  /// Puts a vertex that is not in the mesh in the place of one that is.
  void replace_vertex(int old_vertex, int new_vertex);

 private:
  struct HalfEdge {
    int origin = none;
    int twin = none;
  };

  std::vector<HalfEdge> edges_;
  std::vector<int> edge_from_{none};
  /// Deleted triangles form a list through the twin of their spare fourth half-edge.
  int first_free_ = none;
};

inline int HalfEdgeMesh::add_triangle(int a, int b, int c) {
  int triangle = first_free_;
  if (triangle == none) {
    triangle = edge_limit();
    edges_.resize(triangle + stride);
  } else {
    first_free_ = twin(triangle + 3);
  }
  edges_[triangle].origin = a;
  edges_[triangle + 1].origin = b;
  edges_[triangle + 2].origin = c;
  edge_from_[a + 1] = triangle;
  edge_from_[b + 1] = triangle + 1;
  edge_from_[c + 1] = triangle + 2;
  return triangle;
}

inline HalfEdgeMesh::Rim HalfEdgeMesh::split(int edge, int vertex) {
  const int bc = next(edge);
  const int ca = previous(edge);
  const int second = add_triangle(origin(bc), origin(ca), vertex);
  const int third = add_triangle(origin(ca), origin(edge), vertex);
  join(second, twin(bc));
  join(third, twin(ca));
  edges_[ca].origin = vertex;
  join(bc, second + 2);
  join(second + 1, third + 2);
  join(third + 1, ca);
  return {edge, second, third};
}

}  // namespace kdt
