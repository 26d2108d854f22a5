#include <map>

#include <fmt/format.h>

#include "aircraft/flight.h"
#include "conflicts/footprint.h"
#include "kdt/error.h"
#include "kdt/kinetic.h"
#include "tracks/columns.h"

namespace kdt {

/// The aircraft move in a kinetic triangulation on one tangent plane. Projecting onto a plane keeps
/// straight motion straight and never lengthens a distance, so a search there loses no pair,
/// however far from the plane's origin. Each pair that it finds is then judged in space.
class SeparationMonitor::State {
 public:
  explicit State(const SeparationOptions& options) : options_(options) {
    for (const double value : {options.horizontal_nm, options.vertical_ft, options.lookahead_s,
                               options.level_ft_per_min, options.timeout_s, options.tolerance_m})
      if (std::isnan(value) || value < 0 || value > 1e6)
        throw UsageError("separation limits must be from 0 to a million");
  }

  std::vector<SeparationWarning> push(double time_s, std::span<const AircraftReport> reports) {
    if (!std::isfinite(time_s) || time_s < now_s_)
      throw Error(fmt::format("the time {} s does not follow {} s", time_s, now_s_));
    for (const AircraftReport& report : reports)
      if (const auto fault = fault_of(report)) throw Error(report.id + ": " + *fault);
    now_s_ = time_s;
    // Reports can come thousands to the second; the searches allow for the triangulation's lag.
    if (now_s_ - graph_.time() >= 1) advance();
    for (const AircraftReport& report : reports) take(report);

    std::map<std::pair<std::string, std::string>, SeparationWarning> found;
    for (const AircraftReport& report : reports) search_around(numbers_.at(report.id), found);
    std::vector<SeparationWarning> warnings;
    warnings.reserve(found.size());
    for (auto& [ids, warning] : found) warnings.push_back(std::move(warning));
    return warnings;
  }

 private:
  bool is_stale(const Flight& flight) const {
    return now_s_ - flight.reported_s() > options_.timeout_s;
  }

  void advance() {
    fastest_ = 0;
    std::erase_if(flights_, [&](const auto& entry) {
      const auto& [number, flight] = entry;
      if (!is_stale(flight)) {
        fastest_ = std::max(fastest_, length_of(graph_.velocity(number)));
        return false;
      }
      graph_.remove(number);
      numbers_.erase(flight.id());
      return true;
    });
    graph_.advance(now_s_);
  }

  void take(const AircraftReport& report) {
    if (flights_.empty()) plane_ = TangentPlane({report.latitude, report.longitude});
    const auto [entry, is_new] = numbers_.try_emplace(report.id, next_number_++);
    const std::int64_t number = entry->second;
    const bool continues = !is_new && !is_stale(flights_.at(number));
    const Flight flight(now_s_, report, continues ? &flights_.at(number) : nullptr,
                        options_.level_ft_per_min);
    flights_.insert_or_assign(number, flight);

    const MovingPoint point{number, plane_.flatten(flight.place_at(graph_.time())),
                            plane_.flatten(flight.velocity())};
    fastest_ = std::max(fastest_, length_of(point.velocity));
    if (is_new) {
      graph_.insert(point);
    } else if (length_of(graph_.position(number) - point.position) > options_.tolerance_m) {
      graph_.update(point);
    } else {
      graph_.set_velocity(number, point.velocity);
    }
  }

  template <typename Warnings>
  void search_around(std::int64_t number, Warnings& found) const {
    const double span_s = now_s_ - graph_.time() + options_.lookahead_s;
    const double reach_m = options_.horizontal_nm * metres_per_nautical_mile +
                           2 * options_.tolerance_m + 1 +
                           (length_of(graph_.velocity(number)) + fastest_) * span_s;
    for (const std::int64_t other : graph_.within(number, reach_m)) {
      const Flight* first = &flights_.at(number);
      const Flight* second = &flights_.at(other);
      if (is_stale(*second)) continue;
      if (second->id() < first->id()) std::swap(first, second);
      if (auto warning = predict_loss(*first, *second, now_s_, options_))
        found.try_emplace({first->id(), second->id()}, std::move(*warning));
    }
  }

  SeparationOptions options_;
  double now_s_ = -1e14;
  TangentPlane plane_{GeoPoint{}};
  KineticGraph graph_{{.start_time = -1e15}};
  std::map<std::string, std::int64_t> numbers_;
  std::map<std::int64_t, Flight> flights_;
  std::int64_t next_number_ = 0;
  double fastest_ = 0;
};

SeparationMonitor::SeparationMonitor(const SeparationOptions& options)
    : state_(std::make_unique<State>(options)) {}
SeparationMonitor::SeparationMonitor(SeparationMonitor&&) noexcept = default;
SeparationMonitor& SeparationMonitor::operator=(SeparationMonitor&&) noexcept = default;
SeparationMonitor::~SeparationMonitor() = default;

std::vector<SeparationWarning> SeparationMonitor::push(double time_s,
                                                       std::span<const AircraftReport> reports) {
  return state_->push(time_s, reports);
}

}  // namespace kdt
