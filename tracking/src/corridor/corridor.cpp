#include "kdt/corridor.h"

#include <list>
#include <set>

#include <fmt/core.h>

#include "corridor/crowd.h"
#include "corridor/router.h"
#include "site/limits.h"
#include "site/polygon.h"
#include "view/leg_queue.h"

namespace kdt {
namespace {

using namespace corridor;

constexpr double slowest_mps = 0.01;
constexpr double fastest_mps = 100;
constexpr double largest_radius_m = 100;
constexpr double longest_walk_m = 1e5;
/// As for track files.
constexpr double latest_s = 1e11;

void check_options(const CorridorOptions& options) {
  if (!is_within(options.speed_mps, slowest_mps, fastest_mps))
    throw UsageError(fmt::format("the speed must be from {} to {} m/s", slowest_mps, fastest_mps));
  if (!is_within(options.radius_m, 0, largest_radius_m))
    throw UsageError(fmt::format("the radius must be from 0 to {} m", largest_radius_m));
}

void check_walker(const Walker& walker) {
  const bool is_on_site = std::ranges::all_of(
      std::array{walker.from.x, walker.from.y, walker.to.x, walker.to.y},
      [](double metres) { return std::abs(metres) <= largest_site_coordinate_m; });
  if (!is_on_site || !is_within(walker.time_s, -latest_s, latest_s))
    throw Error(fmt::format("walker {} has a number that is not finite, or too large", walker.id));
  if (const double apart_m = length_of(walker.to - walker.from); apart_m > longest_walk_m) {
    throw Error(fmt::format("walker {} would go {:.0f} km; are its start and target in one frame?",
                            walker.id, apart_m / 1000));
  }
}

/// By group.
class PriceLists {
 public:
  PriceLists(const SiteMap& map, std::span<const AreaPreference> preferences) {
    std::multimap<std::string_view, std::size_t> areas;
    for (const MapShape& shape : map.shapes)
      if (!shape.height_m) areas.emplace(shape.id, areas.size() + 1);
    neutral_.assign(areas.size() + 1, 1);
    for (const auto& [group, area, preference] : preferences) {
      const auto [first, end] = areas.equal_range(area);
      if (first == end) throw Error(fmt::format("the map has no area \"{:.40}\"", area));
      if (!is_within(preference, -1, 1))
        throw Error(fmt::format("a preference for \"{:.40}\" is not from -1 to 1", area));
      Prices& prices = lists_.try_emplace(group, neutral_).first->second;
      for (auto entry = first; entry != end; ++entry)
        prices[entry->second] = preference > -1 ? 1 / (1 + preference) : HUGE_VAL;
    }
  }

  const Prices& of(const std::string& group) const {
    return lists_.contains(group) ? lists_.at(group) : neutral_;
  }

 private:
  Prices neutral_;
  std::map<std::string, Prices> lists_;
};

class WalkPlanner {
 public:
  WalkPlanner(std::span<const Walker> walkers, const CorridorOptions& options)
      : walkers_(walkers), options_(options), walks_(walkers.size()) {}

  std::vector<Walk> plan() {
    find_routes();
    if (options_.tracks) {
      follow_traffic();
    } else {
      for (const std::size_t walker : with_routes()) finish(begin(walker), HUGE_VAL);
    }
    return std::move(walks_);
  }

 private:
  struct Walking {
    std::size_t walker;
    Timetable timetable;
    /// It cannot arrive before this.
    double due_s;
  };

  void warn(const std::string& message) const {
    if (options_.input.warn) options_.input.warn(message);
  }

  void check_stop() const {
    if (options_.input.should_stop && options_.input.should_stop())
      throw Error("interrupted before all walks were planned");
  }

  /// A group that is in only one of the two tables may be misspelt there.
  void warn_of_lone_groups() const {
    std::set<std::string_view> walking;
    std::set<std::string_view> rating;
    for (const Walker& walker : walkers_) walking.insert(walker.group);
    for (const AreaPreference& preference : options_.preferences) rating.insert(preference.group);
    for (const std::string_view group : walking) {
      if (!rating.empty() && !rating.contains(group))
        warn(fmt::format("the group \"{:.40}\" has no preferences, so it takes the shortest way",
                         group));
    }
    for (const std::string_view group : rating) {
      if (!walking.contains(group))
        warn(fmt::format("the group \"{:.40}\" has preferences, but no walkers", group));
    }
  }

  void find_routes() {
    const SiteMap map = checked_site_map(options_.map);
    const PriceLists prices(map, options_.preferences);
    const Terrain terrain(map, options_.radius_m);
    Router router(terrain);
    warn_of_lone_groups();
    for (const Walker& walker : walkers_) {
      check_stop();
      check_walker(walker);
      const bool can_start = terrain.is_free(walker.from);
      const bool can_end = terrain.is_free(walker.to);
      const auto [entry, is_new] = routes_.try_emplace({walker.group, walker.from, walker.to});
      if (is_new && can_start && can_end)
        entry->second = router.route(walker.from, walker.to, prices.of(walker.group));
      if (!entry->second.corners.empty()) continue;
      warn(fmt::format("walker {} has no route: {}", walker.id,
                       can_start && can_end
                           ? "solids, or areas that its group rates at -1, are in every way"
                           : fmt::format("its {} is in a solid, or within {:g} m of one",
                                         can_start ? "target" : "start", options_.radius_m)));
    }
  }

