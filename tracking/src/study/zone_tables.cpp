#include "study/zone_tables.h"

#include <algorithm>

#include "study/conventions.h"
#include "study/merged_table.h"
#include "tracks/event_fields.h"

namespace kdt::study {
namespace {

constexpr int time_decimals = 3;

}  // namespace

void write_visits(const Recordings& recordings, bool several_sites, TableSink& table) {
  const MergedTable rows(recordings, table,
                         {"zone", "id", "class", "enter", "leave", "stopped_s", "clock"});
  for (const StudyRecording& recording : recordings) {
    for (const auto& [zone, id, class_name, enter_s, leave_s, stopped_s] : recording.visits) {
      table.text(zone_label(recording, zone, several_sites)).text(id).text(class_name);
      for (const double seconds : {enter_s, leave_s, stopped_s})
        table.number(seconds, time_decimals);
      table.text(clock_text(recording, enter_s));
      rows.end_row(recording);
    }
  }
}

void write_queues(const Recordings& recordings, bool several_sites, TableSink& table) {
  const MergedTable rows(
      recordings, table,
      {"time", "clock", "zone", "road_users", "standing", "queue_m", "at_edge", "fills_zone"});
  for (const StudyRecording& recording : recordings) {
    // The zones of a recording share their recorded seconds.
    std::vector<std::size_t> places(recording.zones.size());
    for (std::uint32_t second = 0, next = 0; second != UINT32_MAX; second = next) {
      const double time_s = recording.queue_start_s + second;
      const std::string clock = clock_text(recording, time_s);
      next = UINT32_MAX;
      for (std::size_t zone = 0; zone < places.size(); ++zone) {
        const std::vector<QueueStep>& steps = recording.zones[zone].queue;
        std::size_t& place = places[zone];
        while (place + 1 < steps.size() && steps[place + 1].second <= second) ++place;
        if (place + 1 >= steps.size()) continue;
        const QueueStep& step = steps[place];
        next = std::min(next, step.is_recorded ? second + 1 : steps[place + 1].second);
        if (!step.is_recorded) continue;
        table.number(time_s, 0).text(clock).text(zone_label(recording, zone, several_sites));
        table.count(step.road_users).count(step.standing);
        table.number(recording.in_pixels ? NAN : step.queue_dm / decimetres_a_metre, 1);
        table.count(step.at_edge).count(step.fills_zone);
        rows.end_row(recording);
      }
    }
  }
}

void write_incidents(const Recordings& recordings, bool several_sites, TableSink& table) {
  const MergedTable rows(recordings, table,
                         {"time", "clock", "type", "zone", "id", "class", "x", "y", "unit",
                          "speed_kmh", "event_id", "verdict", "note"});
  for (const StudyRecording& recording : recordings) {
    for (const StudyIncident& incident : recording.incidents) {
      table.number(incident.time_s, time_decimals).text(clock_text(recording, incident.time_s));
      table.text(name_of(incident.type)).text(zone_label(recording, incident.zone, several_sites));
      table.text(incident.user_id).text(incident.class_name);
      table.number(incident.position.x, 2).number(incident.position.y, 2);
      table.text(unit_name(recording.in_pixels)).number(incident.speed_kmh, 1);
      table.text(incident.id).text(verdict_name(incident.verdict)).text(incident.note);
      rows.end_row(recording);
    }
  }
}

void write_zone_quarters(const StudySummary& summary, TableSink& table) {
  table.begin({"quarter_hour", "zone", "visits", "mean_wait_s", "longest_wait_s", "p95_queue_m",
               "longest_queue_m", "recorded_s", "at_edge_s", "fills_zone_s"});
  for (const ZoneQuarter& row : summary.zones) {
    table.text(row.quarter_hour).text(row.zone).count(row.visits);
    for (const auto& value :
         {row.mean_wait_s, row.longest_wait_s, row.p95_queue_m, row.longest_queue_m})
      table.number(value, 1);
    table.count(row.recorded_s).count(row.at_edge_s).count(row.fills_zone_s).end_row();
  }
}

}  // namespace kdt::study
