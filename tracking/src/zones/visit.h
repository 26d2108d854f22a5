#pragma once

#include <array>

#include "zones/area.h"

namespace kdt::zones {

inline constexpr std::array incident_types{IncidentType::stopped, IncidentType::wrong_way,
                                           IncidentType::speeding, IncidentType::forbidden};

/// One road user's stay in one zone, and the rules that it breaks there.
class Visit {
 public:
  Visit(std::size_t zone, const Sample& first, double enter_s);

  /// A speed counts as over the limit only once it is over `speed_factor` times that. None means
  /// that speeds are not known.
  void follow(const Sample& sample, const Area& area, std::optional<double> speed_factor);

  const ZoneVisit& record() const { return record_; }
  const Sample& latest() const { return latest_; }
  bool is_inside() const { return is_inside_; }
  /// Whether it has gone further from the zone than a position wavers.
  bool has_left() const;

  /// True only the first time that it is asked while the rule is broken for certain.
  bool take_news(IncidentType type);
  /// Whether that has happened, and the rule is being broken.
  bool is_open(IncidentType type) const;

 private:
  /// For how long, and over what distance, a rule has seemed to be broken without a pause.
  struct Rule {
    void weigh(bool seems_broken, double step_s, double step_m);

    double seconds = 0;
    double metres = 0;
    bool is_broken = false;
    bool is_told = false;
  };

  Rule& rule(IncidentType type) { return rules_[static_cast<std::size_t>(type)]; }
  void judge_stop(const Sample& sample, bool stood, const Zone& zone, double step_s);
  void judge_way(const Sample& sample, const Area& area, double step_s);

  ZoneVisit record_;
  Sample latest_;
  bool is_inside_ = true;
  double outside_m_ = 0;
  std::array<Rule, incident_types.size()> rules_;
};

}  // namespace kdt::zones
