#pragma once

// The members of Delaunay that build, insert and remove. Only delaunay.cpp includes this.

#include <algorithm>
#include <stdexcept>

#include "kinetic/delaunay.h"
#include "kinetic/insertion_order.h"

namespace kdt {

template <typename P>
Delaunay<P>::Delaunay(std::span<const Vertex> vertices) {
  if (!vertices.empty()) allow_id(std::ranges::max(vertices, {}, &Vertex::id).id);
  for (const Vertex& vertex : vertices) register_vertex(vertex.id, vertex.point);
  rebuild();
}

template <typename P>
void Delaunay<P>::allow_id(int id) {
  if (id < id_limit()) return;
  points_.resize(id + 1);
  before_step_.resize(id + 1);
  states_.resize(id + 1, State::absent);
  mesh_.allow_vertices(id + 1);
}

template <typename P>
void Delaunay<P>::register_vertex(int id, P point) {
  if (id < 0 || contains(id)) throw std::invalid_argument("a vertex id is negative or in use");
  allow_id(id);
  points_[id] = before_step_[id] = point;
  states_[id] = State::waiting;
  ++size_;
}

template <typename P>
void Delaunay<P>::rebuild() {
  mesh_.clear(size_);
  line_.clear();
  waiting_.clear();
  std::vector<int> order;
  order.reserve(size_);
  for (int id = 0; id < id_limit(); ++id) {
    if (!contains(id)) continue;
    states_[id] = State::waiting;
    order.push_back(id);
  }
  if (order.empty()) return;
  sort_for_insertion(order, std::span<const P>(points_));

  const int a = order.front();
  const auto b = std::ranges::find_if(order, [&](int id) { return points_[id] != points_[a]; });
  const auto c = std::find_if(b, order.end(), [&](int id) {
    return orientation(points_[a], points_[*b], points_[id]) != 0;
  });
  if (c == order.end()) {
    std::ranges::sort(order, {}, [&](int id) { return points_[id]; });
  } else {
    const bool left = orientation(points_[a], points_[*b], points_[*c]) > 0;
    mesh_.start(a, left ? *b : *c, left ? *c : *b);
    states_[a] = states_[*b] = states_[*c] = State::meshed;
  }
  for (const int id : order)
    if (states_[id] != State::meshed) attach(id, last_edit_);
}

template <typename P>
void Delaunay<P>::insert(int id, P point, int hint) {
  register_vertex(id, point);
  if (line_.size() >= 2 && orientation(points_[line_[0]], points_[line_[1]], point) != 0) {
    rebuild();
  } else {
    attach(id, hint);
  }
}

/// Brings a registered vertex into the mesh, or into the line, on which it must then lie.
template <typename P>
void Delaunay<P>::attach(int id, int hint) {
  if (mesh_.empty()) {
    attach_to_line(id);
    return;
  }
  const Location location = walk(points_[id], hint);
  if (location.place == Place::on_origin) {
    attach_coincident(id, mesh_.origin(location.edge));
    return;
  }
  states_[id] = State::meshed;
  last_edit_ = id;
  const HalfEdgeMesh::Rim rim = mesh_.split(location.edge, id);
  pending_.push_back(rim.third);
  pending_.push_back(rim.second);
  // Each edge under test faces the new vertex. One that the vertex lies on always gives way.
  bool forced = location.place == Place::on_edge;
  for (int edge = rim.first;; forced = false) {
    if (forced || should_flip(edge)) {
      pending_.push_back(HalfEdgeMesh::next(mesh_.twin(edge)));
      mesh_.flip(edge);
    } else if (pending_.empty()) {
      return;
    } else {
      edge = pending_.back();
      pending_.pop_back();
    }
  }
}

template <typename P>
void Delaunay<P>::attach_to_line(int id) {
  const auto at = std::ranges::lower_bound(line_, points_[id], {}, [&](int v) { return point(v); });
  if (at != line_.end() && points_[*at] == points_[id]) {
    attach_coincident(id, *at);
    if (precedes(id, *at)) *at = id;
  } else {
    states_[id] = State::meshed;
    line_.insert(at, id);
  }
}

template <typename P>
void Delaunay<P>::attach_coincident(int id, int resident) {
  const auto [lower, higher] =
      precedes(id, resident) ? std::pair(id, resident) : std::pair(resident, id);
  if (lower == id && !mesh_.empty()) mesh_.replace_vertex(resident, id);
  states_[lower] = State::meshed;
  states_[higher] = State::waiting;
  waiting_.push_back(higher);
  last_edit_ = lower;
}

template <typename P>
void Delaunay<P>::remove(int id) {
  if (!contains(id)) throw std::invalid_argument("no vertex has this id");
  const bool was_waiting = states_[id] == State::waiting;
  states_[id] = State::absent;
  --size_;
  if (was_waiting) {
    std::erase(waiting_, id);
    return;
  }
  int heir = id;
  for (const int other : waiting_)
    if (points_[other] == points_[id] && (heir == id || precedes(other, heir))) heir = other;
  if (heir == id) {
    detach(id);
    return;
  }
  std::erase(waiting_, heir);
  states_[heir] = State::meshed;
  std::ranges::replace(line_, id, heir);
  if (!mesh_.empty()) mesh_.replace_vertex(id, heir);
}

/// Takes a vertex, already marked absent, out of the mesh or the line.
template <typename P>
void Delaunay<P>::detach(int id) {
  if (mesh_.empty()) {
    std::erase(line_, id);
    return;
  }
  mesh_.for_each_edge_from(id, [&](int edge) {
    hole_.push_back({mesh_.target(edge), mesh_.twin(HalfEdgeMesh::next(edge))});
  });
  // The infinite vertex, if present, goes first.
  std::ranges::rotate(hole_, std::ranges::min_element(hole_, {}, &HoleCorner::vertex));
  last_edit_ = hole_.back().vertex;
  if (hole_leaves_a_line()) {
    rebuild();
  } else {
    mesh_.open_hole(id);
    mesh_.join(fill_hole(0, static_cast<int>(hole_.size()) - 1), hole_.back().beyond);
  }
  hole_.clear();
}

template <typename P>
bool Delaunay<P>::hole_leaves_a_line() const {
  if (hole_[0].vertex != HalfEdgeMesh::infinite) return false;
  for (std::size_t i = 2; i < hole_.size(); ++i) {
    if (mesh_.apex(hole_[i - 1].beyond) != HalfEdgeMesh::infinite) return false;
    if (orientation(point(hole_[1].vertex), point(hole_[2].vertex), point(hole_[i].vertex)) != 0)
      return false;
  }
  return true;
}

/// Triangulates the hole's corners from `first` to `last`, and returns the half-edge that leads
/// from the last back to the first.
template <typename P>
int Delaunay<P>::fill_hole(int first, int last) {
  if (last == first + 1) return hole_[first].beyond;
  const int apex = choose_apex(first, last);
  const int base = mesh_.add_triangle(hole_[last].vertex, hole_[first].vertex, hole_[apex].vertex);
  mesh_.join(base + 1, fill_hole(first, apex));
  mesh_.join(base + 2, fill_hole(apex, last));
  return base;
}

template <typename P>
int Delaunay<P>::choose_apex(int first, int last) const {
  const auto corner = [&](int index) { return points_[hole_[index].vertex]; };
  int best = last - 1;
  if (best == first + 1) return best;
  if (hole_[first].vertex == HalfEdgeMesh::infinite) {
    // The next vertex of the new hull; of collinear ones, the nearest.
    for (int i = best - 1; i > first; --i)
      if (orientation(corner(best), corner(last), corner(i)) > 0) best = i;
    return best;
  }
  const P a = corner(last);
  const P b = corner(first);
  while (orientation(a, b, corner(best)) <= 0) --best;
  for (int i = best - 1; i > first; --i) {
    if (orientation(a, b, corner(i)) > 0 && encloses(a, b, corner(best), corner(i))) best = i;
  }
  return best;
}

}  // namespace kdt
