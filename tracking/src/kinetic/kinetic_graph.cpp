#include <algorithm>
#include <optional>
#include <string>
#include <unordered_map>
#include <unordered_set>

#include "kdt/error.h"
#include "kdt/kinetic.h"
#include "kinetic/delaunay.h"
#include "kinetic/delaunay_sweep.h"
#include "kinetic/line_sweep.h"
#include "kinetic/locally_minimal.h"
#include "kinetic/support.h"

namespace kdt {

/// Each point has a slot, which is its vertex in the triangulation. Between calls the triangulation
/// is exact and no event is pending, so edits need know nothing of events.
class KineticGraph::State {
 public:
  explicit State(KineticOptions options);

  void insert(std::span<const MovingPoint> points);
  void update(std::span<const MovingPoint> points);
  void set_velocity(int slot, Point velocity);
  void remove(int slot);
  void advance(double time);
  void step(double time);

  double time() const { return time_; }
  std::size_t size() const { return slots_.size(); }
  bool contains(std::int64_t id) const { return slots_.contains(id); }
  int slot_of(std::int64_t id) const;
  Point position(int slot) const { return delaunay_.point(slot); }
  Point velocity(int slot) const { return velocities_[slot]; }
  std::vector<GraphEdge> edges() const;
  std::vector<std::array<std::int64_t, 3>> triangles() const;
  std::vector<std::int64_t> within(int slot, double radius) const;
  const KineticCounters& counters() const { return counters_; }

 private:
  using Vertex = Delaunay<Point>::Vertex;
  /// Where and when a point's motion began. Positions come from here, so errors do not add up.
  struct Start {
    Point position;
    double time = 0;
    /// The point's place in moving_, if it moves.
    int moving_index = -1;
  };

  bool is_locally_minimal() const { return options_.kind == GraphKind::locally_minimal; }
  const HalfEdgeMesh& mesh() const;
  int take_slot(std::int64_t id);
  void begin_edit();
  void report_edits();
  std::vector<GraphEdge> named(const std::vector<std::pair<int, int>>& edges) const;
  std::span<const Vertex> positions_at(double time);
  double run_events(double horizon);
  std::vector<int> line_of(const Swarm& swarm) const;
  bool coincident_points_part() const;
  void settle(double time, std::optional<double> stop);
  double time_scale(double time) const;

  KineticOptions options_;
  double time_;
  /// Where the present advance ends.
  double target_ = 0;
  std::unordered_map<std::int64_t, int> slots_;
  std::vector<int> free_slots_;
  std::vector<std::int64_t> ids_;
  std::vector<Start> starts_;
  std::vector<Point> velocities_;
  std::vector<int> moving_;

  Delaunay<Point> delaunay_;
  /// For a locally minimal triangulation, which is derived from delaunay_ when first needed. While
  /// events move it, delaunay_ holds only the positions and must be rebuilt before an edit.
  mutable HalfEdgeMesh minimal_;
  mutable bool minimal_is_current_ = false;
  bool delaunay_is_current_ = true;

