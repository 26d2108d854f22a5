#pragma once

// The members of Delaunay that move vertices. Only delaunay.cpp includes this.
//
// A step moves every vertex that it can without inverting a triangle or changing the outline, flips
// edges until the mesh is Delaunay, and relocates the other vertices by removal and insertion.

#include <algorithm>
#include <stdexcept>

#include "kinetic/delaunay.h"

namespace kdt {

template <typename P>
void Delaunay<P>::move(std::span<const Vertex> moves) {
  if (!std::ranges::all_of(moves, [&](const Vertex& vertex) { return contains(vertex.id); }))
    throw std::invalid_argument("no vertex has this id");
  for (const auto& [id, target] : moves) {
    if (target == points_[id]) continue;
    points_[id] = target;
    if (states_[id] == State::meshed) moved_.push_back(id);
  }
  if (!mesh_.empty() && hold_back_tangling_moves()) {
    flip_until_delaunay();
    relocate_held_back();
  } else {
    for (const auto& [id, target] : held_back_) points_[id] = target;
    rebuild();
  }
  for (const auto& [id, target] : moves) before_step_[id] = target;
  moved_.clear();
  held_back_.clear();
  pending_.clear();
}

/// Returns false as soon as so many are held back that rebuilding is quicker.
template <typename P>
bool Delaunay<P>::hold_back_tangling_moves() {
  const auto hold_back = [&](int id) {
    if (points_[id] == before_step_[id]) return false;
    held_back_.push_back({id, points_[id]});
    points_[id] = before_step_[id];
    pending_.push_back(id);
    return true;
  };
  const auto check = [&](int triangle) {
    for (int corner = triangle; !is_upright(triangle); ++corner) hold_back(mesh_.origin(corner));
  };
  const auto check_around = [&](int id) {
    mesh_.for_each_edge_from(id, [&](int edge) {
      if (mesh_.target(edge) == HalfEdgeMesh::infinite) hold_back(id);
      check(HalfEdgeMesh::triangle_of(edge));
    });
  };
  const auto is_worthwhile = [&] { return std::ssize(held_back_) <= 8 + size_ / 5; };

  if (is_many(moved_.size())) {
    mesh_.for_each_edge_from(HalfEdgeMesh::infinite,
                             [&](int edge) { hold_back(mesh_.target(edge)); });
    for (int triangle = 0; triangle < mesh_.edge_limit() && is_worthwhile();
         triangle += HalfEdgeMesh::stride)
      check(triangle);
  } else {
    for (const int id : moved_) check_around(id);
  }
  // Holding one vertex back can invert a triangle that had passed.
  while (!pending_.empty() && is_worthwhile()) {
    const int id = pending_.back();
    pending_.pop_back();
    check_around(id);
  }
  const bool worthwhile = is_worthwhile();
  pending_.clear();
  return worthwhile;
}

template <typename P>
void Delaunay<P>::flip_until_delaunay() {
  const auto test = [&](int edge) {
    if (should_flip(edge)) pending_.push_back(edge);
  };
  if (is_many(moved_.size())) {
    mesh_.for_each_edge(test);
  } else {
    for (const int id : moved_) {
      mesh_.for_each_edge_from(id, [&](int edge) {
        test(edge);
        test(HalfEdgeMesh::next(edge));
      });
    }
  }
  mesh_.flip_while(pending_, [&](int edge) { return should_flip(edge); });
}

template <typename P>
void Delaunay<P>::relocate_held_back() {
  // Waiting vertices stay out meanwhile, since they or the ones they wait for may have moved.
  for (const int id : waiting_) states_[id] = State::absent;
  const std::vector<int> waited = std::exchange(waiting_, {});
  size_ -= static_cast<int>(waited.size());
  for (const auto& [id, target] : held_back_) {
    remove(id);
    insert(id, target);
  }
  for (const int id : waited) insert(id, points_[id]);
}

template <typename P>
bool Delaunay<P>::place(std::span<const Vertex> moves) {
  for (const auto& [id, target] : moves) points_[id] = before_step_[id] = target;
  if (moves.empty()) return true;
  if (mesh_.empty() || !hull_is_convex(mesh_, points())) return false;
  bool valid = true;
  const auto check = [&](int edge) { valid = valid && !should_flip(edge); };
  if (is_many(moves.size())) {
    for (int triangle = 0; triangle < mesh_.edge_limit(); triangle += HalfEdgeMesh::stride)
      valid = valid && is_upright(triangle);
    mesh_.for_each_edge(check);
  } else {
    for (const Vertex& vertex : moves) {
      if (!in_mesh(vertex.id)) continue;
      mesh_.for_each_edge_from(vertex.id, [&](int edge) {
        valid = valid && is_upright(HalfEdgeMesh::triangle_of(edge));
        check(edge);
        check(HalfEdgeMesh::next(edge));
      });
    }
  }
  return valid && std::ranges::all_of(waiting_, [&](int id) {
           const int resident = vertex_at(points_[id]);
           return resident != HalfEdgeMesh::none && precedes(resident, id);
         });
}

}  // namespace kdt
