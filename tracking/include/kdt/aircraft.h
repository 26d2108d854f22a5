#pragma once

#include <iosfwd>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "kdt/error.h"

namespace kdt {

/// One position report, in aviation's units, on WGS84.
struct AircraftReport {
  std::string id;
  std::string callsign;
  double latitude = 0;
  double longitude = 0;
  double altitude_ft = 0;
  /// These are estimated from earlier reports if absent; until then nothing is predicted for the
  /// aircraft. The track runs clockwise from north.
  std::optional<double> groundspeed_kt;
  std::optional<double> track_deg;
  std::optional<double> climb_ft_per_min;
};

struct SeparationOptions {
  /// Separation is lost when two aircraft are closer than both of these at once.
  double horizontal_nm = 5;
  double vertical_ft = 800;
  double lookahead_s = 120;
  /// Slower climbs and descents are the wobble of level flight, and are not extrapolated.
  double level_ft_per_min = 200;
  /// An aircraft is forgotten after this long without a report.
  double timeout_s = 60;
  /// A report this near the predicted position leaves the triangulation as it is. The value affects
  /// speed only, never the warnings.
  double tolerance_m = 500;
};

/// Two aircraft that will lose separation if both keep their velocity.
struct SeparationWarning {
  /// The lower id first, each where it is predicted to be when separation is lost.
  AircraftReport first;
  AircraftReport second;
  /// The time until then; 0 if it is lost already.
  double lead_s = 0;
  /// The least horizontal distance while it is lost, within the lookahead, and the height between
  /// them at that moment.
  double distance_nm = 0;
  double vertical_ft = 0;
};

/// Early warning for a stream of aircraft reports, anywhere on Earth.
class SeparationMonitor {
 public:
  /// Throws UsageError if an option is out of range.
  explicit SeparationMonitor(const SeparationOptions& options = {});
  SeparationMonitor(SeparationMonitor&&) noexcept;
  SeparationMonitor& operator=(SeparationMonitor&&) noexcept;
  ~SeparationMonitor();

  /// Takes the reports of one moment and returns the warnings that involve any of those aircraft,
  /// in order of ids. Throws Error if time goes back or a report is out of range.
  std::vector<SeparationWarning> push(double time_s, std::span<const AircraftReport> reports);

 private:
  class State;
  std::unique_ptr<State> state_;
};

/// Warnings about one pair with no long pause between them.
struct SeparationSpell {
  double start_s = 0;
  double end_s = 0;
  /// When the most urgent warning was given.
  double worst_s = 0;
  SeparationWarning worst;
};

struct SeparationStudy {
  std::size_t aircraft = 0;
  std::vector<SeparationSpell> spells;
};

/// Runs a monitor over a table or a JSON array of reports. Throws Error if it cannot be read.
SeparationStudy study_separation(const std::string& path, const SeparationOptions& options = {},
                                 const WarningHandler& warn = {});
/// The same for several files on one clock, such as those of two receivers or of two days.
SeparationStudy study_separation(std::span<const std::string> paths,
                                 const SeparationOptions& options = {},
                                 const WarningHandler& warn = {});
void write_spells_csv(const std::vector<SeparationSpell>& spells, std::ostream& stream);

}  // namespace kdt
