#include "kinetic/sweep.h"

#include <algorithm>
#include <array>

#include "kinetic/delaunay_sweep.h"
#include "kinetic/locally_minimal.h"
#include "kinetic/predicates.h"

namespace kdt {
namespace {

/// Other events within this share of the elapsed time may be reported with a collision before them.
constexpr double longest_passing_share = 0x1p-24;

}  // namespace

double Sweep::run(const Swarm& swarm, double horizon) {
  swarm_ = swarm;
  now_ = clock_ = 0;
  horizon_ = horizon;
  queue_.clear();
  queue_.allow_keys(key_of(mesh_.edge_limit(), Kind::flip));
  is_renewal_.resize(key_of(mesh_.edge_limit(), Kind::flip));
  starting_ = true;
  watch_everything();
  starting_ = false;
  while (!queue_.empty()) {
    const auto [time, key] = queue_.pop();
    if (time > now_) {
      now_ = time;
      clock_ = std::max(clock_, time);
    }
    if (!handle(key)) return clock_;
  }
  return never;
}

bool Sweep::handle(int key) {
  const int edge = key / kind_count;
  const auto kind = static_cast<Kind>(key % kind_count);
  if (kind == Kind::collision) return pass_through(edge);
  if (is_renewal_[key]) {
    kind == Kind::flip ? watch_flip(edge) : renew_other(edge);
    return true;
  }
  const bool at_hull = kind == Kind::flip && !quad(edge).is_finite();
  return at_hull ? execute_at_hull(edge) : execute(edge, kind);
}

void Sweep::collect_triangles_around(std::span<const int> vertices) {
  nearby_.clear();
  for (const int vertex : vertices) {
    mesh_.for_each_edge_from(vertex,
                             [&](int edge) { nearby_.push_back(HalfEdgeMesh::triangle_of(edge)); });
  }
  std::ranges::sort(nearby_);
  nearby_.erase(std::ranges::unique(nearby_).begin(), nearby_.end());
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
  collect_triangles_around(swarm_.moving);
  for (const int triangle : nearby_) {
    visit_triangle(triangle);
    for (int edge = triangle; edge < triangle + 3; ++edge) {
      // An edge with moving corners on both sides comes up twice.
      if (edge < mesh_.twin(edge) || !has_moving_corner(mesh_.twin(edge))) watch_edge(edge);
    }
  }
}

void Sweep::watch_edge(int edge) {
  edge = std::min(edge, mesh_.twin(edge));
  // After a flip, even an edge between points at rest may have to follow.
  if (starting_ && is_at_rest(quad(edge))) return;
  watch_collision(edge);
  watch_flip(edge);
}

/// Next to the infinite vertex every graph has the same rule: the three finite corners keep their
/// orientation.
void Sweep::watch_flip(int edge) {
  const Quad corners = quad(edge);
  const auto [a, b, c, d] = corners;
  if (corners.is_finite()) {
    watch_inner_edge(edge);
    return;
  }
  std::array turn{a, b, c};
  if (a == HalfEdgeMesh::infinite) turn = {c, b, d};
  if (b == HalfEdgeMesh::infinite) turn = {d, a, c};
  if (c == HalfEdgeMesh::infinite) turn = {b, a, d};
  if (!is_at_rest(corners)) {
    schedule(edge, Kind::flip,
             certifier().left_turn(motion(turn[0]), motion(turn[1]), motion(turn[2])));
  } else if (const auto at = swarm_.positions;
             orientation(at[turn[0]], at[turn[1]], at[turn[2]]) < 0) {
    schedule(edge, Kind::flip, Due{0});
  }
}

/// The event comes a moment early, before the certificates that the collision makes fail.
void Sweep::watch_collision(int edge) {
  const int a = mesh_.origin(edge);
  const int b = mesh_.target(edge);
  if (a < 0 || b < 0) return;
  const double time = collision_time(motion(a), motion(b));
  const double early = time * (1 - moment_share);
  if (time > now_ && early <= horizon_)
    schedule(edge, Kind::collision, Due{std::max(early - now_, 0.0)});
}

/// Just after two points have passed through each other, each stands where the other stood just
/// before. So they only change places in the mesh, unless more is going on at the same moment.
bool Sweep::pass_through(int edge) {
  const std::array pair{mesh_.origin(edge), mesh_.target(edge)};
  const double time = collision_time(motion(pair[0]), motion(pair[1]));
  clock_ = std::clamp(time, clock_, horizon_);

  collect_triangles_around(pair);
  const auto exchanged = [&](int vertex) {
    if (vertex == pair[0]) return pair[1];
    return vertex == pair[1] ? pair[0] : vertex;
  };
  const auto stays_upright = [&](int triangle) {
    return !mesh_.is_finite(triangle) ||
           clearly_turns_left(exchanged(mesh_.origin(triangle)), exchanged(mesh_.target(triangle)),
                              exchanged(mesh_.apex(triangle)));
  };
  // A thin triangle takes longer to be clearly upright.
  for (double share = moment_share;; share *= 8) {
    now_ = std::max(now_, time * (1 + share));
    if (now_ > horizon_ || share > longest_passing_share) return false;
    if (std::ranges::all_of(nearby_, stays_upright)) break;
  }

  const std::vector<std::pair<int, int>> before = shown_nearby();
  exchange_vertices(pair[0], pair[1]);
  rewatch_nearby();
  const std::vector<std::pair<int, int>> after = shown_nearby();
  for (const bool added : {false, true}) {
    for (const auto& ends : added ? after : before) {
      if (!std::ranges::binary_search(added ? before : after, ends))
        listener_(clock_, ends.first, ends.second, added);
    }
  }
  return true;
}

void Sweep::exchange_vertices(int a, int b) {
  const int spare = static_cast<int>(swarm_.positions.size());
  mesh_.allow_vertices(spare + 1);
  mesh_.replace_vertex(a, spare);
  mesh_.replace_vertex(b, a);
  mesh_.replace_vertex(spare, b);
}

void Sweep::rewatch_nearby() {
  for (const int triangle : nearby_) {
    for (int half = triangle; half < triangle + 3; ++half) {
      cancel(half, Kind::other);
      const int twin = mesh_.twin(half);
      if (twin < half && std::ranges::binary_search(nearby_, HalfEdgeMesh::triangle_of(twin)))
        continue;
      cancel_edge(half);
      watch_edge(half);
    }
    if (mesh_.is_finite(triangle) && has_moving_corner(triangle)) watch_triangle(triangle);
  }
}

/// In ascending order; none if nobody listens.
std::vector<std::pair<int, int>> Sweep::shown_nearby() const {
  std::vector<std::pair<int, int>> shown;
  if (!listener_) return shown;
  for (const int triangle : nearby_) {
    for (int half = triangle; half < triangle + 3; ++half)
      if (is_shown(half)) shown.emplace_back(std::minmax(mesh_.origin(half), mesh_.target(half)));
  }
  std::ranges::sort(shown);
  shown.erase(std::ranges::unique(shown).begin(), shown.end());
  return shown;
}

void Sweep::cancel_edge(int edge) {
  edge = std::min(edge, mesh_.twin(edge));
  cancel(edge, Kind::flip);
  queue_.cancel(key_of(edge, Kind::collision));
}

/// Turns round both apexes in step, since one of them may have very many edges.
bool Sweep::has_other_diagonal(int edge) const {
  const int first = HalfEdgeMesh::previous(edge);
  const int second = HalfEdgeMesh::previous(mesh_.twin(edge));
  for (int one = mesh_.turn(first), other = mesh_.turn(second); one != first && other != second;
       one = mesh_.turn(one), other = mesh_.turn(other)) {
    if (mesh_.target(one) == mesh_.origin(second) || mesh_.target(other) == mesh_.origin(first))
      return true;
  }
  return false;
}

bool Sweep::flip_at_hull(int edge) {
  if (mesh_.target(edge) == HalfEdgeMesh::infinite || mesh_.apex(edge) == HalfEdgeMesh::infinite)
    edge = mesh_.twin(edge);
  const auto [a, b, c, d] = quad(edge);
  // Either b leaves the hull, or c joins it.
  const bool between = a == HalfEdgeMesh::infinite ? lies_between(c, b, d) : lies_between(a, c, b);
  if (!between || has_other_diagonal(edge)) return false;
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
  cancel_edge(edge);
  for (const int side : sides) cancel_edge(side);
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
  if (listener_) listener_(clock_, mesh_.origin(edge), mesh_.target(edge), added);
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

}  // namespace kdt
