#include "kinetic/sweep.h"

#include <algorithm>
#include <array>

#include "kinetic/delaunay_sweep.h"
#include "kinetic/locally_minimal.h"

namespace kdt {

double Sweep::run(const Swarm& swarm, double horizon) {
  swarm_ = swarm;
  now_ = 0;
  horizon_ = horizon;
  stop_ = never;
  queue_.clear();
  queue_.allow_keys(key_of(mesh_.edge_limit(), Kind::flip));
  starting_ = true;
  watch_everything();
  starting_ = false;
  while (!queue_.empty() && queue_.next().time < stop_) {
    const auto [time, key] = queue_.pop();
    now_ = time;
    const int edge = key / 2;
    const auto kind = static_cast<Kind>(key % 2);
    const bool at_hull = kind == Kind::flip && !quad(edge).is_finite();
    if (!(at_hull ? execute_at_hull(edge) : execute(edge, kind))) return now_;
  }
  return stop_;
}

void Sweep::watch_everything() {
  const auto visit_triangle = [&](int triangle) {
    if (mesh_.is_finite(triangle) && has_moving_corner(triangle)) watch_triangle(triangle);
  };
  if (std::ssize(swarm_.moving) * 64 > mesh_.edge_limit()) {
    for (int triangle = 0; triangle < mesh_.edge_limit(); triangle += HalfEdgeMesh::stride)
      visit_triangle(triangle);
    mesh_.for_each_edge([&](int edge) { watch_edge(edge); });
    return;
  }
  nearby_.clear();
  for (const int vertex : swarm_.moving) {
    mesh_.for_each_edge_from(vertex,
                             [&](int edge) { nearby_.push_back(HalfEdgeMesh::triangle_of(edge)); });
  }
  std::ranges::sort(nearby_);
  nearby_.erase(std::ranges::unique(nearby_).begin(), nearby_.end());
  for (const int triangle : nearby_) {
    visit_triangle(triangle);
    for (int edge = triangle; edge < triangle + 3; ++edge) {
      // An edge with moving corners on both sides comes up twice.
      if (edge < mesh_.twin(edge) || !has_moving_corner(mesh_.twin(edge))) watch_edge(edge);
    }
  }
}

/// Next to the infinite vertex every graph has the same rule: the three finite corners keep their
/// orientation.
void Sweep::watch_edge(int edge) {
  edge = std::min(edge, mesh_.twin(edge));
  const Quad corners = quad(edge);
  const auto [a, b, c, d] = corners;
  // After a flip, even an edge between points at rest may have to follow.
  if (starting_ && !moves(a) && !moves(b) && !moves(c) && !moves(d)) return;
  if (a >= 0 && b >= 0) stop_at_collision(a, b);
  if (corners.is_finite()) {
    watch_inner_edge(edge);
    return;
  }
  std::array turn{a, b, c};
  if (a == HalfEdgeMesh::infinite) turn = {c, b, d};
  if (b == HalfEdgeMesh::infinite) turn = {d, a, c};
  if (c == HalfEdgeMesh::infinite) turn = {b, a, d};
  const auto certificate = certifier().left_turn(motion(turn[0]), motion(turn[1]), motion(turn[2]));
  schedule(edge, Kind::flip, certificate);
}

/// Points in a line, or on a circle, can pass through each other with no other certificate failing.
void Sweep::stop_at_collision(int a, int b) {
  if (!certifier().may_collide(motion(a), motion(b))) return;
  const auto order = certifier().not_passed(motion(a), motion(b));
  stop_ = std::min(stop_, now_ + order.failure_time(time_left(), counters_.flips));
}

bool Sweep::flip_at_hull(int edge) {
  if (mesh_.target(edge) == HalfEdgeMesh::infinite || mesh_.apex(edge) == HalfEdgeMesh::infinite)
    edge = mesh_.twin(edge);
  const auto [a, b, c, d] = quad(edge);
  // Either b leaves the hull, or c joins it.
  const bool between = a == HalfEdgeMesh::infinite ? lies_between(c, b, d) : lies_between(a, c, b);
  if (!between || mesh_.find_edge(c, d) != HalfEdgeMesh::none) return false;
  flip(edge);
  return true;
}

void Sweep::flip(int edge) {
  const int other = mesh_.twin(edge);
  // The quadrilateral's sides as seen from outside, where a flip does not renumber them.
  const std::array sides{
      mesh_.twin(HalfEdgeMesh::next(edge)), mesh_.twin(HalfEdgeMesh::previous(edge)),
      mesh_.twin(HalfEdgeMesh::next(other)), mesh_.twin(HalfEdgeMesh::previous(other))};
  const std::array triangles{HalfEdgeMesh::triangle_of(edge), HalfEdgeMesh::triangle_of(other)};
  std::array<bool, 4> were_shown{};
  if (listener_) {
    if (is_shown(edge)) report(edge, false);
    std::ranges::transform(sides, were_shown.begin(), [&](int side) { return is_shown(side); });
  }
  cancel(std::min(edge, other), Kind::flip);
  for (const int side : sides) cancel(std::min(side, mesh_.twin(side)), Kind::flip);
  for (const int triangle : triangles)
    for (int half = triangle; half < triangle + 3; ++half) cancel(half, Kind::other);

  mesh_.flip(edge);
  ++counters_.flips.executed;

  const int diagonal = HalfEdgeMesh::previous(edge);
  for (const int triangle : triangles)
    if (mesh_.is_finite(triangle) && has_moving_corner(triangle)) watch_triangle(triangle);
  watch_edge(diagonal);
  for (const int side : sides) watch_edge(side);
  if (!listener_) return;
  if (is_shown(diagonal)) report(diagonal, true);
  for (std::size_t i = 0; i < sides.size(); ++i)
    if (is_shown(sides[i]) != were_shown[i]) report(sides[i], !were_shown[i]);
}

bool Sweep::is_shown(int edge) const {
  return mesh_.origin(edge) >= 0 && mesh_.target(edge) >= 0 && shows(edge);
}

void Sweep::report(int edge, bool added) const {
  if (listener_) listener_(now_, mesh_.origin(edge), mesh_.target(edge), added);
}

std::vector<std::pair<int, int>> Sweep::edges() const {
  std::vector<std::pair<int, int>> result;
  mesh_.for_each_edge([&](int edge) {
    if (is_shown(edge)) result.emplace_back(mesh_.origin(edge), mesh_.target(edge));
  });
  return result;
}

std::unique_ptr<Sweep> make_sweep(GraphKind kind, HalfEdgeMesh& mesh, KineticCounters& counters,
                                  Sweep::Listener listener) {
  switch (kind) {
    case GraphKind::gabriel:
      return std::make_unique<GabrielSweep>(mesh, counters, std::move(listener));
    case GraphKind::hull:
      return std::make_unique<HullSweep>(mesh, counters, std::move(listener));
    case GraphKind::locally_minimal:
      return std::make_unique<LocallyMinimalSweep>(mesh, counters, std::move(listener));
    case GraphKind::delaunay:
      break;
  }
  return std::make_unique<DelaunaySweep>(mesh, counters, std::move(listener));
}

double end_of_line(std::span<const int> line, const Swarm& swarm, double horizon,
                   EventCounts& counts) {
  const auto motion = [&](std::size_t i) {
    return Motion{swarm.positions[line[i]], swarm.velocities[line[i]]};
  };
  const Certifier certifier(0);
  double end = never;
  for (std::size_t i = 1; i < line.size(); ++i) {
    end =
        std::min(end, certifier.not_passed(motion(i - 1), motion(i)).failure_time(horizon, counts));
    if (i < 2) continue;
    const auto turn = certifier.left_turn(motion(i - 2), motion(i - 1), motion(i));
    end = std::min(
        {end, turn.failure_time(horizon, counts), turn.reversed().failure_time(horizon, counts)});
  }
  return end;
}

}  // namespace kdt
