#include <algorithm>
#include <set>
#include <sstream>

#include <fmt/core.h>

#include "kdt/study.h"
#include "kdt_support/unicode.h"
#include "study/conventions.h"
#include "tracks/event_fields.h"

namespace kdt {
namespace {

template <class Items, class Describe>
Json list_of(const Items& items, Describe describe) {
  Json list = Json::array();
  for (const auto& item : items) list.push_back(describe(item));
  return list;
}

std::int64_t whole(double value) { return std::llround(std::clamp(value, -1e15, 1e15)); }
Json point_json(Point point) { return {whole(point.x), whole(point.y)}; }

Json clock_json(const std::optional<ClockTime>& clock) {
  return clock ? Json(clock->text()) : Json();
}

Json step_json(const ReplayStep& step) {
  Json values = Json::array({rounded(step.offset_s, 100)});
  for (const auto& corners : {step.first, step.second}) {
    for (const Point corner : corners)
      values.insert(values.end(), {whole(corner.x), whole(corner.y)});
  }
  return values;
}

/// For an event or an incident.
void add_playing(const auto& subject, Json& json) {
  if (!subject.export_command.empty()) json["export_command"] = subject.export_command;
  json["replay"] = list_of(subject.replay, step_json);
  if (const std::optional<EventClip>& clip = subject.clip) {
    json.update({{"picture", clip->picture},
                 {"clip", clip->video},
                 {"clip_start", clip->start_s},
                 {"clip_marked", clip->marked}});
  }
}

/// The page counts an earlier study's events, and neither lists nor plays them.
Json study_event_json(const StudyEvent& event, bool whole_study) {
  Json json = event_json(event.record);
  json.update({{"clock", clock_json(event.clock)},
               {"bin", event.quarter_hour},
               {"lines1", event.lines1},
               {"lines2", event.lines2},
               {"spot", point_json(event.spot)},
               {"event_id", event.id},
               {"movement1", event.movement1},
               {"movement2", event.movement2},
               {"verdict", study::verdict_name(event.verdict)},
               {"note", event.note},
               {"in_sight_s", or_null(event.in_sight_s)},
               {"hidden_by", event.hidden_by},
               {"hidden_by_class", event.hidden_by_class}});
  if (whole_study) add_playing(event, json);
  return json;
}

Json incident_json(const StudyIncident& incident, bool whole_study) {
  Json json{{"time", incident.time_s},
            {"type", name_of(incident.type)},
            {"zone", incident.zone},
            {"user", incident.user_id},
            {"class", incident.class_name},
            {"x", incident.position.x},
            {"y", incident.position.y},
            {"speed_kmh", or_null(incident.speed_kmh)},
            {"spot", point_json(incident.spot)},
            {"event_id", incident.id},
            {"verdict", study::verdict_name(incident.verdict)},
            {"note", incident.note}};
  if (whole_study) add_playing(incident, json);
  return json;
}

Json journey_json(const StudyJourney& journey, bool whole_study) {
  const auto crossing_json = [](const StudyCrossing& crossing) -> Json {
    return {crossing.time_s, crossing.line, crossing.rightwards, or_null(crossing.speed_kmh),
            crossing.along};
  };
  const Box& box = journey.box;
  Json json{{"id", journey.id},
            {"user", journey.user_id},
            {"class", journey.class_name},
            {"bin", journey.quarter_hour},
            {"box", {whole(box.left), whole(box.top), whole(box.right), whole(box.bottom)}},
            {"crossings", list_of(journey.crossings, crossing_json)}};
  if (whole_study && !journey.picture.empty()) json["picture"] = journey.picture;
  if (journey.corrected) json["corrected"] = true;
  return json;
}

Json cell_json(const StudyCell& cell) {
  return {cell.column, cell.row, cell.visits, cell.poor_visits};
}

Json view_json(const StudyView& view, bool with_backdrop) {
  const auto path_json = [](const std::vector<Point>& path) { return list_of(path, point_json); };
  const auto line_json = [](const CountingLine& line) -> Json {
    return {{"name", line.name}, {"from", point_json(line.from)}, {"to", point_json(line.to)}};
  };
  Json json{{"width", view.width},
            {"height", view.height},
            {"paths", with_backdrop ? list_of(view.paths, path_json) : Json::array()},
            {"lines", list_of(view.lines, line_json)},
            {"plan_lines", list_of(view.plan_lines, line_json)}};
  if (view.units_per_metre) json["units_a_metre"] = *view.units_per_metre;
  if (view.pixel_aspect) json["pixel_aspect"] = *view.pixel_aspect;
  if (with_backdrop && !view.image.empty()) json["image"] = view.image;
  return json;
}

/// Without its events and journeys.
Json recording_json(const StudyRecording& recording, bool with_backdrop) {
  const auto line_json = [](const LineCrossings& line) -> Json {
    return {{"name", line.name}, {"rightwards", line.rightwards}, {"leftwards", line.leftwards}};
  };
  const auto setting_json = [](const StudySetting& setting) -> Json {
    return {{"option", setting.option},
            {"value", setting.value},
            {"given", setting.given},
            {"meaning", setting.meaning}};
  };
  const auto gap_json = [](const TimeSpan& gap) -> Json { return {gap.from_s, gap.to_s}; };
  const std::optional<ClockTime>& start = recording.start;
  Json json{
      {"name", recording.name},
      {"unit", unit_name(recording.in_pixels)},
      {"ttc_limit", recording.ttc_limit_s},
      {"pet_limit", recording.pet_limit_s},
      {"start_time", clock_json(start)},
      {"zone", start ? start->zone_text() : ""},
      {"dated", start && start->has_date},
      {"duration", recording.duration_s},
      {"road_users", recording.road_users},
      {"classes", recording.users_by_class},
      {"users_by_bin", recording.users_by_quarter_hour},
      {"lines", list_of(recording.lines, line_json)},
      {"view", view_json(recording.view, with_backdrop)},
      {"site", recording.site},
      {"settings", list_of(recording.settings, setting_json)},
      {"fingerprint", recording.fingerprint},
      {"origin", recording.origin_s},
      {"start_fraction", start ? rounded(start->seconds - std::floor(start->seconds), 1e6) : 0},
      {"gaps", list_of(recording.gaps, gap_json)},
      {"turns", recording.turns},
      {"cell_size", recording.cell_size},
      {"cells", list_of(recording.cells, cell_json)}};
  if (const auto& accuracy = recording.accuracy) {
    json["accuracy"] = {
        {"points", accuracy->points}, {"mean", accuracy->mean_m}, {"worst", accuracy->worst_m}};
  }
  if (recording.scale_error) json["scale_error"] = *recording.scale_error;
  if (!recording.zones.empty()) json["queue_start"] = recording.queue_start_s;
  return json;
}

/// Names come from file systems and command lines, which have any bytes.
void make_utf8(Json& json) {
  if (json.is_string()) {
    auto& text = json.get_ref<std::string&>();
    if (!is_utf8(text)) text = as_utf8(text);
  } else if (json.is_structured()) {
    for (Json& part : json) make_utf8(part);
  }
}

std::string compact(Json json) {
  make_utf8(json);
  std::string text = json_text(json, -1);
  text.pop_back();
  return text;
}

void write_open_object(Json object, std::ostream& stream) {
  std::string members = compact(std::move(object));
  members.pop_back();
  stream << members;
}

/// Adds a list to an open object. Only one of its items is JSON in memory at a time.
template <class Items, class Write>
void write_list(const char* key, const Items& items, std::ostream& stream, Write write) {
  stream << ",\"" << key << "\":[";
  for (const auto& item : items) {
    if (&item != items.data()) stream << ',';
    write(item);
  }
  stream << ']';
}

/// Its steps are five numbers each, in one list.
void write_zone(const StudyZone& zone, std::ostream& stream) {
  write_open_object({{"name", zone.name}, {"polygon", list_of(zone.polygon, point_json)}}, stream);
  write_list("queue", zone.queue, stream, [&](const QueueStep& step) {
    stream << fmt::format("{},{},{},{},{}", step.second, step.road_users, step.standing,
                          step.queue_dm, study::flags_of(step));
  });
  stream << '}';
}

void write_zones(const StudyRecording& recording, bool whole_study, std::ostream& stream) {
  write_list("zones", recording.zones, stream,
             [&](const StudyZone& zone) { write_zone(zone, stream); });
  write_list("incidents", recording.incidents, stream, [&](const StudyIncident& incident) {
    stream << compact(incident_json(incident, whole_study));
  });
  if (!whole_study) return;
  write_list("visits", recording.visits, stream, [&](const ZoneVisit& visit) {
    stream << compact({visit.zone, visit.user_id, visit.class_name, visit.enter_s, visit.leave_s,
                       visit.stopped_s});
  });
}

/// Writes the object's members and then "recordings". The object is left open.
void write_with_recordings(const Json& object, const std::vector<StudyRecording>& recordings,
                           bool whole_study, std::ostream& stream) {
  write_open_object(object, stream);
  // A picture or plan is needed only once for each site.
  std::set<std::string> sites;
  write_list("recordings", recordings, stream, [&](const StudyRecording& recording) {
    write_open_object(recording_json(recording, sites.insert(recording.site).second), stream);
    write_list("events", recording.events, stream, [&](const StudyEvent& event) {
      stream << compact(study_event_json(event, whole_study));
    });
    write_list("journeys", recording.journeys, stream, [&](const StudyJourney& journey) {
      stream << compact(journey_json(journey, whole_study));
    });
    if (!recording.zones.empty()) write_zones(recording, whole_study, stream);
    stream << '}';
  });
}

Json count_json(const StudyCount& count) {
  return {{"name", count.name},
          {"road_users", count.road_users},
          {"conflicts", count.conflicts},
          {"per_1000", or_null(count.per_thousand())}};
}

Json summary_json(const StudySummary& summary) {
  const auto line_json = [](const LineCount& line) {
    Json json = count_json(line);
    json.update({{"rightwards", line.rightwards}, {"leftwards", line.leftwards}});
    return json;
  };
  const auto quarter_json = [](const QuarterHourCount& count) {
    Json json = count_json(count);
    json["bin"] = count.quarter_hour;
    return json;
  };
  const auto histogram_json = [](const Histogram& histogram) -> Json {
    return {{"step", histogram.step_s}, {"counts", histogram.counts}};
  };
  const auto peak_json = [](const PeakHour& peak) -> Json {
    return {{"site", peak.site},
            {"name", peak.name},
            {"bin", peak.quarter_hour},
            {"road_users", peak.road_users},
            {"recorded", rounded(peak.recorded_s)}};
  };
  const auto area_json = [](const PoorArea& area) -> Json {
    return {{"site", area.site},
            {"share", rounded(area.share)},
            {"cell_size", area.cell_size},
            {"cells", list_of(area.cells, cell_json)}};
  };
  const auto zone_json = [](const ZoneQuarter& row) -> Json {
    const auto tenths = [](std::optional<double> value) {
      return value ? Json(rounded(*value, 10)) : Json();
    };
    return {{"quarter_hour", row.quarter_hour},
            {"zone", row.zone},
            {"visits", row.visits},
            {"mean_wait", tenths(row.mean_wait_s)},
            {"longest_wait", tenths(row.longest_wait_s)},
            {"p95_queue", tenths(row.p95_queue_m)},
            {"longest_queue", tenths(row.longest_queue_m)},
            {"recorded", row.recorded_s},
            {"at_edge", row.at_edge_s},
            {"fills_zone", row.fills_zone_s}};
  };
  return {{"recordings", summary.recordings},
          {"recordings_with_clock", summary.recordings_with_clock},
          {"duration", summary.duration_s},
          {"thresholds", summary.thresholds},
          {"road_users", summary.total.road_users},
          {"conflicts", summary.total.conflicts},
          {"per_1000", or_null(summary.total.per_thousand())},
          {"by_type", list_of(summary.by_type, count_json)},
          {"by_class", list_of(summary.by_class, count_json)},
          {"by_site", list_of(summary.by_site, count_json)},
          {"by_line", list_of(summary.by_line, line_json)},
          {"by_quarter_hour", list_of(summary.by_quarter_hour, quarter_json)},
          {"ttc", histogram_json(summary.ttc)},
          {"pet", histogram_json(summary.pet)},
          {"impacts", summary.impacts},
          {"confirmed", summary.confirmed},
          {"rejected", summary.rejected},
          {"peak_hours", list_of(summary.peak_hours, peak_json)},
          {"poor_areas", list_of(summary.poor_areas, area_json)},
          {"zones", list_of(summary.zones, zone_json)}};
}

}  // namespace

void write_study(const Study& study, std::ostream& stream) {
  const StudySummary summary = summarise(study.recordings);
  const auto& [title, client, author, notes] = study.heading;
  const Json members{
      {"kdt_study", study::format_version},
      {"summary", summary_json(summary)},
      {"missing", study.missing},
      {"folder", study.folder},
      {"heading", {{"title", title}, {"client", client}, {"author", author}, {"notes", notes}}}};
  write_with_recordings(members, study.recordings, true, stream);
  if (study.before) {
    const StudySummary earlier = summarise(*study.before);
    const StudyChange change = change_between(earlier, summary);
    stream << R"(,"change":)"
           << compact({{"same_thresholds", change.same_thresholds},
                       {"ratio", or_null(change.ratio)},
                       {"ratio_low", or_null(change.ratio_low)},
                       {"ratio_high", or_null(change.ratio_high)}})
           << R"(,"before":)";
    write_with_recordings({{"summary", summary_json(earlier)}}, *study.before, false, stream);
    stream << '}';
  }
  stream << "}\n";
}

std::string study_text(const Study& study) {
  std::ostringstream text;
  write_study(study, text);
  return std::move(text).str();
}

}  // namespace kdt
