#include <algorithm>
#include <map>

#include <CGAL/Apollonius_graph_2.h>
#include <CGAL/Apollonius_graph_filtered_traits_2.h>
#include <CGAL/Simple_cartesian.h>
#include <CGAL/spatial_sort.h>

#include "oracles/cgal.h"

namespace kdt::cgal {
namespace {

using Kernel = CGAL::Simple_cartesian<double>;
using Graph = CGAL::Apollonius_graph_2<CGAL::Apollonius_graph_filtered_traits_2<Kernel>>;

/// Each disc is inserted from the one before it along a curve, which beats CGAL's own hierarchy.
void insert(Graph& graph, std::span<const MovingDisc> discs) {
  std::multimap<Kernel::Point_2, double> radii;
  std::vector<Kernel::Point_2> centres;
  for (const MovingDisc& disc : discs)
    radii.emplace(centres.emplace_back(disc.position.x, disc.position.y), disc.radius);
  CGAL::spatial_sort(centres.begin(), centres.end());
  Graph::Vertex_handle last;
  for (const Kernel::Point_2& centre : centres) {
    const auto vertex = graph.insert({centre, radii.extract(centre).mapped()}, last);
    if (vertex != Graph::Vertex_handle()) last = vertex;
  }
}

}  // namespace

Edges apollonius_edges(std::span<const MovingDisc> discs) {
  std::map<std::pair<Point, double>, int> ids;
  for (const MovingDisc& disc : discs) ids.emplace(std::pair(disc.position, disc.radius), disc.id);
  const auto id_of = [&](Graph::Vertex_handle vertex) {
    const auto& site = vertex->site();
    return ids.at({{site.x(), site.y()}, site.weight()});
  };
  Graph graph;
  insert(graph, discs);
  Edges edges;
  for (auto edge = graph.finite_edges_begin(); edge != graph.finite_edges_end(); ++edge) {
    const int a = id_of(edge->first->vertex((edge->second + 1) % 3));
    const int b = id_of(edge->first->vertex((edge->second + 2) % 3));
    edges.emplace_back(std::minmax(a, b));
  }
  std::ranges::sort(edges);
  edges.erase(std::ranges::unique(edges).begin(), edges.end());
  return edges;
}

std::size_t build_apollonius(std::span<const MovingDisc> discs) {
  Graph graph;
  insert(graph, discs);
  return graph.number_of_faces();
}

}  // namespace kdt::cgal
