#pragma once

#include <string>
#include <vector>

#include "kdt/aircraft.h"
#include "kdt/error.h"
#include "kdt_support/text_input.h"
#include "tracks/time_sorter.h"

namespace kdt {

/// Reads aircraft reports, from a table or from a JSON array of ADS-B records, and gives them in
/// time order. Reports from the ground, or that are incomplete, are left out.
class ReportFile {
 public:
  ReportFile(const std::string& path, const WarningHandler& warn);

  std::size_t aircraft_count() const { return ids_.size(); }
  /// The reports of the next moment, in order of id; false at the end.
  bool next(double& time_s, std::vector<AircraftReport>& reports);

 private:
  /// What is missing is NaN.
  struct Row {
    double time_s;
    double latitude;
    double longitude;
    double altitude_ft;
    double groundspeed_kt;
    double track_deg;
    double climb_ft_per_min;
    int id = 0;
    int callsign = 0;
  };

  void read_table(TextInput input);
  void read_json(TextInput input);
  /// Returns what is wrong with the row, if anything.
  std::optional<std::string> add(Row row, std::string_view id, std::string_view callsign);
  AircraftReport report_of(const Row& row) const;

  NameTable ids_;
  NameTable callsigns_;
  TimeSorter<Row> sorter_;
  std::vector<Row> rows_;
  std::int64_t incomplete_ = 0;
};

}  // namespace kdt