  KineticCounters counters_;
  std::unique_ptr<Sweep> sweep_;
  std::unique_ptr<LineSweep> line_sweep_;
  /// Which of the two made the last run.
  bool follows_line_ = false;
  Escape escape_;
  /// The graph as last reported, while there are edits to report.
  std::optional<std::vector<GraphEdge>> before_edits_;
  std::vector<Vertex> moves_;
  std::vector<int> moving_in_mesh_;
};

KineticGraph::State::State(KineticOptions options)
    : options_(std::move(options)), time_(options_.start_time) {
  check_time(time_, time_);
  delaunay_.rank_by(ids_);
  Sweep::Listener listener;
  if (options_.on_change) {
    listener = [this](double elapsed, int a, int b, bool added) {
      options_.on_change(
          {std::min(time_ + elapsed, target_), edge_between(ids_[a], ids_[b]), added});
    };
  }
  line_sweep_ = std::make_unique<LineSweep>(counters_.flips, listener);
  sweep_ = make_sweep(options_.kind, is_locally_minimal() ? minimal_ : delaunay_.mesh(), counters_,
                      std::move(listener));
}

int KineticGraph::State::slot_of(std::int64_t id) const {
  const auto found = slots_.find(id);
  if (found == slots_.end()) throw Error("there is no point " + std::to_string(id));
  return found->second;
}

int KineticGraph::State::take_slot(std::int64_t id) {
  if (free_slots_.empty()) {
    free_slots_.push_back(static_cast<int>(ids_.size()));
    ids_.emplace_back();
    starts_.emplace_back();
    velocities_.emplace_back();
  }
  const int slot = free_slots_.back();
  free_slots_.pop_back();
  ids_[slot] = id;
  slots_.emplace(id, slot);
  return slot;
}

void KineticGraph::State::begin_edit() {
  if (options_.on_change && !before_edits_) before_edits_ = edges();
  if (!std::exchange(delaunay_is_current_, true)) delaunay_.rebuild();
  minimal_is_current_ = false;
}

void KineticGraph::State::report_edits() {
  if (const auto before = std::exchange(before_edits_, std::nullopt))
    report_difference(*before, edges(), time_, options_.on_change);
}

void KineticGraph::State::insert(std::span<const MovingPoint> points) {
  check_points(points);
  for (const MovingPoint& point : points)
    if (contains(point.id)) throw Error("there is already a point " + std::to_string(point.id));
  begin_edit();
  const bool in_bulk = 8 * points.size() > size() + 8;
  for (const MovingPoint& point : points) {
    const int slot = take_slot(point.id);
    if (in_bulk) {
      delaunay_.register_vertex(slot, without_underflow(point.position));
    } else {
      delaunay_.insert(slot, without_underflow(point.position));
    }
    set_velocity(slot, point.velocity);
  }
  if (in_bulk) delaunay_.rebuild();
}

void KineticGraph::State::update(std::span<const MovingPoint> points) {
  check_points(points);
  moves_.clear();
  for (const MovingPoint& point : points)
    moves_.push_back({slot_of(point.id), without_underflow(point.position)});
  begin_edit();
  delaunay_.move(moves_);
  for (std::size_t i = 0; i < points.size(); ++i) set_velocity(moves_[i].id, points[i].velocity);
}

void KineticGraph::State::set_velocity(int slot, Point velocity) {
  velocities_[slot] = checked_point(velocity, ids_[slot]);
  Start& start = starts_[slot];
  start.position = position(slot);
  start.time = time_;
  const bool moves = velocities_[slot] != Point{};
  if (moves && start.moving_index < 0) {
    start.moving_index = static_cast<int>(moving_.size());
    moving_.push_back(slot);
  } else if (!moves && start.moving_index >= 0) {
    moving_[start.moving_index] = moving_.back();
    starts_[moving_.back()].moving_index = start.moving_index;
    moving_.pop_back();
    start.moving_index = -1;
  }
}

void KineticGraph::State::remove(int slot) {
  begin_edit();
  set_velocity(slot, {});
  delaunay_.remove(slot);
  slots_.erase(ids_[slot]);
  free_slots_.push_back(slot);
}

std::span<const KineticGraph::State::Vertex> KineticGraph::State::positions_at(double time) {
  moves_.clear();
  for (const int slot : moving_) {
    const Start& start = starts_[slot];
    moves_.push_back(
        {slot, without_underflow(start.position + velocities_[slot] * (time - start.time))});
  }
  return moves_;
}

void KineticGraph::State::step(double time) {
  check_time(time, time_);
  report_edits();
  begin_edit();
  delaunay_.move(positions_at(time));
  time_ = time;
  report_edits();
}

void KineticGraph::State::advance(double time) {
  check_time(time, time_);
  report_edits();
  target_ = time;
  while (time_ < time && !moving_.empty()) {
    const double elapsed = run_events(time - time_);
    if (elapsed == never) {
      settle(time, std::nullopt);
    } else {
      const double stop = std::min(time_ + elapsed, time);
      settle(std::min(escape_.time_after(stop, time_scale(stop)), time), stop);
    }
  }
  time_ = time;
}

/// Returns how long it was until a degenerate moment, or `never`.
double KineticGraph::State::run_events(double horizon) {
  moving_in_mesh_.clear();
  std::ranges::copy_if(moving_, std::back_inserter(moving_in_mesh_),
                       [&](int slot) { return delaunay_.in_mesh(slot); });
  const Swarm swarm{delaunay_.points(), velocities_, moving_in_mesh_};
  const bool parting = coincident_points_part();
  const std::vector<int> line = parting && !mesh().empty() ? std::vector<int>() : line_of(swarm);
  follows_line_ = !line.empty();
  if (!follows_line_) {
    // A run of no length still sets the sweep up to list its edges.
    return parting ? std::min(0.0, sweep_->run(swarm, 0)) : sweep_->run(swarm, horizon);
  }
  line_sweep_->start(line, swarm);
  if (options_.on_change)
    report_difference(edges(), named(line_sweep_->edges()), time_, options_.on_change);
  return parting || !keep_to_a_line(line, swarm) ? 0 : line_sweep_->run(horizon);
}

/// The vertices, if they are exactly in line now or keep to a line; otherwise none.
std::vector<int> KineticGraph::State::line_of(const Swarm& swarm) const {
  const HalfEdgeMesh& current = mesh();
  if (current.empty()) return {delaunay_.line().begin(), delaunay_.line().end()};
  // One triangle nearly always tells.
  const int edge = current.twin(HalfEdgeMesh::next(current.edge_from(HalfEdgeMesh::infinite)));
  const std::array corners{current.origin(edge), current.target(edge), current.apex(edge)};
  if (!keep_to_a_line(corners, swarm)) return {};
  std::vector<int> vertices;
  for (int slot = 0; slot < delaunay_.id_limit(); ++slot)
    if (delaunay_.in_mesh(slot)) vertices.push_back(slot);
  return keep_to_a_line(vertices, swarm) ? vertices : std::vector<int>();
}

bool KineticGraph::State::coincident_points_part() const {
  return std::ranges::any_of(delaunay_.waiting(), [&](int slot) {
    return velocities_[slot] != velocities_[delaunay_.vertex_at(position(slot))];
  });
}

/// Ends a run of events: makes the graph exact for the positions at a time, and reports what that
/// changes as having happened at the stop, if there was one.
void KineticGraph::State::settle(double time, std::optional<double> stop) {
  const bool had_mesh = !follows_line_;
  bool exact = delaunay_.place(positions_at(time));
  time_ = time;
  if (is_locally_minimal() && had_mesh && delaunay_.waiting().empty()) {
    delaunay_is_current_ = false;
    exact = true;
  }
  if (exact && had_mesh && sweep_->agrees_with(delaunay_.points())) return;

  std::vector<GraphEdge> before;
  if (options_.on_change) before = named(had_mesh ? sweep_->edges() : line_sweep_->edges());
  counters_.rebuilds += had_mesh || stop;
  delaunay_.rebuild();
  delaunay_is_current_ = true;
  minimal_is_current_ = false;
  if (options_.on_change)
    report_difference(before, edges(), stop.value_or(time), options_.on_change);
}

/// The shortest that any moving point suggests. Too short a leap is only tried again, whereas one
/// that suited a far point would skip the events of all the others.
double KineticGraph::State::time_scale(double time) const {
  double extent = never;
  double speed = 0;
  for (const int slot : moving_) {
    const Start& start = starts_[slot];
    const Polynomial<1> size = size_bound(Motion{start.position, velocities_[slot]});
    if (const double reach = size(time - start.time); reach > 0) extent = std::min(extent, reach);
    speed = std::max(speed, size[1]);
  }
  return extent == never ? 1 : extent / speed;
}

const HalfEdgeMesh& KineticGraph::State::mesh() const {
  if (!is_locally_minimal()) return delaunay_.mesh();
  if (!std::exchange(minimal_is_current_, true)) {
    minimal_ = delaunay_.mesh();
    make_locally_minimal(minimal_, delaunay_.points());
  }
  return minimal_;
}

std::vector<GraphEdge> KineticGraph::State::named(
    const std::vector<std::pair<int, int>>& edges) const {
  std::vector<GraphEdge> result;
  result.reserve(edges.size());
  for (const auto& [a, b] : edges) result.push_back(edge_between(ids_[a], ids_[b]));
  std::ranges::sort(result);
  return result;
}

std::vector<GraphEdge> KineticGraph::State::edges() const {
  const HalfEdgeMesh& current = mesh();
  if (current.empty()) return named(delaunay_.edges());
  const auto belongs = [&](int edge, int twin) {
    if (options_.kind == GraphKind::hull) return current.apex(edge) < 0 || current.apex(twin) < 0;
    return options_.kind != GraphKind::gabriel ||
           (apex_is_clear(current, delaunay_.points(), edge) &&
            apex_is_clear(current, delaunay_.points(), twin));
  };
  std::vector<std::pair<int, int>> found;
  current.for_each_edge([&](int edge) {
    if (current.origin(edge) >= 0 && current.target(edge) >= 0 && belongs(edge, current.twin(edge)))
      found.emplace_back(current.origin(edge), current.target(edge));
  });
  return named(found);
}

std::vector<std::array<std::int64_t, 3>> KineticGraph::State::triangles() const {
  const HalfEdgeMesh& current = mesh();
  std::vector<std::array<std::int64_t, 3>> result;
  for (int first = 0; first < current.edge_limit(); first += HalfEdgeMesh::stride) {
    if (!current.is_finite(first)) continue;
    std::array corners{ids_[current.origin(first)], ids_[current.target(first)],
                       ids_[current.apex(first)]};
    std::ranges::rotate(corners, std::ranges::min_element(corners));
    result.push_back(corners);
  }
  std::ranges::sort(result);
  return result;
}

/// The Delaunay edges between the points in any disc connect them all, so the search can spread
/// from neighbour to neighbour. That is not true of other triangulations.
std::vector<std::int64_t> KineticGraph::State::within(int slot, double radius) const {
  std::vector<int> found;
  const auto is_near = [&](int other) {
    const Point gap = position(other) - position(slot);
    return std::sqrt(dot(gap, gap)) <= radius;
  };
  if (delaunay_is_current_) {
    found.push_back(delaunay_.in_mesh(slot) ? slot : delaunay_.vertex_at(position(slot)));
    std::unordered_set<int> seen{found.front()};
    std::vector<int> neighbours;
    for (std::size_t i = 0; i < found.size(); ++i) {
      delaunay_.neighbours(found[i], neighbours);
      for (const int other : neighbours)
        if (is_near(other) && seen.insert(other).second) found.push_back(other);
    }
    std::ranges::copy(delaunay_.waiting(), std::back_inserter(found));
  } else {
    for (const auto& [id, other] : slots_) found.push_back(other);
  }
  std::vector<std::int64_t> ids;
  for (const int other : found)
    if (other != slot && is_near(other)) ids.push_back(ids_[other]);
  std::ranges::sort(ids);
  return ids;
}

KineticGraph::KineticGraph(KineticOptions options)
    : state_(std::make_unique<State>(std::move(options))) {}
KineticGraph::KineticGraph(KineticGraph&&) noexcept = default;
KineticGraph& KineticGraph::operator=(KineticGraph&&) noexcept = default;
KineticGraph::~KineticGraph() = default;

void KineticGraph::insert(const MovingPoint& point) { state_->insert({&point, 1}); }
void KineticGraph::insert(std::span<const MovingPoint> points) { state_->insert(points); }
void KineticGraph::update(const MovingPoint& point) { state_->update({&point, 1}); }
void KineticGraph::update(std::span<const MovingPoint> points) { state_->update(points); }
void KineticGraph::set_velocity(std::int64_t id, Point velocity) {
  state_->set_velocity(state_->slot_of(id), velocity);
}
void KineticGraph::remove(std::int64_t id) { state_->remove(state_->slot_of(id)); }
void KineticGraph::advance(double time) { state_->advance(time); }
void KineticGraph::step(double time) { state_->step(time); }

double KineticGraph::time() const { return state_->time(); }
std::size_t KineticGraph::size() const { return state_->size(); }
bool KineticGraph::contains(std::int64_t id) const { return state_->contains(id); }
Point KineticGraph::position(std::int64_t id) const {
  return state_->position(state_->slot_of(id));
}
Point KineticGraph::velocity(std::int64_t id) const {
  return state_->velocity(state_->slot_of(id));
}
std::vector<GraphEdge> KineticGraph::edges() const { return state_->edges(); }
std::vector<std::array<std::int64_t, 3>> KineticGraph::triangles() const {
  return state_->triangles();
}
std::vector<std::int64_t> KineticGraph::within(std::int64_t id, double radius) const {
  return state_->within(state_->slot_of(id), radius);
}
KineticCounters KineticGraph::counters() const { return state_->counters(); }

}  // namespace kdt
