#include "discs/disc_mesh.h"

#include <array>
#include <utility>

namespace kdt {

DiscMesh::DiscMesh(std::vector<Site> sites, std::optional<Circle> container)
    : sites_(std::move(sites)), since_(sites_.size()) {
  if (container) container_ = Site{{container->centre, {}}, -container->radius};
}

CellEdge DiscMesh::cell_edge(int edge) const {
  const Site pivot = site_now(mesh_.origin(edge));
  const auto neighbour = [&](int vertex) {
    if (vertex != HalfEdgeMesh::infinite) return Neighbour(pivot, site_now(vertex));
    return container_ ? Neighbour(pivot, container_->after(now_)) : Neighbour();
  };
  CellEdge result{neighbour(mesh_.apex(mesh_.twin(edge))), neighbour(mesh_.target(edge)),
                  neighbour(mesh_.apex(edge))};
  double extent = 0;
  for (const Neighbour* n : {&result.before, &result.own, &result.after})
    extent = std::max(extent, std::abs(n->x[0]) + std::abs(n->y[0]));
  result.position_error = Certifier(now_).position_error(pivot.motion, {extent + pivot.radius})[0];
  return result;
}

/// The half of an edge that has its events: the lower one, unless that starts at infinity.
int DiscMesh::from_disc(int edge) const {
  const int lower = std::min(edge, mesh_.twin(edge));
  return mesh_.origin(lower) == HalfEdgeMesh::infinite ? mesh_.twin(lower) : lower;
}

bool DiscMesh::is_valid() const {
  constexpr double allowance = 1e4;
  bool valid = true;
  mesh_.for_each_edge([&](int lower) {
    for (const int edge : {lower, mesh_.twin(lower)}) {
      if (mesh_.origin(edge) >= 0 && mesh_.apex(edge) != mesh_.apex(mesh_.twin(edge)))
        valid = valid && cell_edge(edge).intrusion(0) < allowance;
    }
  });
  return valid;
}

DiscMesh::Run DiscMesh::run(double duration, const Handlers& handlers, KineticCounters& counters) {
  horizon_ = duration;
  handlers_ = &handlers;
  counters_ = &counters;
  const int disc_count = static_cast<int>(sites_.size());
  queue_.clear();
  queue_.allow_keys(key_of(std::max(mesh_.edge_limit(), disc_count), Kind::flip));
  mesh_.for_each_edge([&](int edge) { watch_edge(edge); });
  for (int disc = 0; disc < disc_count; ++disc) watch_wall(disc);

  const std::int64_t most_at_once = 10000 + 100 * std::int64_t{disc_count};
  std::int64_t at_once = 0;
  Ending ending = Ending::finished;
  for (double progress = 0; !queue_.empty() && ending == Ending::finished; ++at_once) {
    const auto [time, key] = queue_.pop();
    now_ = time;
    if (now_ > progress + horizon_ * 0x1p-24) {
      progress = now_;
      at_once = 0;
    }
    const int index = key / 3;
    if (key == key_of(index, Kind::flip)) flip(index);
    if (key == key_of(index, Kind::contact))
      ending = collide(mesh_.origin(index), mesh_.target(index));
    if (key == key_of(index, Kind::wall)) ending = collide(index, HalfEdgeMesh::infinite);
    if (at_once >= most_at_once) ending = Ending::stalled;
  }

  if (ending == Ending::finished) now_ = horizon_;
  for (int disc = 0; disc < disc_count; ++disc) sites_[disc] = site_now(disc);
  if (container_) container_ = container_->after(now_);
  std::ranges::fill(since_, 0);
  return {std::exchange(now_, 0), ending};
}

void DiscMesh::drift(double duration) {
  for (Site& site : sites_) site = site.after(duration);
}

void DiscMesh::schedule(int key, double delay) {
  if (delay != never) queue_.schedule(key, std::min(now_ + delay, horizon_));
}

void DiscMesh::cancel_edge(int edge) {
  counters_->flips.discarded += queue_.cancel(key_of(from_disc(edge), Kind::flip));
  counters_->others.discarded += queue_.cancel(key_of(from_disc(edge), Kind::contact));
}

void DiscMesh::watch_edge(int edge) {
  cancel_edge(edge);
  edge = from_disc(edge);
  // An edge with the same disc at both ends, as in a cell of two edges, cannot vanish.
  if (mesh_.apex(edge) != mesh_.apex(mesh_.twin(edge))) {
    schedule(key_of(edge, Kind::flip),
             cell_edge(edge).vanishing_time(horizon_ - now_, counters_->flips));
  }
  // Discs become neighbours before they touch.
  if (!handlers_->collide || mesh_.target(edge) == HalfEdgeMesh::infinite) return;
  const Site a = site_now(mesh_.origin(edge));
  const Site b = site_now(mesh_.target(edge));
  const Motion offset = b.motion - a.motion;
  Certificate<2> apart{dot(offset, offset), {}};
  const Polynomial<1> speeds = size_bound(a.motion, b.motion);
  if (apart.value[1] >= -0x1p-40 * std::sqrt(apart.value[0]) * speeds[1]) return;
  if (areas_of(a, b) == 0) {
    // Points meet at a double root, which rounding would find or miss by chance.
    const double delay = -apart.value[1] / (2 * apart.value[2]);
    const Point miss = offset.at(delay);
    if (delay <= horizon_ - now_ && std::sqrt(dot(miss, miss)) <= 0x1p-40 * speeds(delay))
      schedule(key_of(edge, Kind::contact), delay);
    return;
  }
  apart.value[0] -= (a.radius + b.radius) * (a.radius + b.radius);
  schedule(key_of(edge, Kind::contact), apart.failure_time(horizon_ - now_, counters_->others));
}

void DiscMesh::watch_wall(int disc) {
  if (!container_ || !handlers_->collide) return;
  counters_->others.discarded += queue_.cancel(key_of(disc, Kind::wall));
  const Site site = site_now(disc);
  const Motion offset = site.motion - container_->motion;
  const double room = -container_->radius - site.radius;
  Certificate<2> inside{dot(offset, offset) * -1.0, {}};
  // Rounding can leave a disc that has just bounced a hair outside.
  inside.value[0] = std::max(inside.value[0] + room * room, 0.0);
  schedule(key_of(disc, Kind::wall), inside.failure_time(horizon_ - now_, counters_->others));
}

bool DiscMesh::is_only_edge(int edge) const {
  if (mesh_.origin(edge) < 0 || mesh_.target(edge) < 0) return false;
  int count = 0;
  mesh_.for_each_edge_from(mesh_.origin(edge),
                           [&](int other) { count += mesh_.target(other) == mesh_.target(edge); });
  return count == 1;
}

void DiscMesh::flip(int edge) {
  const auto report = [&](int half, bool added) {
    if (handlers_->on_change && is_only_edge(half))
      handlers_->on_change(now_, mesh_.origin(half), mesh_.target(half), added);
  };
  const int other = mesh_.twin(edge);
  const std::array touched{edge, HalfEdgeMesh::next(edge), HalfEdgeMesh::previous(edge),
                           HalfEdgeMesh::next(other), HalfEdgeMesh::previous(other)};
  report(edge, false);
  for (const int half : touched) cancel_edge(half);
  mesh_.flip(edge);
  ++counters_->flips.executed;
  report(HalfEdgeMesh::previous(edge), true);
  for (const int half : {touched[0], touched[1], touched[2], touched[3], other}) watch_edge(half);
}

DiscMesh::Ending DiscMesh::collide(int a, int b) {
  if (b != HalfEdgeMesh::infinite && areas_of(sites_[a], sites_[b]) == 0) return Ending::points_met;
  for (const int disc : {a, b}) {
    if (disc == HalfEdgeMesh::infinite) continue;
    sites_[disc] = site_now(disc);
    since_[disc] = now_;
  }
  const bool goes_on =
      handlers_->collide(now_, a, sites_[a], b, b == HalfEdgeMesh::infinite ? nullptr : &sites_[b]);
  ++counters_->others.executed;
  for (const int disc : {a, b}) {
    if (disc == HalfEdgeMesh::infinite) continue;
    watch_wall(disc);
    if (mesh_.edge_from(disc) == HalfEdgeMesh::none) continue;
    mesh_.for_each_edge_from(disc, [&](int edge) {
      watch_edge(edge);
      watch_edge(HalfEdgeMesh::next(edge));
    });
  }
  return goes_on ? Ending::finished : Ending::interrupted;
}

}  // namespace kdt
