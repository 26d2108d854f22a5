#include "kinetic/line_sweep.h"

#include <algorithm>
#include <tuple>

namespace kdt {
namespace {

/// 32 roundings of a coordinate: those of its decimals, of earlier moves and of the test itself.
constexpr double relative_error = 0x1p-48;

/// The two that are furthest apart in x, or else in y.
std::pair<Motion, Motion> ends_of(std::span<const int> vertices, const Swarm& swarm) {
  const auto ends_by = [&](double Point::* axis) {
    const auto [low, high] = std::ranges::minmax(
        vertices, {}, [&](int vertex) { return swarm.positions[vertex].*axis; });
    return std::pair(swarm.motion(low), swarm.motion(high));
  };
  const auto in_x = ends_by(&Point::x);
  const auto in_y = ends_by(&Point::y);
  const double width = (in_x.second - in_x.first).position.x;
  return width >= (in_y.second - in_y.first).position.y ? in_x : in_y;
}

bool stay_collinear(const Motion& a, const Motion& b, const Motion& c) {
  // From the corner that is nearest to b, so that a far one does not swamp it.
  const Motion& near = size_bound(b - a)[0] < size_bound(b - c)[0] ? a : c;
  const Polynomial<2> area = cross(c - a, b - near);
  const Polynomial<2> error = size_bound(a) * size_bound(c - b) +
                              size_bound(b) * size_bound(c - a) + size_bound(c) * size_bound(b - a);
  for (int power = 0; power <= 2; ++power)
    if (std::abs(area[power]) > error[power] * relative_error) return false;
  return true;
}

}  // namespace

bool keep_to_a_line(std::span<const int> vertices, const Swarm& swarm) {
  if (vertices.size() < 3) return true;
  const auto ends = ends_of(vertices, swarm);
  return std::ranges::all_of(vertices, [&](int vertex) {
    return stay_collinear(ends.first, swarm.motion(vertex), ends.second);
  });
}

void LineSweep::start(std::span<const int> vertices, const Swarm& swarm) {
  chain_.clear();
  if (vertices.empty()) return;
  for (const int vertex : vertices) chain_.push_back({vertex, swarm.motion(vertex)});
  const auto [first, last] = ends_of(vertices, swarm);
  const Motion span = last - first;
  // The line's main axis orders the points as well as the line does, and with no rounding.
  const bool along_x = std::abs(span.position.x) >= std::abs(span.position.y);
  direction_ = along_x ? Point{1, 0} : Point{0, 1};
  std::ranges::sort(chain_, {}, [&](const Link& link) {
    return std::tuple(dot(link.motion.position, direction_), link.motion.position);
  });
  const Polynomial<2> error = size_bound(first, last) * size_bound(span) * relative_error;
  turns_ = std::abs(cross(span.position, span.velocity)) > 2 * error[1];
}

double LineSweep::run(double horizon) {
  if (turns_) return never;
  now_ = 0;
  queue_.clear();
  queue_.allow_keys(chain_.size());
  for (int gap = 0; gap + 1 < std::ssize(chain_); ++gap) watch_gap(gap);

  double moment = 0;
  std::size_t passes_at_once = 0;
  while (!queue_.empty() && queue_.next().time < horizon) {
    const auto [time, gap] = queue_.pop();
    now_ = time;
    if (now_ > moment * (1 + moment_share)) {
      moment = now_;
      passes_at_once = 0;
    }
    // Where many meet in one place, sorting them afresh is quicker than passing pair by pair.
    if (++passes_at_once > chain_.size()) return now_;
    pass(gap);
  }
  return never;
}

void LineSweep::watch_gap(int gap) {
  if (gap < 0 || gap + 1 >= std::ssize(chain_)) return;
  queue_.cancel(gap);
  ++counts_.certificates;
  const Motion offset = chain_[gap + 1].motion - chain_[gap].motion;
  const double closing = -dot(offset.velocity, direction_);
  if (closing > 0) queue_.schedule(gap, std::max(dot(offset.position, direction_) / closing, now_));
}

void LineSweep::pass(int gap) {
  const auto report_outer_edges = [&](bool added) {
    for (const int outer : {gap - 1, gap + 1}) {
      if (listener_ && outer >= 0 && outer + 1 < std::ssize(chain_))
        listener_(now_, chain_[outer].vertex, chain_[outer + 1].vertex, added);
    }
  };
  report_outer_edges(false);
  std::swap(chain_[gap], chain_[gap + 1]);
  report_outer_edges(true);
  watch_gap(gap - 1);
  watch_gap(gap + 1);
}

std::vector<std::pair<int, int>> LineSweep::edges() const {
  std::vector<std::pair<int, int>> edges;
  for (std::size_t i = 1; i < chain_.size(); ++i)
    edges.emplace_back(chain_[i - 1].vertex, chain_[i].vertex);
  return edges;
}

}  // namespace kdt
