#include <algorithm>
#include <cmath>
#include <string>
#include <unordered_map>
#include <unordered_set>

#include "kdt/error.h"
#include "kdt/hull.h"
#include "kinetic/predicates.h"
#include "kinetic/support.h"

namespace kdt {
namespace {

/// The lower side of a convex outline, as a function of x.
class Floor {
 public:
  /// `view` turns the outline so that the wanted side is at the bottom.
  template <typename View>
  Floor(std::span<const Point> outline, View view) {
    for (std::size_t i = 0; i < outline.size(); ++i) {
      const Point from = view(outline[i]);
      const Point to = view(outline[(i + 1) % outline.size()]);
      if (from.x < to.x) sides_.push_back({from, (to.y - from.y) / (to.x - from.x)});
    }
    std::ranges::sort(sides_, {}, [](const Side& side) { return side.from.x; });
  }

  /// How far a point is above the floor, or above its first or last side extended.
  double height_of(Point point) const {
    if (sides_.empty()) return 0;
    // A binary search without branches, which would be mispredicted half of the time.
    std::size_t first = 0;
    for (std::size_t count = sides_.size(); count > 1; count -= count / 2)
      first += sides_[first + count / 2].from.x <= point.x ? count / 2 : 0;
    const Side& side = sides_[first];
    return point.y - side.from.y - side.slope * (point.x - side.from.x);
  }

 private:
  struct Side {
    Point from;
    double slope;
  };
  std::vector<Side> sides_;
};

/// Gives a lower bound on how deep points are inside a convex outline, in logarithmic time.
class DepthGauge {
 public:
  explicit DepthGauge(std::span<const Point> outline)
      : below_(outline, [](Point p) { return p; }),
        above_(outline, [](Point p) { return p * -1; }),
        left_(outline, [](Point p) { return Point{-p.y, p.x}; }),
        right_(outline, [](Point p) { return Point{p.y, -p.x}; }) {
    for (const Point& p : outline) rounding_ = std::max({rounding_, std::abs(p.x), std::abs(p.y)});
    rounding_ *= 0x1p-46;
  }

  /// The outline contains the diamond between the nearest points straight up or down and straight
  /// left or right, and so the circle within that diamond. Positive only for a point inside.
  double depth_of(Point p) const {
    const double vertical = std::min(below_.height_of(p), above_.height_of(p * -1));
    const double horizontal = std::min(left_.height_of({-p.y, p.x}), right_.height_of({p.y, -p.x}));
    if (vertical <= rounding_ || horizontal <= rounding_) return 0;
    return vertical * horizontal / std::sqrt(vertical * vertical + horizontal * horizontal) -
           rounding_;
  }

 private:
  Floor below_, above_, left_, right_;
  double rounding_ = 0;
};

}  // namespace

/// Andrew's monotone chain.
std::vector<std::size_t> convex_hull(std::span<const Point> points) {
  std::vector<std::pair<Point, std::size_t>> sorted;
  sorted.reserve(points.size());
  for (std::size_t i = 0; i < points.size(); ++i)
    sorted.emplace_back(checked_point(points[i], static_cast<std::int64_t>(i)), i);
  std::ranges::sort(sorted);
  sorted.erase(
      std::ranges::unique(sorted, {}, [](const auto& entry) { return entry.first; }).begin(),
      sorted.end());
  const auto chain = [&] {
    std::vector<std::pair<Point, std::size_t>> kept;
    for (const auto& entry : sorted) {
      while (kept.size() >= 2 &&
             orientation(kept.end()[-2].first, kept.back().first, entry.first) < 0)
        kept.pop_back();
      kept.push_back(entry);
    }
    return kept;
  };
  auto outline = chain();
  std::ranges::reverse(sorted);
  const auto upper = chain();
  const bool collinear = outline.size() == sorted.size() && upper.size() == sorted.size();
  if (!collinear) outline.insert(outline.end(), upper.begin() + 1, upper.end() - 1);
  std::vector<std::size_t> indices(outline.size());
  std::ranges::transform(outline, indices.begin(), [](const auto& entry) { return entry.second; });
  return indices;
}

/// De Berg, Roeloffzen and Speckmann's time stamps. The outline moves in by at most one step at a
/// time, as its vertices do, and a point moves out by at most one. So a point at depth d sleeps for
/// d / (2 steps).
class SampledHull::State {
 public:
  explicit State(double largest_step) : largest_step_(largest_step) {
    if (std::isnan(largest_step) || largest_step < 0)
      throw UsageError("the largest step is negative");
  }

  void insert(std::int64_t id) {
    if (!serials_.try_emplace(id, next_serial_).second)
      throw Error("there is already a point " + std::to_string(id));
    due_at(counters_.steps).push_back({.id = id, .serial = next_serial_++});
  }

  void remove(std::int64_t id) {
    const auto found = serials_.extract(id);
    if (!found) throw Error("there is no point " + std::to_string(id));
    removed_.insert(found.mapped());
  }

