#include "corridor/router.h"

#include <queue>

namespace kdt::corridor {
namespace {

/// Costs that differ by less than this share are equal, and the way with fewer corners wins.
constexpr double equal_share = 1e-9;
/// A corner slides along its outline by half the waypoints' spacing, then a quarter, and so on.
constexpr int slide_halvings = 6;

}  // namespace

Router::Router(const Terrain& terrain)
    : terrain_(terrain), waypoints_(terrain), nodes_(target() + 1) {}

Point Router::place(int node) const {
  if (node < start()) return waypoints_.place(node);
  return node == start() ? from_ : to_;
}

/// Tries the straight way to a node from a corner that is settled.
bool Router::improve(int node, int corner) {
  Node& own = nodes_[node];
  if (corner == none || own.tried == corner) return false;
  const double to_beat = own.cost * (1 - equal_share) - nodes_[corner].cost;
  if (least_price_ * length_of(place(node) - place(corner)) >= to_beat) return false;
  const double step = cost(place(corner), place(node));
  if (step >= to_beat) return false;
  own.cost = nodes_[corner].cost + step;
  own.parent = corner;
  return true;
}

void Router::search() {
  for (const int node : std::exchange(touched_, {start()})) nodes_[node] = {};
  std::vector<int> first_steps = waypoints_.around(from_);
  first_steps.push_back(target());
  const std::vector<int> last_steps = waypoints_.around(to_);

  using Entry = std::pair<double, int>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> open;
  const auto step = [&](int node, int next) {
    if (nodes_[next].is_settled) return;
    touched_.push_back(next);
    const int corner = nodes_[node].parent;
    const bool is_shortened = improve(next, corner);
    nodes_[next].tried = corner;
    if (improve(next, node) || is_shortened)
      open.emplace(nodes_[next].cost + least_price_ * length_of(to_ - place(next)), next);
  };
  nodes_[start()].cost = 0;
  for (open.emplace(0, start()); !open.empty() && open.top().second != target();) {
    const int node = open.top().second;
    open.pop();
    if (std::exchange(nodes_[node].is_settled, true)) continue;
    for (const int next : node == start() ? first_steps : waypoints_.neighbours(node))
      step(node, next);
    if (std::ranges::binary_search(last_steps, node)) step(node, target());
  }
}

/// The cheapest way through any of the corners that the search found, in their order.
std::vector<int> Router::straightened() const {
  // Corners that are further apart than this seldom see each other.
  constexpr std::size_t longest_skip = 32;
  std::vector<int> found;
  for (int node = target(); node != none; node = nodes_[node].parent) found.push_back(node);
  std::vector<double> costs(found.size(), HUGE_VAL);
  std::vector<std::size_t> onwards(found.size());
  costs[0] = 0;
  for (std::size_t i = 1; i < found.size(); ++i) {
    for (std::size_t next = i - std::min(i, longest_skip); next < i; ++next) {
      const double through = cost(place(found[i]), place(found[next])) + costs[next];
      if (through >= costs[i] * (1 - equal_share)) continue;
      costs[i] = through;
      onwards[i] = next;
    }
  }
  std::vector<int> kept{start()};
  for (std::size_t i = found.size() - 1; i > 0; i = onwards[i]) kept.push_back(found[onwards[i]]);
  return kept;
}

/// Moves each corner along its outline, to where the route costs least.
void Router::slide(std::span<const int> nodes, std::vector<Point>& corners) const {
  double step_m = waypoints_.spacing_m();
  for (int round = 0; round < slide_halvings; ++round) {
    step_m /= 2;
    for (std::size_t i = 1; i + 1 < corners.size(); ++i) {
      const auto cost_by = [&](Point corner) {
        return cost(corners[i - 1], corner) + cost(corner, corners[i + 1]);
      };
      const double to_beat = cost_by(corners[i]) * (1 - equal_share);
      for (const double shift_m : {step_m, -step_m}) {
        const Point moved = corners[i] + waypoints_.direction(nodes[i]) * shift_m;
        if (cost_by(moved) >= to_beat) continue;
        corners[i] = moved;
        break;
      }
    }
  }
}

Route Router::route(Point from, Point to, const Prices& prices) {
  from_ = from;
  to_ = to;
  prices_ = &prices;
  least_price_ = std::ranges::min(prices);
  search();
  if (nodes_[target()].parent == none) return {};
  const std::vector<int> nodes = straightened();
  Route route;
  for (const int node : nodes) route.corners.push_back(place(node));
  slide(nodes, route.corners);
  for (std::size_t i = 1; i < route.corners.size(); ++i)
    route.cost += cost(route.corners[i - 1], route.corners[i]);
  return route;
}

}  // namespace kdt::corridor
