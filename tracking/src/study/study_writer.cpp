#include <algorithm>
#include <set>

#include "kdt/study.h"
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

Json whole_event_json(const StudyEvent& event) {
  Json json = event_json(event.record);
  json.update({{"clock", clock_json(event.clock)},
               {"bin", event.quarter_hour},
               {"lines1", event.lines1},
               {"lines2", event.lines2},
               {"spot", point_json(event.spot)},
               {"replay", list_of(event.replay, step_json)}});
  if (const auto& clip = event.clip)
    json.update({{"picture", clip->picture}, {"clip", clip->video}, {"clip_start", clip->start_s}});
  return json;
}

/// The earlier study's heat map needs nothing else.
Json spot_json(const StudyEvent& event) { return {{"spot", point_json(event.spot)}}; }

Json view_json(const StudyView& view, bool with_backdrop) {
  const auto path_json = [](const std::vector<Point>& path) { return list_of(path, point_json); };
  const auto line_json = [](const CountingLine& line) -> Json {
    return {{"name", line.name}, {"from", point_json(line.from)}, {"to", point_json(line.to)}};
  };
  Json json{{"width", view.width},
            {"height", view.height},
            {"paths", with_backdrop ? list_of(view.paths, path_json) : Json::array()},
            {"lines", list_of(view.lines, line_json)}};
  if (view.units_per_metre) json["units_a_metre"] = *view.units_per_metre;
  if (view.pixel_aspect) json["pixel_aspect"] = *view.pixel_aspect;
  if (with_backdrop && !view.image.empty()) json["image"] = view.image;
  return json;
}

Json recordings_json(const std::vector<StudyRecording>& recordings,
                     Json (*describe_event)(const StudyEvent&)) {
  const auto line_json = [](const LineCrossings& line) -> Json {
    return {{"name", line.name}, {"rightwards", line.rightwards}, {"leftwards", line.leftwards}};
  };
  const auto setting_json = [](const StudySetting& setting) -> Json {
    return {{"option", setting.option},
            {"value", setting.value},
            {"given", setting.given},
            {"meaning", setting.meaning}};
  };
  // A picture or plan is needed only once for each site.
  std::set<std::string> sites;
  return list_of(recordings, [&](const StudyRecording& recording) -> Json {
    const std::optional<ClockTime>& start = recording.start;
    return {{"name", recording.name},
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
            {"view", view_json(recording.view, sites.insert(recording.site).second)},
            {"events", list_of(recording.events, describe_event)},
            {"site", recording.site},
            {"settings", list_of(recording.settings, setting_json)}};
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
          {"pet", histogram_json(summary.pet)}};
}

}  // namespace

std::string study_text(const Study& study) {
  const StudySummary summary = summarise(study.recordings);
  Json json{{"kdt_study", study::format_version},
            {"summary", summary_json(summary)},
            {"missing", study.missing},
            {"folder", study.folder},
            {"recordings", recordings_json(study.recordings, whole_event_json)}};
  if (study.before) {
    const StudySummary earlier = summarise(*study.before);
    const StudyChange change = change_between(earlier, summary);
    json["change"] = {{"same_thresholds", change.same_thresholds},
                      {"ratio", or_null(change.ratio)},
                      {"ratio_low", or_null(change.ratio_low)},
                      {"ratio_high", or_null(change.ratio_high)}};
    json["before"] = {{"summary", summary_json(earlier)},
                      {"recordings", recordings_json(*study.before, spot_json)}};
  }
  return json_text(json, -1);
}

}  // namespace kdt
