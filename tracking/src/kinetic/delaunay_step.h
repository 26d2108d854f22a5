#pragma once

// The members of Delaunay that move vertices. Only delaunay.cpp includes this.
//
// A step moves every vertex that it can without inverting a triangle or changing the outline, flips
// edges until the mesh is Delaunay, and relocates the other vertices by removal and insertion.

#include <algorithm>
#include <stdexcept>

#include "kinetic/delaunay.h"
#include "kinetic/insertion_order.h"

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
  const auto is_worthwhile = [&] { return std::ssize(held_back_) <= 8 + size_ / 7; };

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
  size_ -= static_cast<int>(waiting_.size());
  std::vector<int> later = std::exchange(waiting_, {});
  for (const auto& [id, target] : held_back_) {
    const bool goes_far = is_far(id, target);
    remove(id);
    points_[id] = target;
    goes_far ? later.push_back(id) : insert(id, target);
  }
  // Each of these is nearer to the one before it along a curve than to where it came from.
  sort_for_insertion(later, points());
  for (const int id : later) insert(id, points_[id]);
}

/// Whether a target is many times further from a vertex than its neighbours are.
template <typename P>
bool Delaunay<P>::is_far(int id, P target) const {
  if (!in_mesh(id) || mesh_.empty()) return true;
  const auto distance_to = [from = points_[id]](P to) {
    return std::abs(1.0 * to.x - from.x) + std::abs(1.0 * to.y - from.y);
  };
  const int edge = mesh_.edge_from(id);
  return distance_to(target) >
         4 * distance_to(points_[std::max(mesh_.target(edge), mesh_.apex(edge))]);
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
