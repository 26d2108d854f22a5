#pragma once

// The members of Delaunay that change nothing. Only delaunay.cpp includes this.

#include <algorithm>

#include "kinetic/delaunay.h"

namespace kdt {

/// Crosses any edge that has the point beyond it, which in a Delaunay triangulation cannot cycle.
template <typename P>
typename Delaunay<P>::Location Delaunay<P>::walk(P point, int hint) const {
  if (!in_mesh(hint)) hint = in_mesh(last_edit_) ? last_edit_ : HalfEdgeMesh::infinite;
  int edge = mesh_.edge_from(hint);
  if (!mesh_.is_finite(HalfEdgeMesh::triangle_of(edge))) {
    while (mesh_.apex(edge) != HalfEdgeMesh::infinite) edge = HalfEdgeMesh::next(edge);
    edge = mesh_.twin(edge);
  }
  P a = points_[mesh_.origin(edge)];
  P b = points_[mesh_.target(edge)];
  int side_ab = orientation(a, b, point);
  if (side_ab < 0) {
    edge = mesh_.twin(edge);
    std::swap(a, b);
    side_ab = 1;
  }
  for (;; side_ab = 1) {
    const int bc = HalfEdgeMesh::next(edge);
    const int ca = HalfEdgeMesh::previous(edge);
    if (mesh_.origin(ca) == HalfEdgeMesh::infinite) return {edge, Place::outside};
    const P c = points_[mesh_.origin(ca)];
    const int side_bc = orientation(b, c, point);
    if (side_bc < 0) {
      edge = mesh_.twin(bc);
      a = c;
      continue;
    }
    const int side_ca = orientation(c, a, point);
    if (side_ca < 0) {
      edge = mesh_.twin(ca);
      b = c;
      continue;
    }
    if (side_ab + side_bc + side_ca == 3) return {edge, Place::inside};
    if (point == a) return {edge, Place::on_origin};
    if (point == b) return {bc, Place::on_origin};
    if (point == c) return {ca, Place::on_origin};
    if (side_ab == 0) return {edge, Place::on_edge};
    return {side_bc == 0 ? bc : ca, Place::on_edge};
  }
}

template <typename P>
std::optional<typename Delaunay<P>::Triangle> Delaunay<P>::locate(P point, int hint) const {
  if (mesh_.empty()) return std::nullopt;
  const Location location = walk(point, hint);
  if (location.place == Place::outside) return std::nullopt;
  const auto corners = [&](int edge) {
    Triangle triangle{mesh_.origin(edge), mesh_.target(edge), mesh_.apex(edge)};
    while (triangle[0] > triangle[1] || triangle[0] > triangle[2])
      triangle = {triangle[1], triangle[2], triangle[0]};
    return triangle;
  };
  // Where several triangles touch the point, the lowest wins, whichever the walk reached.
  Triangle lowest = corners(location.edge);
  const auto consider = [&](int edge) {
    if (mesh_.is_finite(HalfEdgeMesh::triangle_of(edge))) lowest = std::min(lowest, corners(edge));
  };
  if (location.place == Place::on_edge) consider(mesh_.twin(location.edge));
  if (location.place == Place::on_origin)
    mesh_.for_each_edge_from(mesh_.origin(location.edge), consider);
  return lowest;
}

template <typename P>
int Delaunay<P>::vertex_at(P point) const {
  if (mesh_.empty()) {
    const auto at = std::ranges::lower_bound(line_, point, {}, [&](int id) { return points_[id]; });
    return at != line_.end() && points_[*at] == point ? *at : HalfEdgeMesh::none;
  }
  const Location location = walk(point, no_hint);
  return location.place == Place::on_origin ? mesh_.origin(location.edge) : HalfEdgeMesh::none;
}

template <typename P>
bool Delaunay<P>::neighbours(int id, std::vector<int>& out) const {
  out.clear();
  if (!in_mesh(id)) return false;
  if (mesh_.empty()) {
    const auto at =
        std::ranges::lower_bound(line_, points_[id], {}, [&](int v) { return point(v); });
    if (at != line_.begin()) out.push_back(at[-1]);
    if (at + 1 != line_.end()) out.push_back(at[1]);
    return false;
  }
  mesh_.for_each_edge_from(id, [&](int edge) { out.push_back(mesh_.target(edge)); });
  std::ranges::rotate(out, std::ranges::min_element(out));
  if (out.front() != HalfEdgeMesh::infinite) return true;
  out.erase(out.begin());
  return false;
}

/// Follows the flips that attach() would make.
template <typename P>
std::vector<int> Delaunay<P>::neighbours_at(P point) const {
  if (const int same = vertex_at(point); same != HalfEdgeMesh::none) return {same};
  std::vector<int> found;
  if (!mesh_.empty()) {
    const auto [first, place] = walk(point, no_hint);
    std::vector<int> rim{first, HalfEdgeMesh::next(first), HalfEdgeMesh::previous(first)};
    while (!rim.empty()) {
      const int edge = rim.back();
      rim.pop_back();
      const int other = mesh_.twin(edge);
      if ((edge == first && place == Place::on_edge) || gives_way(edge, point)) {
        rim.insert(rim.end(), {HalfEdgeMesh::next(other), HalfEdgeMesh::previous(other)});
      } else if (mesh_.origin(edge) != HalfEdgeMesh::infinite) {
        found.push_back(mesh_.origin(edge));
      }
    }
  } else if (line_.size() >= 2 && orientation(points_[line_[0]], points_[line_[1]], point) != 0) {
    found = line_;
  } else {
    const auto at = std::ranges::lower_bound(line_, point, {}, [&](int id) { return points_[id]; });
    found.assign(at - (at != line_.begin()), at + (at != line_.end()));
  }
  std::ranges::sort(found);
  return found;
}

template <typename P>
std::vector<typename Delaunay<P>::Triangle> Delaunay<P>::triangles() const {
  std::vector<Triangle> result;
  if (mesh_.empty()) return result;
  result.reserve(2 * size_);
  for (int id = 0; id < id_limit(); ++id) {
    if (!in_mesh(id)) continue;
    const auto first = std::ssize(result);
    mesh_.for_each_edge_from(id, [&](int edge) {
      if (id < mesh_.target(edge) && id < mesh_.apex(edge))
        result.push_back({id, mesh_.target(edge), mesh_.apex(edge)});
    });
    std::sort(result.begin() + first, result.end());
  }
  return result;
}

template <typename P>
std::vector<std::pair<int, int>> Delaunay<P>::edges() const {
  std::vector<std::pair<int, int>> result;
  for (std::size_t i = 1; i < line_.size(); ++i)
    result.emplace_back(std::minmax(line_[i - 1], line_[i]));
  mesh_.for_each_edge([&](int edge) {
    const int a = mesh_.origin(edge);
    const int b = mesh_.target(edge);
    if (a >= 0 && b >= 0) result.emplace_back(std::minmax(a, b));
  });
  std::ranges::sort(result);
  return result;
}

/// As should_flip(), if the edge's apex were at the point.
template <typename P>
bool Delaunay<P>::gives_way(int edge, P apex) const {
  const int a = mesh_.origin(edge);
  const int b = mesh_.target(edge);
  const int d = mesh_.apex(mesh_.twin(edge));
  if (a == HalfEdgeMesh::infinite) return orientation(points_[d], points_[b], apex) > 0;
  if (b == HalfEdgeMesh::infinite) return orientation(apex, points_[a], points_[d]) > 0;
  return d != HalfEdgeMesh::infinite && violates_delaunay(points_[a], points_[b], apex, points_[d]);
}

/// An edge to the infinite vertex flips when the hull is dented at its other end.
template <typename P>
[[gnu::always_inline]] inline bool Delaunay<P>::should_flip(int edge) const {
  const int other = mesh_.twin(edge);
  const int a = mesh_.origin(edge);
  const int b = mesh_.origin(other);
  const int c = mesh_.apex(edge);
  const int d = mesh_.apex(other);
  if ((a | b | c | d) >= 0) [[likely]]
    return violates_delaunay(points_[a], points_[b], points_[c], points_[d]);
  if (a == HalfEdgeMesh::infinite) return orientation(points_[d], points_[b], points_[c]) > 0;
  if (b == HalfEdgeMesh::infinite) return orientation(points_[c], points_[a], points_[d]) > 0;
  return false;
}

}  // namespace kdt
