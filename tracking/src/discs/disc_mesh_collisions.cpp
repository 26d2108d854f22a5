// What the mesh does when discs collide. Their new velocities come from the handlers.

#include <algorithm>
#include <unordered_map>

#include "discs/disc_mesh.h"

namespace kdt {

DiscMesh::Ending DiscMesh::collide(int a, int b) {
  const bool at_wall = b == HalfEdgeMesh::infinite;
  if (!at_wall && areas_of(sites_[a], sites_[b]) == 0) return Ending::points_met;
  Site first = site_now(a);
  Site second = at_wall ? Site{} : site_now(b);
  const bool should_settle = handlers_->collide(now_, a, first, b, at_wall ? nullptr : &second);
  ++counters_->others.executed;
  change_course(a, first);
  if (!at_wall) change_course(b, second);
  watch_course(a);
  if (!at_wall) watch_course(b);
  if (!should_settle) return Ending::finished;

  Cluster cluster = cluster_around(first.radius > 0 ? a : b);
  if (!handlers_->settle(now_, cluster)) return Ending::finished;
  for (std::size_t i = 0; i < cluster.discs.size(); ++i)
    change_course(cluster.discs[i], cluster.sites[i]);
  for (const int disc : cluster.discs) watch_course(disc);
  return Ending::finished;
}

/// Points, which have no mass, are left out.
Cluster DiscMesh::cluster_around(int disc) const {
  Cluster cluster{.discs = {disc}, .sites = {site_now(disc)}};
  std::unordered_map<int, int> indices{{disc, 0}};
  std::vector<int> depths{1};
  for (int i = 0; i < std::ssize(cluster.discs); ++i) {
    const Site site = cluster.sites[i];
    mesh_.for_each_edge_from(cluster.discs[i], [&](int edge) {
      const int other = mesh_.target(edge);
      if (other == HalfEdgeMesh::infinite || sites_[other].radius == 0) return;
      const Site neighbour = site_now(other);
      const Point offset = (neighbour.motion - site.motion).position;
      if (norm(offset) > (site.radius + neighbour.radius) * (1 + touching_gap)) return;
      const auto [entry, is_new] = indices.try_emplace(other, std::ssize(cluster.discs));
      if (is_new) {
        cluster.discs.push_back(other);
        cluster.sites.push_back(neighbour);
        depths.push_back(depths[i] + 1);
      }
      if (entry->second > i)
        cluster.contacts.push_back({i, entry->second, offset * (1 / norm(offset))});
    });
    if (!container_) continue;
    const Point outward = (site.motion - container_->motion).position;
    if (norm(outward) + site.radius * (1 + touching_gap) >= -container_->radius)
      cluster.contacts.push_back({i, Cluster::wall, outward * (1 / norm(outward))});
  }
  cluster.depth = depths.back();
  return cluster;
}

void DiscMesh::change_course(int disc, const Site& site) {
  sites_[disc] = site;
  since_[disc] = now_;
  if (has_turned_[disc]) return;
  if (turned_.empty()) turned_at_ = now_;
  turned_.push_back(disc);
  has_turned_[disc] = true;
}

/// Reschedules what the disc may hit next.
void DiscMesh::watch_course(int disc) {
  watch_wall(disc);
  if (mesh_.edge_from(disc) != HalfEdgeMesh::none)
    mesh_.for_each_edge_from(disc, [&](int edge) { watch_contact(edge); });
}

void DiscMesh::watch_turned_cells() {
  std::vector<int> edges;
  for (const int disc : turned_) {
    has_turned_[disc] = false;
    watch_guest(disc);
    for (const int guest : guests_[disc]) watch_guest(guest);
    if (mesh_.edge_from(disc) == HalfEdgeMesh::none) continue;
    mesh_.for_each_edge_from(disc, [&](int edge) {
      edges.insert(edges.end(), {from_disc(edge), from_disc(HalfEdgeMesh::next(edge))});
    });
  }
  turned_.clear();
  std::ranges::sort(edges);
  edges.erase(std::ranges::unique(edges).begin(), edges.end());
  for (const int edge : edges) watch_flip(edge);
}

}  // namespace kdt
