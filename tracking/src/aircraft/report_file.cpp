#include "aircraft/report_file.h"

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "aircraft/flight.h"
#include "kdt_support/table_cells.h"
#include "tracks/columns.h"
#include "tracks/import_formats.h"
#include "tracks/json_stream.h"

namespace kdt {
namespace {

using Json = nlohmann::json;

/// Each distinct one is held in memory. Real ones have at most eight letters.
constexpr std::size_t longest_name_bytes = 100;

std::optional<double> unless_nan(double value) {
  return std::isnan(value) ? std::nullopt : std::optional(value);
}

/// Seconds since 1970 will not reach 1e11 for millennia, and milliseconds passed it in 1973. The
/// same holds for each finer unit.
double seconds_in(double stamp) {
  for (int unit = 0; unit < 3 && stamp >= 1e11; ++unit) stamp /= 1000;
  return stamp;
}

/// JSON counts milliseconds, but ten digits of them would be a date in the spring of 1970.
double seconds_in_json(double stamp) {
  return stamp >= 1e9 && stamp < 1e10 ? stamp : seconds_in(stamp / 1000);
}

std::string text_in(Json& record, const char* key) {
  const Json& value = record[key];
  if (value.is_string()) return value.get<std::string>();
  return value.is_number() ? value.dump() : std::string();
}

bool says_yes(std::string_view text) { return text.find_first_of("TtYy1") == 0; }

}  // namespace

ReportFile::ReportFile(std::span<const std::string> paths, const WarningHandler& warn) {
  for (const std::string& path : paths) read(path, warn ? warn : [](const std::string&) {});
  sorter_.finish();
}

void ReportFile::read(const std::string& path, const WarningHandler& warn) {
  TextInput input(path);
  const std::string name = input.name();
  const char first = first_character(input);
  if (first == '{') throw Error(name + ": the JSON must be an array of reports");
  tally_ = {};
  first == '[' ? read_json(std::move(input)) : read_table(std::move(input));
  // Receivers garble a few reports. So many mean a wrong column or unit.
  if (tally_.faulty > tally_.kept) {
    throw Error(fmt::format("{}; {} of {} reports are faulty", tally_.first_fault, tally_.faulty,
                            tally_.faulty + tally_.kept));
  }
  if (tally_.faulty > 0)
    warn(fmt::format("{}; faulty reports are left out: {}", tally_.first_fault, tally_.faulty));
  if (tally_.incomplete > 0)
    warn(
        fmt::format("{}: reports without an id, a time, a position or an altitude are left out: {}",
                    name, tally_.incomplete));
  if (tally_.kept == 0) warn(name + ": there are no aircraft in flight in it");
}

void ReportFile::try_to(const std::function<void()>& take) {
  try {
    take();
  } catch (const Error& error) {
    if (tally_.faulty++ == 0) tally_.first_fault = error.what();
  }
}

/// Receivers differ in the letter case of addresses. Of several spellings the one that sorts last
/// is shown, which is lower case, whatever the order of the rows.
int ReportFile::number_of_id(std::string_view id) {
  std::string lower(id);
  for (char& letter : lower) letter = std::tolower(static_cast<unsigned char>(letter));
  const int number = ids_.number_of(lower);
  spellings_.resize(ids_.size());
  if (id > spellings_[number]) spellings_[number] = id;
  return number;
}

std::optional<std::string> ReportFile::add(Row row, std::string_view id,
                                           std::string_view callsign) {
  id = trim_cell(id);
  if (id.empty() || std::isnan(row.time_s + row.latitude + row.longitude + row.altitude_ft)) {
    ++tally_.incomplete;
    return std::nullopt;
  }
  if (std::abs(row.time_s) > 1e14) return "the time cannot be read, or is out of range";
  if (std::max(id.size(), callsign.size()) > longest_name_bytes)
    return fmt::format("the id or callsign is longer than {} bytes", longest_name_bytes);
  if (auto fault = fault_of(report_of(row, id, callsign))) return fault;
  row.id = number_of_id(id);
  row.callsign = callsigns_.number_of(callsign.substr(0, callsign.find_last_not_of(' ') + 1));
  sorter_.add(row);
  ++tally_.kept;
  return std::nullopt;
}

void ReportFile::read_table(TextInput input) {
  TableReader table(std::move(input),
                    {.known_columns = {"time", "timestamp", "id", "icao24", "latitude", "longitude",
                                       "altitude", "lat", "lon"}});
  constexpr double foot_per_minute = metres_per_foot / 60;
  const NumberColumn time(table, table.column({"time", "timestamp"}), Quantity::time);
  const std::size_t id = table.column({"id", "icao24", "callsign"});
  const NumberColumn latitude(table, table.column({"latitude", "lat"}), Quantity::angle);
  const NumberColumn longitude(table, table.column({"longitude", "lon"}), Quantity::angle);
  const NumberColumn altitude(table, table.column({"altitude", "alt", "altitude_ft"}),
                              Quantity::length, metres_per_foot);
  const NumberColumn speed(table, table.find_column("groundspeed"), Quantity::speed, knot);
  const NumberColumn track(table, table.find_column("track"), Quantity::angle);
  const NumberColumn climb(table, table.find_column("vertical_rate"), Quantity::speed,
                           foot_per_minute);
  const auto callsign = table.find_column("callsign");
  const auto on_ground = table.find_column("onground");
  const auto read = [](const NumberColumn& column, double unit) {
    return column.optional_value().value_or(NAN) / unit;
  };
  const std::function take = [&] {
    if (on_ground && says_yes(table.text(*on_ground))) return;
    // Rounding takes off what the trip through metres adds, which would blur a limit in feet.
    const Row row{seconds_in(time.time_s()),
                  read(latitude, 1),
                  read(longitude, 1),
                  std::round(read(altitude, metres_per_foot) * 1e3) / 1e3,
                  read(speed, knot),
                  read(track, 1),
                  std::round(read(climb, foot_per_minute) * 1e3) / 1e3};
    if (const auto fault = add(row, table.text(id), callsign ? table.text(*callsign) : ""))
      table.fail(*fault);
  };
  while (table.next()) try_to(take);
}

void ReportFile::read_json(TextInput input) {
  std::int64_t count = 0;
  const auto fail = [&](std::string_view cause) {
    throw Error(fmt::format("{}: record {}: {}", input.name(), count, cause));
  };
  const auto take = [&](Json& record) {
    const auto number = [&](const char* key) -> double {
      const Json& value = record[key];
      if (!value.is_null() && !value.is_number()) fail(fmt::format("its {} is not a number", key));
      return value.is_null() ? NAN : value.get<double>();
    };
    const auto text = [&](const char* key) { return text_in(record, key); };
    if (record["onground"] == true || says_yes(text("onground"))) return;
    const double time_s = record["timestamp"].is_string()
                              ? parse_clock(text("timestamp")).value_or(HUGE_VAL)
                              : seconds_in_json(number("timestamp"));
    const Row row{time_s,
                  number("latitude"),
                  number("longitude"),
                  number("altitude"),
                  number("groundspeed"),
                  number("track"),
                  number("vertical_rate")};
    if (const auto fault =
            add(row, text(record.contains("icao24") ? "icao24" : "id"), text("callsign")))
      fail(*fault);
  };
  JsonStream json(input);
  // Each record is dropped once it is read, so the array is never in memory.
  const auto on_event = [&](int depth, Json::parse_event_t event, Json& parsed) {
    if (depth > 8) fail("it is nested too deeply");
    if (depth != 1) return true;
    if (event == Json::parse_event_t::object_end) {
      try_to([&] { take(parsed); });
      json.note_progress();
      return false;
    }
    ++count;
    if (event != Json::parse_event_t::object_start) fail("it is not an object");
    return true;
  };
  try {
    const Json emptied = Json::parse(json.stream(), on_event);
  } catch (const Json::exception&) {
    fail("the JSON is damaged or cut short here");
  }
}

AircraftReport ReportFile::report_of(const Row& row, std::string_view id,
                                     std::string_view callsign) {
  return {std::string(id),
          std::string(callsign),
          row.latitude,
          row.longitude,
          row.altitude_ft,
          unless_nan(row.groundspeed_kt),
          unless_nan(row.track_deg),
          unless_nan(row.climb_ft_per_min)};
}

bool ReportFile::next(double& time_s, std::vector<AircraftReport>& reports) {
  if (!sorter_.next(rows_, 0)) return false;
  time_s = rows_.front().time_s;
  // Receivers that overlap deliver a report twice. The fuller is kept, whatever the rows' order.
  std::ranges::sort(rows_, {}, [&](const Row& row) {
    const std::array motion{unless_nan(row.groundspeed_kt), unless_nan(row.track_deg),
                            unless_nan(row.climb_ft_per_min)};
    return std::tuple(std::string_view(spellings_[row.id]),
                      std::ranges::count(motion, std::optional<double>()), row.latitude,
                      row.longitude, row.altitude_ft, motion,
                      std::string_view(callsigns_[row.callsign]));
  });
  reports.clear();
  for (const Row& row : rows_) {
    if (reports.empty() || reports.back().id != spellings_[row.id])
      reports.push_back(report_of(row, spellings_[row.id], callsigns_[row.callsign]));
  }
  return true;
}

}  // namespace kdt
