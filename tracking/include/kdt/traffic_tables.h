#pragma once

/// What is written and announced of analysed frames. docs/overlay.md lists the columns.

#include <cstdint>
#include <iosfwd>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "kdt/track_files.h"
#include "kdt/traffic.h"

namespace kdt {

GroundFrame ground_frame_of(const Scene& scene);

/// Where a table goes, and the name whose extension chooses its format. Without a stream it is not
/// written.
struct TableOutput {
  std::string name;
  std::ostream* stream = nullptr;
};

struct TrafficTablesOptions {
  TableOutput tracks;
  /// The boxes, in MOTChallenge's format.
  TableOutput boxes;
  TableOutput edges;
  TableOutput conflicts;
  /// Every pair that is measured, whether its conflict is believed or not.
  TableOutput pairs;
  /// Those that the conflicts were found with.
  ConflictOptions study;
  /// Rows reach their streams each second, and nothing is kept for sorting.
  bool live = false;
  WarningHandler warn;
  TableOutput incidents;
  /// The site's clock at time 0, for the incidents.
  std::optional<ClockTime> start;
};

struct TrafficTotals {
  std::int64_t frames = 0;
  double duration_s = 0;
  std::int64_t road_users = 0;
  std::int64_t conflicts = 0;
  /// The others broke only the threshold of the PET.
  std::int64_t conflicts_by_ttc = 0;
  /// The few most severe, the worst first.
  std::vector<Conflict> worst;
  std::map<IncidentType, std::int64_t> incidents;
};

class TrafficTables final : public Sink<TrafficFrame> {
 public:
  /// Throws UsageError if a format needs more than the scene has.
  TrafficTables(const Scene& scene, const TrafficTablesOptions& options);
  ~TrafficTables() override;

  void push(TrafficFrame item) override;
  void flush() override;
  const TrafficTotals& totals() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// Gives each conflict once, as early as can be: when its TTC turns red, and otherwise when the
/// encounter is over.
std::unique_ptr<Stage<TrafficFrame, Conflict>> make_alerter();

}  // namespace kdt
