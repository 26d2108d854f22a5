#include <algorithm>
#include <numeric>
#include <string>
#include <utility>

#include "discs/boundaries.h"
#include "kdt/discs.h"
#include "kdt/error.h"
#include "kinetic/support.h"

namespace kdt {
namespace {

/// Collisions slower than this share of the typical speed are elastic.
constexpr double slowest_bounce = 1e-3;
/// A disc that sticks out of another by less than this share of its radius counts as inside.
constexpr double least_protrusion = 1e-5;
/// So many windows in a row that end at once mean that the discs are wedged.
constexpr int most_standstills = 10000;

double norm(Point vector) { return std::sqrt(dot(vector, vector)); }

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

/// How far apart two centres can be with the smaller disc still inside the larger.
double slack_within(const Site& inner, const Site& outer) {
  return outer.radius - inner.radius + least_protrusion * outer.radius;
}

/// For each disc, one that it lies inside, or -1. Of equal discs, the first hides the others.
std::vector<int> find_hosts(const std::vector<Site>& sites) {
  const auto x_of = [&](int disc) { return sites[disc].motion.position.x; };
  std::vector<int> by_x(sites.size());
  std::iota(by_x.begin(), by_x.end(), 0);
  std::vector<int> by_size = by_x;
  std::ranges::sort(by_x, {}, x_of);
  std::ranges::sort(by_size, {}, [&](int disc) { return std::pair(-sites[disc].radius, disc); });
  std::vector<int> hosts(sites.size(), -1);
  std::vector<bool> placed(sites.size());
  for (const int host : by_size) {
    placed[host] = true;
    if (hosts[host] >= 0) continue;
    const double reach = slack_within({}, sites[host]);
    for (auto at = std::ranges::lower_bound(by_x, x_of(host) - reach, {}, x_of);
         at != by_x.end() && x_of(*at) <= x_of(host) + reach; ++at) {
      if (!placed[*at] && norm((sites[*at].motion - sites[host].motion).position) <=
                              slack_within(sites[*at], sites[host]))
        hosts[*at] = host;
    }
  }
  return hosts;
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
      : options_(std::move(options)), mesh_(sites_of(discs), options_.container) {
    for (const MovingDisc& disc : discs) {
      ids_.push_back(disc.id);
      typical_speed_ += norm(disc.velocity) / static_cast<double>(discs.size());
    }
    build();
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

  void build();
  DiscMesh::Handlers handlers_on(const Clock& clock);
  double window() const;
  bool is_nested(int disc) const;
  bool any_has_emerged() const;
  double parting_speed(double approach) const;
  void collide(Site& first, Site& second) const;
  void hit_wall(Site& site) const;

  DiscOptions options_;
  DiscMesh mesh_;
  std::vector<std::int64_t> ids_;
  /// Each hidden disc and the one that it is in.
  std::vector<std::pair<int, int>> hidden_;
  double typical_speed_ = 0;
  double time_ = 0;
  bool has_started_ = false;
  KineticCounters counters_;
};

void DiscVoronoi::State::build() {
  const std::vector<int> hosts = find_hosts(mesh_.sites());
  std::vector<int> visible;
  hidden_.clear();
  for (int disc = 0; disc < std::ssize(hosts); ++disc) {
    if (hosts[disc] < 0) visible.push_back(disc);
    if (hosts[disc] >= 0) hidden_.emplace_back(disc, hosts[disc]);
  }
  mesh_.build(visible);
}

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
  double duration = std::max(2 * spread / std::sqrt(count) / speed, 1e-9);
  // A window ends just after a hidden disc is due out.
  for (const auto& [disc, host] : hidden_) {
    const Motion offset = sites[disc].motion - sites[host].motion;
    const double slack =
        slack_within(sites[disc], sites[host]) + least_protrusion * sites[host].radius;
    const Certificate<2> inside{Polynomial<0>{slack * slack} - dot(offset, offset), {}};
    EventCounts uncounted;
    duration = std::clamp(inside.failure_time(duration, uncounted), duration * 1e-9, duration);
  }
  return duration;
}

DiscMesh::Handlers DiscVoronoi::State::handlers_on(const Clock& clock) {
  DiscMesh::Handlers handlers;
  if (options_.on_change) {
    handlers.on_change = [this, clock](double elapsed, int a, int b, bool added) {
      options_.on_change({clock(elapsed), edge_between(ids_[a], ids_[b]), added});
    };
  }
  handlers.collide = [this, clock](double elapsed, int a, Site& first, int b, Site* second) {
    second ? collide(first, *second) : hit_wall(first);
    if (options_.on_bounce) {
      options_.on_bounce(
          {clock(elapsed), disc(a, first), second ? std::optional(ids_[b]) : std::nullopt});
      if (second) options_.on_bounce({clock(elapsed), disc(b, *second), ids_[a]});
    }
    // The window was cut to when a hidden disc is due out, which this may have changed.
    return !is_nested(a) && !is_nested(b);
  };
  return handlers;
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
    if (stalls > 3 || standstills > most_standstills)
      throw Error("at time " + std::to_string(time_) + " discs are wedged and cannot move on");
    const bool is_orderly = ending == Ending::finished || ending == Ending::interrupted;
    if (is_orderly && !any_has_emerged() && mesh_.is_valid()) continue;
    const std::vector<GraphEdge> before = edges();
    build();
    ++counters_.rebuilds;
    if (options_.on_change) report_difference(before, edges(), time_, options_.on_change);
  }
}

bool DiscVoronoi::State::is_nested(int disc) const {
  return std::ranges::any_of(hidden_, [disc](const std::pair<int, int>& entry) {
    return entry.first == disc || entry.second == disc;
  });
}

bool DiscVoronoi::State::any_has_emerged() const {
  return std::ranges::any_of(hidden_, [&](const std::pair<int, int>& entry) {
    const Site& inner = mesh_.sites()[entry.first];
    const Site& outer = mesh_.sites()[entry.second];
    return norm((inner.motion - outer.motion).position) > slack_within(inner, outer);
  });
}

double DiscVoronoi::State::parting_speed(double approach) const {
  return std::max(options_.restitution * approach,
                  std::min(approach, slowest_bounce * typical_speed_));
}

void DiscVoronoi::State::collide(Site& first, Site& second) const {
  const Motion offset = second.motion - first.motion;
  const Point normal = offset.position * (1 / norm(offset.position));
  const double approach = std::max(-dot(offset.velocity, normal), 0.0);
  const Point change = normal * (approach + parting_speed(approach));
  const double first_share = second.radius * second.radius / areas_of(first, second);
  first.motion.velocity = first.motion.velocity - change * first_share;
  second.motion.velocity = second.motion.velocity + change * (1 - first_share);
}

/// A disc always leaves at some angle, or it would slide along the wall in endless bounces.
void DiscVoronoi::State::hit_wall(Site& site) const {
  const Point outward = site.motion.position - options_.container.value_or(Circle{}).centre;
  const Point normal = outward * (1 / norm(outward));
  Point& velocity = site.motion.velocity;
  const double approach = std::max(dot(velocity, normal), 0.0);
  const Point along = velocity - normal * dot(velocity, normal);
  const double parting = parting_speed(approach);
  const double speed = std::hypot(norm(along), parting);
  velocity = along - normal * std::max(parting, slowest_bounce * speed);
  velocity = velocity * (speed / norm(velocity));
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
