#include <algorithm>
#include <filesystem>

#include <fmt/format.h>

#include "kdt/study.h"
#include "kdt_support/csv_writer.h"
#include "kdt_support/output_file.h"
#include "study/conventions.h"
#include "study/merged_table.h"
#include "study/summary_parts.h"
#include "study/workbook.h"
#include "study/zone_tables.h"
#include "tracks/event_fields.h"

namespace kdt {
namespace {

using namespace study;

constexpr int decimals = 3;
constexpr int speed_decimals = 1;

class CsvSink final : public TableSink {
 public:
  explicit CsvSink(std::ostream& stream) : csv_(stream, {}) {}

  void begin(const std::vector<std::string>& columns) override {
    for (const std::string& column : columns) csv_.text(column);
    end_row();
  }
  TableSink& text(std::string_view value) override {
    csv_.text(value);
    return *this;
  }
  TableSink& number(std::optional<double> value, int places) override {
    csv_.number(value, places);
    return *this;
  }
  void end_row() override { csv_.end_row(); }

 private:
  CsvWriter csv_;
};

std::string route_text(const std::vector<std::string>& lines) {
  return fmt::to_string(fmt::join(lines, " > "));
}

void write_fields(const EventRecord& record, bool appended, TableSink& table) {
  visit_fields(record, [&]<class Value>(EventField field, const Value& value) {
    if (field.is_appended != appended) return;
    if constexpr (std::is_same_v<Value, std::string>) {
      table.text(value);
    } else if constexpr (std::is_same_v<Value, ConflictType>) {
      table.text(name_of(value));
    } else {
      table.number(value, std::max(field.decimals, decimals));
    }
  });
}

void write_events(const Recordings& recordings, TableSink& table) {
  std::vector<std::string> columns =
      event_columns({"unit", "clock", "lines1", "lines2", "site", "recording", "event_id"});
  columns.insert(columns.end(), {"movement1", "movement2", "verdict", "note", "in_sight_s",
                                 "hidden_by", "hidden_by_class"});
  table.begin(columns);
  for (const StudyRecording& recording : recordings) {
    for (const StudyEvent& event : recording.events) {
      write_fields(event.record, false, table);
      table.text(unit_name(recording.in_pixels)).text(event.clock ? event.clock->text() : "");
      table.text(route_text(event.lines1)).text(route_text(event.lines2));
      table.text(recording.site).text(recording.name).text(event.id);
      write_fields(event.record, true, table);
      table.text(event.movement1).text(event.movement2);
      table.text(verdict_name(event.verdict)).text(event.note);
      table.number(event.in_sight_s, decimals).text(event.hidden_by);
      table.text(event.hidden_by_class).end_row();
    }
  }
}

void write_counts(const StudySummary& summary, TableSink& table) {
  table.begin({"by", "name", "road_users", "conflicts", "per_1000", "rightwards", "leftwards"});
  const auto start_row = [&](std::string_view by, const StudyCount& count) -> TableSink& {
    table.text(by).text(count.name).count(count.road_users).count(count.conflicts);
    return table.number(count.per_thousand(), decimals);
  };
  const auto write = [&](std::string_view by, const auto& counts) {
    for (const StudyCount& count : counts) start_row(by, count).text("").text("").end_row();
  };
  write("all", std::array{summary.total});
  write("type", summary.by_type);
  write("class", summary.by_class);
  write("site", summary.by_site);
  for (const LineCount& line : summary.by_line)
    start_row("line", line).count(line.rightwards).count(line.leftwards).end_row();
  write("quarter_hour", summary.by_quarter_hour);
  for (const auto& [measure, histogram] : {std::pair("ttc", summary.ttc), {"pet", summary.pet}}) {
    double from_s = 0;
    for (const std::int64_t count : histogram.counts) {
      table.text(measure).text(fmt::format("{} to {} s", from_s, from_s + histogram.step_s));
      table.text("").count(count).text("").text("").text("").end_row();
      from_s += histogram.step_s;
    }
  }
}

void write_crossings(const Recordings& recordings, bool several_sites, TableSink& table) {
  const MergedTable rows(recordings, table,
                         {"time", "clock", "id", "class", "line", "direction", "speed_kmh"});
  for (const StudyRecording& recording : recordings) {
    std::multimap<double, std::pair<const StudyJourney*, const StudyCrossing*>> by_time;
    for (const StudyJourney& journey : recording.journeys) {
      for (const StudyCrossing& crossing : journey.crossings)
        by_time.insert({crossing.time_s, {&journey, &crossing}});
    }
    for (const auto& [time_s, entry] : by_time) {
      const auto [journey, crossing] = entry;
      table.number(time_s, decimals);
      table.text(clock_text(recording, time_s));
      table.text(journey->user_id).text(journey->class_name);
      table.text(line_label(recording, crossing->line, several_sites));
      table.text(direction_name(crossing->rightwards)).number(crossing->speed_kmh, speed_decimals);
      rows.end_row(recording);
    }
  }
}

void write_movements(const StudySummary& summary, TableSink& table) {
  table.begin({"quarter_hour", "from", "to", "class", "road_users"});
  for (const auto& [quarter_hour, from, to, class_name, road_users] : summary.movements)
    table.text(quarter_hour).text(from).text(to).text(class_name).count(road_users).end_row();
}

void write_speeds(const StudySummary& summary, TableSink& table) {
  table.begin(
      {"line", "direction", "class", "road_users", "mean_kmh", "p50_kmh", "p85_kmh", "error_kmh"});
  for (const LineSpeeds& row : summary.speeds) {
    table.text(row.line).text(row.direction).text(row.class_name).count(row.road_users);
    for (const double speed_kmh : {row.mean_kmh, row.p50_kmh, row.p85_kmh})
      table.number(speed_kmh, speed_decimals);
    table.number(row.mean_kmh * row.scale_error.value_or(NAN), speed_decimals).end_row();
  }
}

void write_speed_histograms(const StudySummary& summary, TableSink& table) {
  table.begin({"line", "direction", "class", "from_kmh", "road_users"});
  for (const LineSpeeds& row : summary.speeds) {
    for (std::size_t step = 0; step < row.histogram.size(); ++step) {
      if (row.histogram[step] == 0) continue;
      table.text(row.line).text(row.direction).text(row.class_name);
      table.number(static_cast<double>(step) * LineSpeeds::step_kmh, 0);
      table.count(row.histogram[step]).end_row();
    }
  }
}

/// What the reader of the workbook would otherwise need the page for.
void write_about(const Study& study, const StudySummary& summary, TableSink& table) {
  table.begin({"item", "value"});
  const auto say = [&](std::string_view item, const std::string& value) {
    if (!value.empty()) table.text(item).text(value).end_row();
  };
  say("Title", study.heading.title);
  say("Client", study.heading.client);
  say("Author", study.heading.author);
  say("Notes", study.heading.notes);
  table.text("Hours recorded").number(summary.duration_s / 3600, decimals).end_row();
  table.text("Road users").count(summary.total.road_users).end_row();
  table.text("Conflicts").count(summary.total.conflicts).end_row();
  table.text("Impacts among them").count(summary.impacts).end_row();
  table.text("Events confirmed").count(summary.confirmed).end_row();
  table.text("Events rejected").count(summary.rejected).end_row();
  for (const std::string& thresholds : summary.thresholds) say("A conflict has", thresholds);
  for (const PeakHour& peak : summary.peak_hours) {
    say("Peak hour", fmt::format("{}: from {}, with {} road users in {:.0f} minutes recorded",
                                 peak.site, peak.name, peak.road_users, peak.recorded_s / 60));
  }
  for (const auto& [type, count] : summary.incidents)
    table.text(fmt::format("Incidents: {}", name_of(type))).count(count).end_row();
  if (const std::optional<double> error = summary.scale_error) {
    say("Scale", fmt::format("Estimated from the traffic: lengths and speeds may be off by {:.0f}%",
                             100 * *error));
  }
  for (const std::string& missing : study.missing) say("Not included", missing);
}

}  // namespace

void write_events_csv(const std::vector<StudyRecording>& recordings, std::ostream& stream) {
  CsvSink csv(stream);
  write_events(recordings, csv);
}

void write_counts_csv(const StudySummary& summary, std::ostream& stream) {
  CsvSink csv(stream);
  write_counts(summary, csv);
}

void write_study_tables(const Study& study, const std::string& folder) {
  const StudySummary summary = summarise(study.recordings);
  Workbook book(folder, "study.xlsx", study.heading);
  write_about(study, summary, book.sheet("about"));
  const auto write = [&](const std::string& name, const std::function<void(TableSink&)>& table) {
    OutputFile file(std::filesystem::path(folder) / (name + ".csv"), {.replace = true});
    CsvSink csv(file.stream());
    table(csv);
    file.commit();
    table(book.sheet(name));
  };
  write("events", [&](TableSink& table) { write_events(study.recordings, table); });
  write("counts", [&](TableSink& table) { write_counts(summary, table); });
  write("crossings", [&](TableSink& table) {
    write_crossings(study.recordings, summary.by_site.size() > 1, table);
  });
  write("movements", [&](TableSink& table) { write_movements(summary, table); });
  write("speeds", [&](TableSink& table) { write_speeds(summary, table); });
  write("speed_histograms", [&](TableSink& table) { write_speed_histograms(summary, table); });
  if (std::ranges::any_of(study.recordings, [](const auto& one) { return !one.zones.empty(); })) {
    const bool several_sites = summary.by_site.size() > 1;
    write("zones", [&](TableSink& table) { write_zone_quarters(summary, table); });
    write("incidents",
          [&](TableSink& table) { write_incidents(study.recordings, several_sites, table); });
    write("visits",
          [&](TableSink& table) { write_visits(study.recordings, several_sites, table); });
    write("queues",
          [&](TableSink& table) { write_queues(study.recordings, several_sites, table); });
  }
  book.close();
}

}  // namespace kdt
