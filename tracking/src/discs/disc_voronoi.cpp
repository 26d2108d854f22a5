#include <algorithm>
#include <string>
#include <utility>

#include "discs/boundaries.h"
#include "kdt/discs.h"
#include "kdt/error.h"
#include "kinetic/support.h"

namespace kdt {
namespace {

/// So many windows in a row that end at once mean that time will not go on.
constexpr int most_standstills = 10000;

std::vector<MovingDisc> checked(std::span<const MovingDisc> given, const DiscOptions& options) {
  if (std::isnan(options.restitution) || options.restitution < 0 || options.restitution > 1)
    throw UsageError("the restitution must be from 0 to 1");
  std::vector<MovingDisc> discs(given.begin(), given.end());
  std::ranges::sort(discs, {}, &MovingDisc::id);
  std::vector<MovingPoint> centres;
  for (const MovingDisc& disc : discs) {
    centres.push_back({disc.id, disc.position, disc.velocity});
    const std::string name = "disc " + std::to_string(disc.id);
    if (std::isnan(disc.radius) || disc.radius < 0 || disc.radius > largest_magnitude)
      throw Error(name + " has a radius that is negative or too large");
    if (options.container && !fits_inside(disc, *options.container))
      throw Error(name + " is not inside the container");
  }
  check_points(centres);
  return discs;
}

std::vector<Site> sites_of(const std::vector<MovingDisc>& discs) {
  std::vector<Site> sites;
  sites.reserve(discs.size());
  for (const MovingDisc& disc : discs)
    sites.push_back({{disc.position, disc.velocity}, disc.radius});
  return sites;
}

}  // namespace

bool fits_inside(const MovingDisc& disc, const Circle& container) {
  return disc.radius < container.radius && container.radius <= largest_magnitude &&
         norm(disc.position - container.centre) + disc.radius <= container.radius * (1 + 1e-12);
}

/// Time passes in windows in which discs move about one spacing. That keeps the polynomials
/// accurate, and after each the diagram is checked, and built anew if an event was lost.
class DiscVoronoi::State {
 public:
  State(const std::vector<MovingDisc>& discs, DiscOptions options)
      : options_(std::move(options)),
        mesh_(sites_of(discs), options_.container),
        collisions_(discs, options_) {
    for (const MovingDisc& disc : discs) ids_.push_back(disc.id);
    mesh_.build();
  }

  void advance(double time);
  double time() const { return time_; }
  const DiscMesh& mesh() const { return mesh_; }
  std::int64_t id_of(int disc) const { return ids_[disc]; }
  MovingDisc disc(int index, const Site& site) const {
    return {ids_[index], site.motion.position, site.motion.velocity, site.radius};
  }
  std::vector<GraphEdge> edges() const;
  const KineticCounters& counters() const { return counters_; }

 private:
  /// From the time since a window began to the time that is reported.
  using Clock = std::function<double(double elapsed)>;

  DiscMesh::Handlers handlers_on(const Clock& clock);
  double window() const;
  void report_bounces(double time, const Cluster& cluster) const;

