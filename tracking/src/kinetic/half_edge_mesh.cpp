#include "kinetic/half_edge_mesh.h"

#include <algorithm>

namespace kdt {

void HalfEdgeMesh::clear(std::size_t expected_vertices) {
  edges_.clear();
  edges_.reserve(2 * expected_vertices * stride);
  std::ranges::fill(edge_from_, none);
  first_free_ = none;
}

void HalfEdgeMesh::start(int a, int b, int c) {
  const int front = add_triangle(a, b, c);
  const int back = add_triangle(b, a, c);
  join(front, back);
  join(front + 1, back + 2);
  join(front + 2, back + 1);
  split(back, infinite);
}

void HalfEdgeMesh::open_hole(int vertex) {
  for_each_edge_from(vertex, [&](int edge) {
    const int triangle = triangle_of(edge);
    edges_[triangle].origin = none;
    edges_[triangle + 3].twin = first_free_;
    first_free_ = triangle;
  });
  edge_from_[vertex + 1] = none;
}

void HalfEdgeMesh::replace_vertex(int old_vertex, int new_vertex) {
  for_each_edge_from(old_vertex, [&](int edge) { edges_[edge].origin = new_vertex; });
  edge_from_[new_vertex + 1] = edge_from(old_vertex);
  edge_from_[old_vertex + 1] = none;
}

}  // namespace kdt