  const Route& route_of(std::size_t walker) const {
    return routes_.at({walkers_[walker].group, walkers_[walker].from, walkers_[walker].to});
  }

  /// In the order in which they set out.
  std::vector<std::size_t> with_routes() const {
    std::vector<std::size_t> order;
    for (std::size_t walker = 0; walker < walkers_.size(); ++walker)
      if (!route_of(walker).corners.empty()) order.push_back(walker);
    std::ranges::sort(
        order, {}, [&](std::size_t walker) { return std::pair(walkers_[walker].time_s, walker); });
    return order;
  }

  Walking begin(std::size_t walker) const {
    const double start_s = walkers_[walker].time_s;
    Timetable timetable(route_of(walker).corners, start_s, options_.speed_mps, options_.radius_m);
    const double due_s = start_s + timetable.length_m() / options_.speed_mps;
    return {walker, std::move(timetable), due_s};
  }

  /// Keeps the walk if it is over by the time up to which the traffic is known. Gives its arrival.
  double finish(const Walking& walking, double known_s) {
    std::vector<WalkStep> steps = walking.timetable.steps();
    const double arrival_s = steps.back().time_s;
    if (arrival_s > known_s) return arrival_s;
    const Walker& walker = walkers_[walking.walker];
    if (steps.front().time_s > walker.time_s) {
      warn(fmt::format("walker {} would be hit where it starts, so it sets out {:.1f} s late",
                       walker.id, steps.front().time_s - walker.time_s));
    }
    const double length_m = walking.timetable.length_m();
    const double waited_s = arrival_s - (walker.time_s + length_m / options_.speed_mps);
    walks_[walking.walker] = {std::move(steps), length_m, route_of(walking.walker).cost, waited_s};
    return arrival_s;
  }

  /// Only the walkers that are on their way, and the legs that are not over, are kept.
  void follow_traffic() {
    view::LegQueue queue(*options_.tracks, options_.input);
    const std::vector<std::size_t> order = with_routes();
    warn_if_apart(order, queue.summary());
    auto next = order.begin();
    std::list<Walking> on_their_way;
    Crowd crowd(options_.radius_m);
    std::vector<view::Leg> legs;
    for (; next != order.end() || !on_their_way.empty(); queue.pop()) {
      check_stop();
      const double now_s = queue.next().empty() ? HUGE_VAL : queue.next().front().time_s;
      for (; next != order.end() && walkers_[*next].time_s <= now_s; ++next) {
        Timetable& timetable = on_their_way.emplace_back(begin(*next)).timetable;
        for (const view::Leg& leg : legs) timetable.avoid(leg);
        crowd.add(timetable);
      }
      on_their_way.remove_if([&](Walking& walking) {
        const bool is_over = has_arrived(walking, now_s);
        if (is_over) crowd.remove(walking.timetable);
        return is_over;
      });
      std::erase_if(legs, [&](const view::Leg& leg) { return leg.end_s < now_s; });
      for (const view::Leg& leg : queue.next()) {
        legs.push_back(leg);
        crowd.avoid(leg);
      }
    }
  }

  bool has_arrived(Walking& walking, double now_s) {
    if (walking.due_s > now_s) return false;
    const double arrival_s = finish(walking, now_s);
    // One that is held up for long is looked at ever more seldom.
    constexpr double patience_share = 0.25;
    walking.due_s =
        std::max(arrival_s, now_s + patience_share * (now_s - walkers_[walking.walker].time_s));
    return arrival_s <= now_s;
  }

  /// As when one counts seconds from 0 and the other has a clock.
  void warn_if_apart(std::span<const std::size_t> order, const ViewSummary& tracks) const {
    const auto meets_traffic = [&](std::size_t walker) {
      return walkers_[walker].time_s <= tracks.last_s && begin(walker).due_s >= tracks.first_s;
    };
    if (order.empty() || std::ranges::any_of(order, meets_traffic)) return;
    warn(fmt::format("no walker is under way during the tracks, from {} s to {} s, so none waits",
                     tracks.first_s, tracks.last_s));
  }

  std::span<const Walker> walkers_;
  const CorridorOptions& options_;
  std::map<std::tuple<std::string_view, Point, Point>, Route> routes_;
  std::vector<Walk> walks_;
};

}  // namespace

std::vector<Walk> plan_walks(std::span<const Walker> walkers, const CorridorOptions& options) {
  check_options(options);
  return WalkPlanner(walkers, options).plan();
}

std::vector<std::pair<std::size_t, WalkStep>> steps_in_time_order(std::span<const Walk> walks) {
  std::vector<std::pair<std::size_t, WalkStep>> steps;
  for (std::size_t walk = 0; walk < walks.size(); ++walk)
    for (const WalkStep& step : walks[walk].steps) steps.emplace_back(walk, step);
  std::ranges::sort(steps, {},
                    [](const auto& entry) { return std::pair(entry.second.time_s, entry.first); });
  return steps;
}

}  // namespace kdt
