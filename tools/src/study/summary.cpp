#include "study/summary.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include <boost/math/special_functions/beta.hpp>
#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "core/csv_writer.h"
#include "study/recorder.h"

namespace kdt::study {
namespace {

constexpr double histogram_step_s = 0.25;
constexpr int histogram_bins_at_most = 40;

struct Count {
  std::int64_t road_users = 0;
  std::int64_t conflicts = 0;
};

Json per_thousand(std::int64_t conflicts, std::int64_t road_users) {
  return road_users > 0 ? Json(1000.0 * conflicts / road_users) : Json();
}

Json row(const std::string& name, const Count& count) {
  return {{"name", name},
          {"road_users", count.road_users},
          {"conflicts", count.conflicts},
          {"per_1000", per_thousand(count.conflicts, count.road_users)}};
}

Json rows(const std::map<std::string, Count>& counts) {
  Json list = Json::array();
  for (const auto& [name, count] : counts) list.push_back(row(name, count));
  return list;
}

/// Of the values below each recording's own threshold.
Json histogram(const Json& recordings, const std::string& measure) {
  std::vector<std::int64_t> counts(1);
  const auto bin_of = [](double seconds) {
    return static_cast<std::size_t>(
        std::clamp(seconds / histogram_step_s, 0.0, histogram_bins_at_most - 1.0));
  };
  for (const Json& recording : recordings) {
    const double limit_s = recording.at(measure + "_limit");
    counts.resize(std::max(counts.size(), bin_of(limit_s - 1e-9) + 1));
    for (const Json& event : recording.at("events")) {
      const Json& value = event.at(measure);
      if (!value.is_null() && value <= limit_s)
        ++counts[bin_of(std::min(value.get<double>(), limit_s - 1e-9))];
    }
  }
  return {{"step", histogram_step_s}, {"counts", counts}};
}

Json by_type(const Json& recordings, std::int64_t road_users) {
  Json list = Json::array();
  for (const auto type :
       {ConflictType::rear_end, ConflictType::lane_change, ConflictType::crossing}) {
    Count count{road_users};
    for (const Json& recording : recordings) {
      for (const Json& event : recording.at("events"))
        count.conflicts += event.at("type") == name_of(type);
    }
    list.push_back(row(std::string(name_of(type)), count));
  }
  return list;
}

Json by_class(const Json& recordings) {
  std::map<std::string, Count> counts;
  for (const Json& recording : recordings) {
    for (const auto& [name, users] : recording.at("classes").items())
      counts[name].road_users += users.get<int>();
    for (const Json& event : recording.at("events")) {
      for (const std::string& name :
           std::set<std::string>{event.at("class1"), event.at("class2")}) {
        ++counts[name.empty() ? "unclassified" : name].conflicts;
      }
    }
  }
  return rows(counts);
}

Json by_site(const Json& recordings) {
  std::map<std::string, Count> counts;
  for (const Json& recording : recordings) {
    Count& count = counts[recording.at("site")];
    count.road_users += recording.at("road_users").get<int>();
    count.conflicts += std::ssize(recording.at("events"));
  }
  return rows(counts);
}

/// A conflict counts for each line that either of its road users crossed.
Json by_line(const Json& recordings, bool several_sites) {
  std::map<std::string, Count> counts;
  std::map<std::string, std::int64_t> rightwards;
  for (const Json& recording : recordings) {
    const std::string prefix = several_sites ? recording.at("site").get<std::string>() + ": " : "";
    for (const Json& line : recording.at("lines")) {
      const std::string name = prefix + line.at("name").get<std::string>();
      rightwards[name] += line.at("rightwards").get<int>();
      counts[name].road_users += line.at("rightwards").get<int>();
      counts[name].road_users += line.at("leftwards").get<int>();
    }
    for (const Json& event : recording.at("events")) {
      auto names = event.at("lines1").get<std::set<std::string>>();
      names.merge(event.at("lines2").get<std::set<std::string>>());
      for (const std::string& name : names) ++counts[prefix + name].conflicts;
    }
  }
  Json list = rows(counts);
  for (Json& line : list) {
    line["rightwards"] = rightwards[line["name"]];
    line["leftwards"] = counts[line["name"]].road_users - rightwards[line["name"]];
  }
  return list;
}

/// If some recordings have a clock, those without are left out: they cannot be placed.
Json by_quarter_hour(const Json& recordings, bool clocked) {
  const bool dated = std::ranges::all_of(recordings, [](const Json& recording) {
    return recording.at("dated") == true || recording.at("start_time").is_null();
  });
  constexpr std::int64_t bins_a_day = 96;
  const auto fold = [&](std::int64_t bin) { return clocked && !dated ? bin % bins_a_day : bin; };
  std::map<std::int64_t, Count> counts;
  for (const Json& recording : recordings) {
    if (clocked && recording.at("start_time").is_null()) continue;
    for (const Json& bin : recording.at("users_by_bin"))
      counts[fold(bin.at(0))].road_users += bin.at(1).get<int>();
    for (const Json& event : recording.at("events")) ++counts[fold(event.at("bin"))].conflicts;
  }
  Json list = Json::array();
  for (const auto& [bin, count] : counts) {
    std::string name = ClockTime{.has_date = dated}.text(bin * bin_s);
    name.resize(name.size() - std::string_view(":00").size());
    list.push_back(row(clocked ? name : fmt::format("+{}:{:02}", bin / 4, bin % 4 * 15), count));
    list.back()["bin"] = bin;
  }
  return list;
}

void write_cell(CsvWriter& csv, const Json& value) {
  if (value.is_number()) {
    csv.number(value.get<double>(), 3);
  } else if (value.is_array()) {
    csv.text(fmt::to_string(fmt::join(value.get<std::vector<std::string>>(), " > ")));
  } else {
    csv.text(value.is_null() ? "" : value.get<std::string>());
  }
}

}  // namespace

Json summarise(const Json& recordings) {
  Count total;
  double duration_s = 0;
  std::size_t clocked = 0;
  std::set<std::string> limits;
  for (const Json& recording : recordings) {
    total.road_users += recording.at("road_users").get<int>();
    total.conflicts += std::ssize(recording.at("events"));
    duration_s += recording.at("duration").get<double>();
    clocked += !recording.at("start_time").is_null();
    limits.insert(fmt::format("TTC under {} s or PET under {} s",
                              recording.at("ttc_limit").get<double>(),
                              recording.at("pet_limit").get<double>()));
  }
  const Json sites = by_site(recordings);
  return {{"recordings", recordings.size()},
          {"recordings_with_clock", clocked},
          {"duration", duration_s},
          {"thresholds", limits},
          {"road_users", total.road_users},
          {"conflicts", total.conflicts},
          {"per_1000", per_thousand(total.conflicts, total.road_users)},
          {"by_type", by_type(recordings, total.road_users)},
          {"by_class", by_class(recordings)},
          {"by_site", sites},
          {"by_line", by_line(recordings, sites.size() > 1)},
          {"by_quarter_hour", by_quarter_hour(recordings, clocked > 0)},
          {"ttc", histogram(recordings, "ttc")},
          {"pet", histogram(recordings, "pet")}};
}

// Of two Poisson counts with a given sum, each is binomial. Clopper and Pearson's interval for that
// share holds for the small counts of most studies, and for a count of zero.
Json compare_summaries(const Json& before, const Json& after) {
  Json change{{"same_thresholds", before.at("thresholds") == after.at("thresholds")},
              {"ratio", nullptr},
              {"ratio_low", nullptr},
              {"ratio_high", nullptr}};
  if (before.at("per_1000").is_null() || after.at("per_1000").is_null()) return change;
  const double count_before = before.at("conflicts");
  const double count_after = after.at("conflicts");
  if (count_before + count_after == 0) return change;
  const double exposure =
      before.at("road_users").get<double>() / after.at("road_users").get<double>();
  const auto ratio_of = [&](double share) { return exposure * share / (1 - share); };
  constexpr double tail = 0.025;
  change["ratio_low"] =
      count_after > 0 ? ratio_of(boost::math::ibeta_inv(count_after, count_before + 1, tail)) : 0;
  if (count_before == 0) return change;
  change["ratio"] = exposure * count_after / count_before;
  change["ratio_high"] = ratio_of(boost::math::ibeta_inv(count_after + 1, count_before, 1 - tail));
  return change;
}

void write_events_csv(const Json& recordings, std::ostream& stream) {
  // Those of kdt conflicts come first.
  const std::vector<std::string> columns{"id1",    "id2",    "start",  "end",      "time", "x",
                                         "y",      "type",   "ttc",    "pet",      "drac", "class1",
                                         "class2", "speed1", "speed2", "angle",    "unit", "clock",
                                         "lines1", "lines2", "site",   "recording"};
  CsvWriter csv(stream, columns);
  for (const Json& recording : recordings) {
    for (const Json& event : recording.at("events")) {
      for (const std::string& column : columns) {
        const bool is_shared = column == "unit" || column == "site";
        write_cell(csv, column == "recording" ? recording.at("name")
                                              : (is_shared ? recording : event).at(column));
      }
      csv.end_row();
    }
  }
}

void write_counts_csv(const Json& summary, std::ostream& stream) {
  const std::vector<std::string> columns{"by",       "name",       "road_users", "conflicts",
                                         "per_1000", "rightwards", "leftwards"};
  CsvWriter csv(stream, columns);
  const auto write = [&](const std::string& by, const Json& count) {
    csv.text(by);
    for (std::size_t i = 1; i < columns.size(); ++i)
      write_cell(csv, count.value(columns[i], Json()));
    csv.end_row();
  };
  write("all", summary);
  for (const std::string by : {"type", "class", "site", "line", "quarter_hour"}) {
    for (const Json& count : summary.at("by_" + by)) write(by, count);
  }
  for (const char* measure : {"ttc", "pet"}) {
    double from_s = 0;
    for (const Json& count : summary.at(measure).at("counts")) {
      write(measure, {{"name", fmt::format("{} to {} s", from_s, from_s + histogram_step_s)},
                      {"conflicts", count}});
      from_s += histogram_step_s;
    }
  }
}

}  // namespace kdt::study
