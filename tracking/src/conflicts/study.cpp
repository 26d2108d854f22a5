#include <algorithm>
#include <deque>
#include <map>

#include <fmt/format.h>

#include "conflicts/encounters.h"
#include "conflicts/evidence.h"
#include "conflicts/smoother.h"
#include "kdt/conflicts.h"
#include "kdt/error.h"

namespace kdt {
namespace {

constexpr double waypoint_spacing_m = 0.5;
/// Post-encroachment times up to this are given for events that TTC raises.
constexpr double longest_pet_s = 5;

/// Twice what tyres can give. The formula grows without bound as the gap closes.
constexpr double highest_drac_mps2 = 20;

ConflictOptions checked(ConflictOptions options) {
  const auto require = [](std::string_view name, double value, double low, double high) {
    if (std::isnan(value) || value < low || value > high)
      throw UsageError(fmt::format("{} must be from {} to {}, not {}", name, low, high, value));
  };
  require("ttc_s", options.ttc_s, 0, 60);
  require("pet_s", options.pet_s, 0, 60);
  require("smooth_s", options.smooth_s.value_or(0), 0, 60);
  require("persistence_s", options.persistence_s, 0, 60);
  require("min_closing_speed", options.min_closing_speed, 0, 1000);
  require("watch_ttc_s", options.watch_ttc_s, 0.1, 60);
  require("path_lookahead_s", options.path_lookahead_s, 0, 600);
  require("max_gap_s", options.max_gap_s, 0, 10);
  require("units_per_metre", options.units_per_metre, 1e-6, 1e6);
  require("min_confidence", options.min_confidence, 0, 1);
  options.watch_ttc_s = std::max(options.watch_ttc_s, options.ttc_s);
  return options;
}

void check(const TrafficInstant& instant) {
  std::vector<std::string_view> ids;
  for (const RoadUser& user : instant.users) {
    const Point velocity = user.velocity.value_or(Point{});
    if (!std::isfinite(dot(user.position, user.position) + dot(velocity, velocity) + user.length +
                       user.width + user.heading_deg.value_or(0)))
      throw Error(fmt::format("road user {} has a number that is not finite at {} s", user.id,
                              instant.time_s));
    ids.emplace_back(user.id);
  }
  std::ranges::sort(ids);
  if (const auto twice = std::ranges::adjacent_find(ids); twice != ids.end())
    throw Error(fmt::format("road user {} occurs twice at {} s", *twice, instant.time_s));
}

}  // namespace

class ConflictStudy::State {
 public:
  State(const ConflictOptions& options, ConflictHandlers handlers)
      : options_(checked(options)),
        on_instant_(std::move(handlers.on_instant)),
        on_conflict_(std::move(handlers.on_conflict)),
        smoother_(options_, [this](TrafficInstant instant) { hold(std::move(instant)); }),
        encroachments_(std::max(options_.pet_s, longest_pet_s), options_.units_per_metre),
        encounters_(options_, [this](const Conflict& conflict) { report(conflict); }),
        evidence_(options_) {}

  void push(TrafficInstant instant) {
    if (!std::isfinite(instant.time_s) || instant.time_s <= pushed_s_)
      throw Error(fmt::format("the time {} s does not follow {} s", instant.time_s, pushed_s_));
    check(instant);
    pushed_s_ = instant.time_s;
    smoother_.push(std::move(instant));
  }

  void flush() {
    smoother_.flush();
    while (!held_.empty()) measure_oldest();
    encounters_.flush();
  }

 private:
  bool follows_paths() const { return options_.prediction == Prediction::path; }
  double spacing() const { return waypoint_spacing_m * options_.units_per_metre; }

  void report(Conflict conflict) const {
    if (!on_conflict_) return;
    evidence_.judge(conflict);
    if (conflict.confidence >= options_.min_confidence) on_conflict_(conflict);
  }

  /// Keeps instants back until the paths ahead of them are known.
  void hold(TrafficInstant instant) {
    const double time_s = instant.time_s;
    if (follows_paths()) {
      for (const RoadUser& user : instant.users)
        ahead_[user.id].extend(time_s, footprint_of(user), spacing());
    }
    if (on_conflict_) evidence_.record(instant);
    held_.push_back(std::move(instant));
    const double delay_s = follows_paths() ? options_.path_lookahead_s : 0;
    while (!held_.empty() && time_s - held_.front().time_s >= delay_s - time_slack_s)
      measure_oldest();
  }

  std::vector<Forecast> forecast(const TrafficInstant& instant) {
    for (auto& [id, path] : ahead_) path.forget_until(instant.time_s);
    std::vector<Forecast> forecasts;
    forecasts.reserve(instant.users.size());
    for (const RoadUser& user : instant.users) {
      if (follows_paths()) {
        forecasts.emplace_back(footprint_of(user), ahead_[user.id], spacing(),
                               options_.watch_ttc_s);
      } else {
        forecasts.emplace_back(footprint_of(user), options_.watch_ttc_s);
      }
    }
    std::erase_if(ahead_, [](const auto& entry) { return entry.second.waypoints().empty(); });
    return forecasts;
  }

  void measure_oldest() {
    const TrafficInstant instant = std::move(held_.front());
    held_.pop_front();
    encounters_.begin_instant(instant.time_s);
    evidence_.keep_for(encounters_.earliest_moment_s());
    const std::vector<Forecast> forecasts = forecast(instant);
    std::vector<Bounds> boxes(forecasts.size());
    std::ranges::transform(forecasts, boxes.begin(), &Forecast::bounds);

    std::vector<PairMeasure> pairs;
    for (const auto& [a, b] : meeting_pairs(boxes)) {
      const auto collision = first_collision(forecasts[a], forecasts[b]);
      if (!collision || collision->in_s >= options_.watch_ttc_s) continue;
      PairMeasure& pair = pairs.emplace_back(PairMeasure{a, b, collision->in_s});
      // Closing speed squared over twice the gap, where the gap is that speed times the TTC.
      if (pair.ttc_s > 0) {
        pair.drac =
            std::min(length_of(collision->a.velocity - collision->b.velocity) / (2 * pair.ttc_s),
                     highest_drac_mps2 * options_.units_per_metre);
      }
      encounters_.add(instant.users[a], instant.users[b], *collision, pair);
    }
    encroachments_.push(instant, [this](const Encroachment& found) { encounters_.add(found); });
    if (on_instant_) on_instant_(instant, pairs);
  }

  ConflictOptions options_;
  decltype(ConflictHandlers::on_instant) on_instant_;
  decltype(ConflictHandlers::on_conflict) on_conflict_;
  double pushed_s_ = -HUGE_VAL;
  Smoother smoother_;
  std::deque<TrafficInstant> held_;
  std::map<std::string, Path> ahead_;
  EncroachmentFinder encroachments_;
  Encounters encounters_;
  Evidence evidence_;
};

ConflictStudy::ConflictStudy(const ConflictOptions& options, ConflictHandlers handlers)
    : state_(std::make_unique<State>(options, std::move(handlers))) {}
ConflictStudy::ConflictStudy(ConflictStudy&&) noexcept = default;
ConflictStudy& ConflictStudy::operator=(ConflictStudy&&) noexcept = default;
ConflictStudy::~ConflictStudy() = default;

void ConflictStudy::push(TrafficInstant instant) { state_->push(std::move(instant)); }
void ConflictStudy::flush() { state_->flush(); }

}  // namespace kdt
