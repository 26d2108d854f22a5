#pragma once

#include <array>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <utility>

#include "conflicts/encroachment.h"
#include "conflicts/forecast.h"

namespace kdt {

inline constexpr std::array conflict_types{ConflictType::rear_end, ConflictType::lane_change,
                                           ConflictType::crossing};

/// A conflict with its angle and type, and no measures yet.
Conflict moment_of(const RoadUser& first, const RoadUser& second, double time_s, Point position);

/// Of two who touch at a spot, the one who comes up to the other touches with its front.
bool is_ahead(const Footprint& a, const Footprint& b, Point spot);

/// Gathers the measurements of each pair into encounters, and reports those that are events.
class Encounters {
 public:
  Encounters(const ConflictOptions& options, std::function<void(const Conflict&)> report)
      : options_(options), report_(std::move(report)) {}

  /// Starts an instant, and closes the encounters that have been quiet for long.
  void begin_instant(double time_s);
  /// Also sets the pair's verdicts.
  void add(const RoadUser& a, const RoadUser& b, const Forecast::Collision& collision,
           PairMeasure& pair);
  void add(const Encroachment& encroachment);
  void flush();
  /// No event that is still to be reported has an earlier time.
  double earliest_moment_s() const;

 private:
  /// Consecutive instants at which a pair closes fast with a TTC below some limit.
  struct Run {
    double first_s = 0;
    /// Includes the time for which the first sample stands.
    double since_s = 0;
    std::optional<double> last_s;
    bool believed = false;
    /// At the lowest TTC, with the highest DRAC.
    std::optional<Conflict> worst;
  };
  struct Encounter {
    double start_s = HUGE_VAL;
    double end_s = -HUGE_VAL;
    double touched_s = 0;
    Run watched;
    Run critical;
    std::optional<Conflict> lowest_ttc;
    std::optional<Conflict> lowest_pet;
  };

  Encounter& encounter_of(const RoadUser& a, const RoadUser& b);
  bool extend(Run& run, const Conflict& moment, bool closing) const;
  void close(const Encounter& encounter) const;

  ConflictOptions options_;
  std::function<void(const Conflict&)> report_;
  std::map<std::pair<std::string, std::string>, Encounter> open_;
  std::optional<double> previous_s_;
  std::optional<double> now_s_;
};

}  // namespace kdt
