// A diagram is built by the same events that move it. That of the discs' centres is known, being
// their Delaunay triangulation; from there the discs grow to their size, and the container closes
// in from far away.

#include <random>

#include "discs/disc_mesh.h"
#include "kinetic/delaunay.h"
#include "kinetic/support.h"

namespace kdt {
namespace {

/// Points on a line make two triangles with the infinite vertex for each gap, one on either side.
void mesh_a_line(HalfEdgeMesh& mesh, std::span<const int> line) {
  int left = HalfEdgeMesh::none;
  int right = HalfEdgeMesh::none;
  for (std::size_t i = 1; i < line.size(); ++i) {
    const int next_left = mesh.add_triangle(line[i - 1], line[i], HalfEdgeMesh::infinite);
    const int next_right = mesh.add_triangle(line[i], line[i - 1], HalfEdgeMesh::infinite);
    mesh.join(next_left, next_right);
    mesh.join(next_left + 2, i == 1 ? next_right + 1 : left + 1);
    if (i > 1) mesh.join(next_right + 1, right + 2);
    left = next_left;
    right = next_right;
  }
  if (line.size() > 1) mesh.join(left + 1, right + 2);
}

}  // namespace

void DiscMesh::build() {
  const std::vector<int> visible = find_hosts();
  const std::vector<Site> sites = sites_;
  double size = 0;
  for (const Site& site : sites)
    size = std::max(size, size_bound(site.motion - sites[0].motion)[0]);
  // If a degenerate arrangement defeats the events, one that is slightly shaken will not, and its
  // mesh is so nearly right that a few flips mend it.
  std::minstd_rand random(1);
  const auto unit = [&] { return static_cast<double>(random()) / std::minstd_rand::max() - 0.5; };
  for (const double shake : {0.0, 1e-10, 1e-8, 1e-6, 1e-4}) {
    for (Site& site : sites_)
      site.motion = {site.motion.position + Point{unit(), unit()} * (shake * size), {}};
    start_from_centres(visible);
    grow();
    sites_ = sites;
    if (KineticCounters uncounted; shake > 0) run(0, {}, uncounted);
    if (is_valid()) return;
  }
}

void DiscMesh::start_from_centres(std::span<const int> visible) {
  std::vector<Delaunay<Point>::Vertex> centres;
  for (const int disc : visible)
    centres.push_back({disc, without_underflow(sites_[disc].motion.position)});
  const Delaunay<Point> delaunay(centres);
  mesh_ = delaunay.mesh();
  mesh_.allow_vertices(sites_.size());
  mesh_a_line(mesh_, delaunay.line());
}

void DiscMesh::grow() {
  const Handlers silent;
  KineticCounters uncounted;
  const std::optional<Site> container = std::exchange(container_, std::nullopt);
  for (Site& site : sites_) site.growth = std::exchange(site.radius, 0);
  run(1, silent, uncounted);
  for (Site& site : sites_) site.growth = 0;
  if (!container) return;
  // In stages, since no one polynomial is accurate over such a range of sizes.
  constexpr int stage_bits = 5;
  for (int bits = 4 * stage_bits; bits > 0; bits -= stage_bits) {
    const double from = std::ldexp(container->radius, bits);
    container_ = {container->motion, from, std::ldexp(from, -stage_bits) - from};
    run(1, silent, uncounted);
  }
  container_ = container;
}

}  // namespace kdt
