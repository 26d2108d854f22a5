#include <fmt/format.h>

#include "kdt/study.h"
#include "kdt_support/csv_writer.h"
#include "tracks/event_fields.h"

namespace kdt {
namespace {

constexpr int decimals = 3;

std::string route_text(const std::vector<std::string>& lines) {
  return fmt::to_string(fmt::join(lines, " > "));
}

}  // namespace

void write_events_csv(const std::vector<StudyRecording>& recordings, std::ostream& stream) {
  CsvWriter csv(stream, event_columns({"unit", "clock", "lines1", "lines2", "site", "recording"}));
  for (const StudyRecording& recording : recordings) {
    for (const StudyEvent& event : recording.events) {
      write_row(
          csv, event.record,
          {std::string(unit_name(recording.in_pixels)), event.clock ? event.clock->text() : "",
           route_text(event.lines1), route_text(event.lines2), recording.site, recording.name},
          decimals);
    }
  }
}

void write_counts_csv(const StudySummary& summary, std::ostream& stream) {
  CsvWriter csv(stream,
                {"by", "name", "road_users", "conflicts", "per_1000", "rightwards", "leftwards"});
  const auto start_row = [&](std::string_view by, const StudyCount& count) -> CsvWriter& {
    csv.text(by).text(count.name).integer(count.road_users).integer(count.conflicts);
    return csv.number(count.per_thousand(), decimals);
  };
  const auto write = [&](std::string_view by, const auto& counts) {
    for (const StudyCount& count : counts) start_row(by, count).text("").text("").end_row();
  };
  write("all", std::array{summary.total});
  write("type", summary.by_type);
  write("class", summary.by_class);
  write("site", summary.by_site);
  for (const LineCount& line : summary.by_line)
    start_row("line", line).integer(line.rightwards).integer(line.leftwards).end_row();
  write("quarter_hour", summary.by_quarter_hour);
  for (const auto& [measure, histogram] : {std::pair("ttc", summary.ttc), {"pet", summary.pet}}) {
    double from_s = 0;
    for (const std::int64_t count : histogram.counts) {
      csv.text(measure).text(fmt::format("{} to {} s", from_s, from_s + histogram.step_s));
      csv.text("").integer(count).text("").text("").text("").end_row();
      from_s += histogram.step_s;
    }
  }
}

}  // namespace kdt
