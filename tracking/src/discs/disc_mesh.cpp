#include "discs/disc_mesh.h"

#include <algorithm>
#include <array>
#include <utility>

namespace kdt {
namespace {

/// Flips are timed far more coarsely than this share of a run, so they can wait for so long.
constexpr double longest_wait = 0x1p-40;
/// A disc is far from two others if its distance is this many times theirs.
constexpr double far_ratio = 100;

/// Notices when the events of one moment have no end.
class StallWatch {
 public:
  StallWatch(int disc_count, double horizon)
      : most_events_(10000 + 100 * std::int64_t{disc_count}), moment_(horizon * 0x1p-24) {}

  /// Collisions between discs always end, however many they are, unless a wall throws them back.
  bool is_stalled_by(double time, bool is_flip, bool is_at_wall) {
    constexpr int most_at_wall = 1000;
    if (time > start_ + moment_) {
      start_ = time;
      events_ = flips_ = at_wall_ = 0;
    }
    ++events_;
    flips_ += is_flip;
    at_wall_ += is_at_wall;
    return flips_ > most_events_ || (events_ > most_events_ && at_wall_ > most_at_wall);
  }

 private:
  std::int64_t most_events_;
  double moment_;
  double start_ = 0;
  std::int64_t events_ = 0;
  std::int64_t flips_ = 0;
  std::int64_t at_wall_ = 0;
};

}  // namespace

DiscMesh::DiscMesh(std::vector<Site> sites, std::optional<Circle> container)
    : sites_(std::move(sites)), since_(sites_.size()), has_turned_(sites_.size()) {
  if (container) container_ = Site{{container->centre, {}}, -container->radius};
}

CellEdge DiscMesh::cell_edge(int edge) const {
  const Site pivot = site_now(mesh_.origin(edge));
  const auto neighbour = [&](int vertex) {
    if (vertex != HalfEdgeMesh::infinite) return Neighbour(pivot, site_now(vertex));
    return container_ ? Neighbour(pivot, container_->after(now_)) : Neighbour();
  };
  return {neighbour(mesh_.apex(mesh_.twin(edge))), neighbour(mesh_.target(edge)),
          neighbour(mesh_.apex(edge)), size_bound(pivot.motion)(now_) + pivot.radius};
}

/// The edge as seen from one of its discs. From a far one, all the others would look alike.
CellEdge DiscMesh::clearest_view(int edge) const {
  const CellEdge view = cell_edge(edge);
  if (mesh_.target(edge) == HalfEdgeMesh::infinite) return view;
  const auto is_beside_target = [&](const Neighbour& n) {
    return far_ratio * (std::abs(n.x[0] - view.own.x[0]) + std::abs(n.y[0] - view.own.y[0])) <
           std::abs(view.own.x[0]) + std::abs(view.own.y[0]);
  };
  const bool is_far = is_beside_target(view.before) || is_beside_target(view.after);
  return is_far ? cell_edge(mesh_.twin(edge)) : view;
}

/// The half of an edge that has its events: the lower one, unless that starts at infinity.
int DiscMesh::from_disc(int edge) const {
  const int lower = std::min(edge, mesh_.twin(edge));
  return mesh_.origin(lower) == HalfEdgeMesh::infinite ? mesh_.twin(lower) : lower;
}

bool DiscMesh::is_valid(int edge) const {
  constexpr double allowance = 1e4;
  return std::ranges::all_of(std::array{edge, mesh_.twin(edge)}, [&](int half) {
    return mesh_.origin(half) < 0 || mesh_.apex(half) == mesh_.apex(mesh_.twin(half)) ||
           cell_edge(half).intrusion(0) < allowance;
  });
}

bool DiscMesh::is_valid() const {
  bool valid = true;
  mesh_.for_each_edge([&](int edge) { valid = valid && is_valid(edge); });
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
  for (int disc = 0; disc < disc_count; ++disc) {
    watch_wall(disc);
    watch_guest(disc);
  }

  StallWatch stall_watch(disc_count, horizon_);
  Ending ending = Ending::finished;
  while (!queue_.empty() && ending == Ending::finished) {
    const auto [time, key] = queue_.pop();
    now_ = time;
    ending = handle(key);
    const auto kind = static_cast<Kind>(key % kind_count);
    if (stall_watch.is_stalled_by(now_, kind == Kind::flip, kind == Kind::wall))
      ending = Ending::stalled;
    if (queue_.empty() || queue_.next().time > turned_at_ + horizon_ * longest_wait)
      watch_turned_cells();
  }
  for (const int disc : std::exchange(turned_, {})) has_turned_[disc] = false;

  if (ending == Ending::finished) now_ = horizon_;
  for (int disc = 0; disc < disc_count; ++disc) sites_[disc] = site_now(disc);
  if (container_) container_ = container_->after(now_);
  std::ranges::fill(since_, 0);
  return {std::exchange(now_, 0), ending};
}

DiscMesh::Ending DiscMesh::handle(int key) {
  const int index = key / kind_count;
  switch (static_cast<Kind>(key % kind_count)) {
    case Kind::contact:
      return collide(mesh_.origin(index), mesh_.target(index));
    case Kind::wall:
      return collide(index, HalfEdgeMesh::infinite);
    case Kind::emergence:
      return emerge(index);
    case Kind::flip:
      flip(index);
  }
  return Ending::finished;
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
  watch_flip(edge);
  watch_contact(edge);
}

void DiscMesh::watch_flip(int edge) {
  edge = from_disc(edge);
  counters_->flips.discarded += queue_.cancel(key_of(edge, Kind::flip));
  // An edge with the same disc at both ends, as in a cell of two edges, cannot vanish.
  if (mesh_.apex(edge) != mesh_.apex(mesh_.twin(edge))) {
    schedule(key_of(edge, Kind::flip),
             clearest_view(edge).vanishing_time(horizon_ - now_, counters_->flips));
  }
}

/// Discs become neighbours before they touch.
void DiscMesh::watch_contact(int edge) {
  edge = from_disc(edge);
  counters_->others.discarded += queue_.cancel(key_of(edge, Kind::contact));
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

void DiscMesh::report(int edge, bool added) const {
  if (handlers_->on_change && is_only_edge(edge))
    handlers_->on_change(now_, mesh_.origin(edge), mesh_.target(edge), added);
}

void DiscMesh::flip(int edge) {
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

}  // namespace kdt
