// A disc that lies inside another, its host, has no cell. It comes out as a sliver of a cell, along
// the ray from the host's centre through its own.

#include <algorithm>
#include <numbers>
#include <numeric>

#include "discs/disc_mesh.h"

namespace kdt {
namespace {

/// A disc that sticks out of another by less than this share of its radius counts as inside.
constexpr double least_protrusion = 1e-5;
/// A disc that has more than this share of its host's radius comes out with a wide cell.
constexpr double largest_sliver_share = 0.999;

/// How far apart two centres can be with the smaller disc still inside the larger.
double slack_within(const Site& inner, const Site& outer) {
  return outer.radius - inner.radius + least_protrusion * outer.radius;
}

bool lies_inside(const Site& inner, const Site& outer) {
  return norm((inner.motion - outer.motion).position) <= slack_within(inner, outer);
}

/// From 0 to a full turn.
double angle_turning_left(Point from, Point to) {
  return std::numbers::pi - std::atan2(cross(from, to), -dot(from, to));
}

}  // namespace

/// Of equal discs, the first hides the others.
std::vector<int> DiscMesh::find_hosts() {
  const auto x_of = [&](int disc) { return sites_[disc].motion.position.x; };
  std::vector<int> by_x(sites_.size());
  std::iota(by_x.begin(), by_x.end(), 0);
  std::vector<int> by_size = by_x;
  std::ranges::sort(by_x, {}, x_of);
  std::ranges::sort(by_size, {}, [&](int disc) { return std::pair(-sites_[disc].radius, disc); });
  hosts_.assign(sites_.size(), no_host);
  guests_.assign(sites_.size(), {});
  std::vector<bool> placed(sites_.size());
  std::vector<int> visible;
  for (const int host : by_size) {
    if (placed[host]) continue;
    placed[host] = true;
    visible.push_back(host);
    const double reach = slack_within({}, sites_[host]);
    for (auto at = std::ranges::lower_bound(by_x, x_of(host) - reach, {}, x_of);
         at != by_x.end() && x_of(*at) <= x_of(host) + reach; ++at) {
      if (placed[*at] || !lies_inside(sites_[*at], sites_[host])) continue;
      placed[*at] = true;
      set_host(*at, host);
    }
  }
  return visible;
}

void DiscMesh::set_host(int disc, int host) {
  if (hosts_[disc] != no_host) std::erase(guests_[hosts_[disc]], disc);
  hosts_[disc] = host;
  if (host != no_host) guests_[host].push_back(disc);
}

bool DiscMesh::guests_are_inside() const {
  for (int disc = 0; disc < std::ssize(sites_); ++disc)
    if (hosts_[disc] != no_host && !lies_inside(sites_[disc], sites_[hosts_[disc]])) return false;
  return true;
}

void DiscMesh::watch_guest(int disc) {
  if (hosts_[disc] == no_host || !handlers_->collide) return;
  queue_.cancel(key_of(disc, Kind::emergence));
  const Site guest = site_now(disc);
  const Site host = site_now(hosts_[disc]);
  const Motion offset = guest.motion - host.motion;
  // A little late, so that it is out whatever the rounding.
  const double slack = slack_within(guest, host) + least_protrusion * host.radius;
  const Certificate<2> inside{Polynomial<0>{slack * slack} - dot(offset, offset), {}};
  EventCounts uncounted;
  schedule(key_of(disc, Kind::emergence), inside.failure_time(horizon_ - now_, uncounted));
}

/// The edge of a disc's cell that lies in a direction. If the neighbour there has several, it is
/// the one that began last.
int DiscMesh::edge_towards(int disc, Point direction) const {
  int best = mesh_.edge_from(disc);
  std::pair best_rank(-never, 0.0);
  mesh_.for_each_edge_from(disc, [&](int edge) {
    const CellEdge cell = cell_edge(edge);
    const Point start = corner_direction(cell.before.at(0), cell.own.at(0));
    const std::pair rank(cell.own.at(0)(direction), -angle_turning_left(start, direction));
    if (rank > best_rank) std::tie(best, best_rank) = std::pair(edge, rank);
  });
  return best;
}

DiscMesh::Ending DiscMesh::emerge(int disc) {
  const int host = hosts_[disc];
  const Site guest = site_now(disc);
  if (areas_of(guest, sites_[host]) == 0) return Ending::points_met;
  if (mesh_.empty() || guest.radius >= largest_sliver_share * sites_[host].radius)
    return Ending::needs_building;
  const Point outward = (guest.motion - site_now(host).motion).position;
  const int edge = edge_towards(host, outward * (1 / norm(outward)));
  const int neighbour = mesh_.target(edge);
  if (neighbour != HalfEdgeMesh::infinite && lies_inside(guest, site_now(neighbour))) {
    set_host(disc, neighbour);
    watch_guest(disc);
    return Ending::finished;
  }

  // Its cell has two edges, and parts the host's edge in two.
  set_host(disc, no_host);
  cancel_edge(edge);
  const int twin = mesh_.twin(edge);
  const int first = mesh_.add_triangle(neighbour, host, disc);
  const int second = mesh_.add_triangle(host, neighbour, disc);
  mesh_.join(first, edge);
  mesh_.join(second, twin);
  mesh_.join(first + 1, second + 2);
  mesh_.join(first + 2, second + 1);
  queue_.allow_keys(key_of(mesh_.edge_limit(), Kind::flip));
  report(first + 1, true);
  report(first + 2, true);
  if (!is_valid(first) || !is_valid(second)) return Ending::needs_building;
  for (const int half : {first, second, first + 1, first + 2}) watch_edge(half);
  return Ending::finished;
}

}  // namespace kdt