  const std::vector<std::int64_t>& step(const PositionOf& position_of) {
    // Without one of its vertices, the outline can move in by any distance.
    const std::size_t vertex_count = vertices_.size();
    kept_promise_ = true;
    read(vertices_, position_of);
    wake(due_at(counters_.steps), position_of);
    if (!kept_promise_ || vertices_.size() < vertex_count) {
      for (std::vector<Sample>& sleepers : calendar_) wake(sleepers, position_of);
      counters_.repairs += !kept_promise_;
    }
    send_to_sleep();
    ++counters_.steps;
    ids_.clear();
    for (const Sample& vertex : vertices_) ids_.push_back(vertex.id);
    return ids_;
  }

  double largest_step() const { return largest_step_; }
  const HullCounters& counters() const { return counters_; }

 private:
  struct Sample {
    std::int64_t id = 0;
    /// Tells a point from an earlier one with the same id.
    std::int64_t serial = 0;
    /// Negative if it has never been read.
    std::int64_t read_at = -1;
    Point position;
  };
  static constexpr int calendar_steps = 1024;

  std::vector<Sample>& due_at(std::int64_t step) { return calendar_[step % calendar_steps]; }

  /// Frees the list's memory too, or every day of the calendar would keep that of a busy one.
  void wake(std::vector<Sample>& sleepers, const PositionOf& position_of) {
    read(sleepers, position_of);
    awake_.insert(awake_.end(), sleepers.begin(), sleepers.end());
    sleepers = std::vector<Sample>();
  }

  void read(std::vector<Sample>& samples, const PositionOf& position_of) {
    if (!removed_.empty())
      std::erase_if(samples, [&](const Sample& sample) { return removed_.erase(sample.serial); });
    // A loop of its own lets the caller's cache misses overlap.
    fresh_.resize(samples.size());
    for (std::size_t i = 0; i < samples.size(); ++i) fresh_[i] = position_of(samples[i].id);
    counters_.examined += std::ssize(samples);
    for (std::size_t i = 0; i < samples.size(); ++i) {
      Sample& sample = samples[i];
      const Point position = checked_point(fresh_[i], sample.id);
      const Point moved = position - sample.position;
      const auto steps = static_cast<double>(counters_.steps - sample.read_at);
      const double allowed = steps * largest_step_ * (1 + 1e-9);
      if (sample.read_at >= 0 && dot(moved, moved) > allowed * allowed) {
        largest_step_ = std::sqrt(dot(moved, moved)) / steps;
        kept_promise_ = false;
      }
      sample.position = position;
      sample.read_at = counters_.steps;
    }
  }

  /// Leaves the samples' hull in `samples`, and the others in `inner`. Returns its corners.
  static std::vector<Point> keep_hull(std::vector<Sample>& samples, std::vector<Sample>& inner) {
    std::ranges::sort(samples, {}, &Sample::id);
    std::vector<Point> points(samples.size());
    std::ranges::transform(samples, points.begin(), &Sample::position);
    std::vector<Sample> hull;
    std::vector<Point> outline;
    std::vector<bool> on_hull(samples.size());
    for (const std::size_t index : convex_hull(points)) {
      hull.push_back(samples[index]);
      outline.push_back(points[index]);
      on_hull[index] = true;
    }
    for (std::size_t i = 0; i < samples.size(); ++i)
      if (!on_hull[i]) inner.push_back(samples[i]);
    samples.swap(hull);
    return outline;
  }

  /// The former vertices enclose nearly all of the new hull, so few points are left to sort.
  void send_to_sleep() {
    const DepthGauge former(keep_hull(vertices_, awake_));
    for (const Sample& sample : awake_) {
      const double depth = former.depth_of(sample.position);
      depth > 0 ? sleep(sample, depth) : vertices_.push_back(sample);
    }
    awake_.clear();
    const DepthGauge present(keep_hull(vertices_, awake_));
    for (const Sample& sample : awake_) sleep(sample, present.depth_of(sample.position));
    awake_.clear();
  }

  void sleep(const Sample& sample, double depth) {
    const double steps = depth > 0 ? depth / (2 * largest_step_ * (1 + 1e-9)) : 0;
    due_at(counters_.steps + 1 + static_cast<int>(std::min(steps, calendar_steps - 2.0)))
        .push_back(sample);
  }

  double largest_step_;
  bool kept_promise_ = true;
  HullCounters counters_;
  std::unordered_map<std::int64_t, std::int64_t> serials_;
  std::unordered_set<std::int64_t> removed_;
  std::int64_t next_serial_ = 0;
  std::vector<Sample> vertices_;
  std::vector<std::vector<Sample>> calendar_{calendar_steps};
  std::vector<Sample> awake_;
  std::vector<Point> fresh_;
  std::vector<std::int64_t> ids_;
};

SampledHull::SampledHull(double largest_step) : state_(std::make_unique<State>(largest_step)) {}
SampledHull::SampledHull(SampledHull&&) noexcept = default;
SampledHull& SampledHull::operator=(SampledHull&&) noexcept = default;
SampledHull::~SampledHull() = default;

void SampledHull::insert(std::int64_t id) { state_->insert(id); }
void SampledHull::remove(std::int64_t id) { state_->remove(id); }
const std::vector<std::int64_t>& SampledHull::step(const PositionOf& position_of) {
  return state_->step(position_of);
}
double SampledHull::largest_step() const { return state_->largest_step(); }
HullCounters SampledHull::counters() const { return state_->counters(); }

}  // namespace kdt
