#include <algorithm>
#include <map>

#include <CGAL/Delaunay_triangulation_2.h>
#include <CGAL/Exact_predicates_inexact_constructions_kernel.h>
#include <CGAL/convex_hull_2.h>

#include "oracles/cgal.h"

namespace kdt::cgal {
namespace {

using Kernel = CGAL::Exact_predicates_inexact_constructions_kernel;
using Triangulation = CGAL::Delaunay_triangulation_2<Kernel>;

std::vector<Kernel::Point_2> convert(std::span<const Point> points) {
  std::vector<Kernel::Point_2> converted;
  converted.reserve(points.size());
  for (const Point& point : points) converted.emplace_back(point.x, point.y);
  return converted;
}

Triangulation triangulate(std::span<const Point> points) {
  const std::vector<Kernel::Point_2> converted = convert(points);
  return {converted.begin(), converted.end()};
}

}  // namespace

Edges delaunay_edges(std::span<const Point> points) {
  std::map<Point, int> index_of;
  for (const Point& point : points) index_of.emplace(point, static_cast<int>(index_of.size()));
  const auto index = [&](Triangulation::Vertex_handle vertex) {
    return index_of.at({vertex->point().x(), vertex->point().y()});
  };
  const Triangulation triangulation = triangulate(points);
  Edges edges;
  for (const auto& [face, corner] : triangulation.finite_edges()) {
    const int a = index(face->vertex(Triangulation::cw(corner)));
    const int b = index(face->vertex(Triangulation::ccw(corner)));
    edges.emplace_back(std::minmax(a, b));
  }
  std::ranges::sort(edges);
  return edges;
}

std::size_t build_delaunay(std::span<const Point> points) {
  return triangulate(points).number_of_faces();
}

std::size_t build_hull(std::span<const Point> points) {
  const std::vector<Kernel::Point_2> converted = convert(points);
  std::vector<Kernel::Point_2> hull;
  CGAL::convex_hull_2(converted.begin(), converted.end(), std::back_inserter(hull));
  return hull.size();
}

}  // namespace kdt::cgal
