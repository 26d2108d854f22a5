#pragma once

#include <span>
#include <string>
#include <vector>

#include "kdt/aircraft.h"
#include "kdt/error.h"
#include "kdt_support/text_input.h"
#include "tracks/time_sorter.h"

namespace kdt {

/// Reads aircraft reports, from tables or from JSON arrays of ADS-B records, and gives them in
/// time order. Reports from the ground, or that are incomplete or faulty, are left out.
class ReportFile {
 public:
  ReportFile(std::span<const std::string> paths, const WarningHandler& warn);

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

  /// Of the file that is being read.
  struct Tally {
    std::int64_t kept = 0;
    std::int64_t incomplete = 0;
    std::int64_t faulty = 0;
    std::string first_fault;
  };

  void read(const std::string& path, const WarningHandler& warn);
  /// Calls `take`, and leaves out its report if that throws Error.
  void try_to(const std::function<void()>& take);
  int number_of_id(std::string_view id);
  void read_table(TextInput input);
  void read_json(TextInput input);
  /// Returns what is wrong with the row, if anything.
  std::optional<std::string> add(Row row, std::string_view id, std::string_view callsign);
  static AircraftReport report_of(const Row& row, std::string_view id, std::string_view callsign);

  /// In lower case, and as they are shown.
  NameTable ids_;
  std::vector<std::string> spellings_;
  NameTable callsigns_;
  TimeSorter<Row> sorter_;
  std::vector<Row> rows_;
  Tally tally_;
};

}  // namespace kdt