  DiscOptions options_;
  DiscMesh mesh_;
  Collisions collisions_;
  std::vector<std::int64_t> ids_;
  double time_ = 0;
  bool has_started_ = false;
  KineticCounters counters_;
};

double DiscVoronoi::State::window() const {
  const std::vector<Site>& sites = mesh_.sites();
  const double count = std::max(static_cast<double>(sites.size()), 1.0);
  // Only motion against each other, or against the wall, causes events.
  const Point drift = options_.container || sites.empty() ? Point{} : sites[0].motion.velocity;
  double spread = options_.container ? options_.container->radius : 0;
  double speed = 0;
  for (const Site& site : sites) {
    spread += (norm((site.motion - sites[0].motion).position) + site.radius) / count;
    speed += norm(site.motion.velocity - drift) / count;
  }
  if (speed == 0) return never;
  return std::max(2 * spread / std::sqrt(count) / speed, 1e-9);
}

DiscMesh::Handlers DiscVoronoi::State::handlers_on(const Clock& clock) {
  DiscMesh::Handlers handlers;
  if (options_.on_change) {
    handlers.on_change = [this, clock](double elapsed, int a, int b, bool added) {
      options_.on_change({clock(elapsed), edge_between(ids_[a], ids_[b]), added});
    };
  }
  handlers.collide = [this, clock](double elapsed, int a, Site& first, int b, Site* second) {
    const bool rattles = second && collisions_.collide(clock(elapsed), a, first, b, *second);
    if (!second) collisions_.hit_wall(first);
    if (options_.on_bounce) {
      options_.on_bounce(
          {clock(elapsed), disc(a, first), second ? std::optional(ids_[b]) : std::nullopt});
      if (second) options_.on_bounce({clock(elapsed), disc(b, *second), ids_[a]});
    }
    return rattles;
  };
  handlers.settle = [this, clock](double elapsed, Cluster& cluster) {
    if (!collisions_.settle(cluster)) return false;
    if (options_.on_bounce) report_bounces(clock(elapsed), cluster);
    return true;
  };
  return handlers;
}

/// Each disc is said to have hit one of those that it touches.
void DiscVoronoi::State::report_bounces(double time, const Cluster& cluster) const {
  std::vector<std::optional<std::int64_t>> others(cluster.discs.size());
  for (const auto& [first, second, normal] : cluster.contacts) {
    if (second == Cluster::wall) continue;
    others[first] = ids_[cluster.discs[second]];
    others[second] = ids_[cluster.discs[first]];
  }
  for (std::size_t i = 0; i < others.size(); ++i)
    options_.on_bounce({time, disc(cluster.discs[i], cluster.sites[i]), others[i]});
}

void DiscVoronoi::State::advance(double time) {
  check_time(time, time_);
  if (!std::exchange(has_started_, true) && options_.on_change)
    report_difference({}, edges(), 0, options_.on_change);
  const auto clock = [&](double elapsed) { return std::min(time_ + elapsed, time); };
  const DiscMesh::Handlers handlers = handlers_on(clock);

  using Ending = DiscMesh::Ending;
  for (int stalls = 0, standstills = 0; time_ < time;) {
    const double duration = std::min(std::max(window(), time_ * 0x1p-40), time - time_);
    auto [elapsed, ending] = mesh_.run(duration, handlers, counters_);
    if (ending == Ending::points_met) {
      const double passing = std::min(duration * 0x1p-24, time - time_ - elapsed);
      mesh_.drift(passing);
      elapsed += passing;
    }
    time_ = elapsed >= time - time_ ? time : clock(elapsed);
    stalls = ending == Ending::stalled ? stalls + 1 : 0;
    standstills = elapsed < duration * 0x1p-25 ? standstills + 1 : 0;
    if (stalls > 3 || standstills > most_standstills) {
      throw Error("at time " + std::to_string(time_) +
                  (options_.container ? " discs are wedged and cannot move on"
                                      : " the discs' cells change without end"));
    }
    if (ending == Ending::finished && mesh_.guests_are_inside() && mesh_.is_valid()) continue;
    const std::vector<GraphEdge> before = edges();
    mesh_.build();
    ++counters_.rebuilds;
    if (options_.on_change) report_difference(before, edges(), time_, options_.on_change);
  }
}

std::vector<GraphEdge> DiscVoronoi::State::edges() const {
  std::vector<GraphEdge> edges;
  mesh_.mesh().for_each_edge([&](int edge) {
    const int a = mesh_.mesh().origin(edge);
    const int b = mesh_.mesh().target(edge);
    if (a >= 0 && b >= 0) edges.push_back(edge_between(ids_[a], ids_[b]));
  });
  std::ranges::sort(edges);
  edges.erase(std::ranges::unique(edges).begin(), edges.end());
  return edges;
}

DiscVoronoi::DiscVoronoi(std::span<const MovingDisc> discs, DiscOptions options) {
  const std::vector<MovingDisc> sorted = checked(discs, options);
  state_ = std::make_unique<State>(sorted, std::move(options));
}
DiscVoronoi::DiscVoronoi(DiscVoronoi&&) noexcept = default;
DiscVoronoi& DiscVoronoi::operator=(DiscVoronoi&&) noexcept = default;
DiscVoronoi::~DiscVoronoi() = default;

void DiscVoronoi::advance(double time) { state_->advance(time); }
double DiscVoronoi::time() const { return state_->time(); }
std::vector<GraphEdge> DiscVoronoi::edges() const { return state_->edges(); }
KineticCounters DiscVoronoi::counters() const { return state_->counters(); }

std::vector<MovingDisc> DiscVoronoi::discs() const {
  std::vector<MovingDisc> discs;
  for (const Site& site : state_->mesh().sites())
    discs.push_back(state_->disc(static_cast<int>(discs.size()), site));
  return discs;
}

std::vector<Circle> DiscVoronoi::empty_circles() const {
  const HalfEdgeMesh& mesh = state_->mesh().mesh();
  std::vector<Circle> circles;
  for (int triangle = 0; triangle < mesh.edge_limit(); triangle += HalfEdgeMesh::stride)
    if (mesh.is_finite(triangle)) circles.push_back(empty_circle(state_->mesh(), triangle));
  return circles;
}

std::vector<CellBoundary> DiscVoronoi::boundaries(double reach, double tolerance) const {
  const HalfEdgeMesh& mesh = state_->mesh().mesh();
  const std::vector<Site>& sites = state_->mesh().sites();
  std::vector<CellBoundary> boundaries;
  mesh.for_each_edge([&](int edge) {
    const int a = mesh.origin(edge);
    const int b = mesh.target(edge);
    if (a < 0 || b < 0) return;
    const int from_larger = sites[a].radius >= sites[b].radius ? edge : mesh.twin(edge);
    std::vector<Point> curve = boundary_curve(state_->mesh(), from_larger, reach, tolerance);
    if (curve.empty()) return;
    const double distance = norm((sites[a].motion - sites[b].motion).position);
    boundaries.push_back({edge_between(state_->id_of(a), state_->id_of(b)),
                          distance - sites[a].radius - sites[b].radius, std::move(curve)});
  });
  return boundaries;
}

std::vector<std::vector<Point>> DiscVoronoi::wall_boundaries(double tolerance) const {
  const HalfEdgeMesh& mesh = state_->mesh().mesh();
  std::vector<std::vector<Point>> curves;
  if (mesh.empty() || !state_->mesh().has_container()) return curves;
  mesh.for_each_edge_from(HalfEdgeMesh::infinite, [&](int edge) {
    curves.push_back(wall_curve(state_->mesh(), mesh.twin(edge), tolerance));
  });
  return curves;
}

}  // namespace kdt
