#include <algorithm>
#include <filesystem>

#include <fmt/core.h>

#include "kdt/study.h"
#include "kdt_support/text_input.h"
#include "study/conventions.h"
#include "study/identity.h"
#include "tracks/event_fields.h"
#include "zones/visit.h"

namespace kdt {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t max_study_bytes = std::size_t{1} << 30;
constexpr int max_nesting = 32;
/// Ten years. Each second becomes a row of a table.
constexpr std::int64_t longest_queue_s = 315'360'000;

[[noreturn]] void reject(const char* cause) {
  throw Json::other_error::create(501, cause, nullptr);
}

template <class Read>
auto items_of(const Json& list, Read read) {
  std::vector<decltype(read(list))> items;
  for (const Json& item : list.get_ref<const Json::array_t&>()) items.push_back(read(item));
  return items;
}

/// Narrow, so that no sum of them overflows.
std::int64_t count_from(const Json& json) { return json.get<int>(); }

Point point_from(const Json& json) { return {json.at(0), json.at(1)}; }

std::optional<double> optional_number(const Json& json, const char* key) {
  return json.contains(key) ? std::optional(json[key].get<double>()) : std::nullopt;
}

std::optional<ClockTime> clock_from(const Json& json, const std::string& zone) {
  if (json.is_null()) return std::nullopt;
  return ClockTime::parse(json.get<std::string>() + " " + zone);
}

ReplayStep step_from(const Json& values) {
  ReplayStep step{values.at(0)};
  std::size_t next = 1;
  for (auto* corners : {&step.first, &step.second}) {
    for (Point& corner : *corners) {
      corner = {values.at(next), values.at(next + 1)};
      next += 2;
    }
  }
  return step;
}

/// What events and incidents share.
void read_reviewed(const Json& json, auto& subject) {
  subject.spot = point_from(json.at("spot"));
  subject.replay = items_of(json.at("replay"), step_from);
  if (json.contains("clip")) {
    subject.clip = EventClip{json.at("picture"), json["clip"], json.at("clip_start"),
                             json.value("clip_marked", false)};
  }
  subject.id = json.value("event_id", "");
  const std::optional<Verdict> verdict = study::verdict_named(json.value("verdict", ""));
  if (!verdict) reject("an unknown verdict");
  subject.verdict = *verdict;
  subject.note = json.value("note", "");
  subject.export_command = json.value("export_command", "");
}

StudyEvent whole_event_from(const Json& json, const std::string& zone) {
  StudyEvent event{.record = event_from(json),
                   .clock = clock_from(json.at("clock"), zone),
                   .quarter_hour = json.at("bin"),
                   .lines1 = json.at("lines1"),
                   .lines2 = json.at("lines2")};
  read_reviewed(json, event);
  event.movement1 = json.value("movement1", study::movement_name(event.lines1));
  event.movement2 = json.value("movement2", study::movement_name(event.lines2));
  if (!json.value("in_sight_s", Json()).is_null())
    event.in_sight_s = json["in_sight_s"].get<double>();
  event.hidden_by = json.value("hidden_by", "");
  event.hidden_by_class = json.value("hidden_by_class", "");
  return event;
}

StudyJourney journey_from(const Json& json, std::size_t lines) {
  const auto crossing_from = [&](const Json& values) {
    StudyCrossing crossing{values.at(0), values.at(1), values.at(2), std::nullopt, values.at(4)};
    if (crossing.line >= lines) reject("an unknown line");
    if (!values.at(3).is_null()) crossing.speed_kmh = values[3].get<double>();
    return crossing;
  };
  if (json.at("crossings").empty()) reject("a journey without a crossing");
  const Json& box = json.at("box");
  return {.user_id = json.at("user"),
          .class_name = json.at("class"),
          .crossings = items_of(json.at("crossings"), crossing_from),
          .quarter_hour = json.at("bin"),
          .box = {box.at(0), box.at(1), box.at(2), box.at(3)},
          .picture = json.value("picture", ""),
          .id = json.at("id"),
          .corrected = json.value("corrected", false)};
}

/// What the first release did not store.
void read_additions(const Json& json, StudyRecording& recording) {
  const auto gap_from = [](const Json& gap) { return TimeSpan{gap.at(0), gap.at(1)}; };
  const auto cell_from = [](const Json& cell) {
    return StudyCell{cell.at(0), cell.at(1), cell.at(2), cell.at(3)};
  };
  recording.fingerprint = json.at("fingerprint");
  recording.origin_s = json.at("origin");
  if (recording.start)
    recording.start->seconds += std::clamp(json.at("start_fraction").get<double>(), 0.0, 1.0);
  recording.gaps = items_of(json.at("gaps"), gap_from);
  recording.journeys = items_of(json.at("journeys"), [&](const Json& journey) {
    return journey_from(journey, recording.lines.size());
  });
  json.at("turns").get_to(recording.turns);
  recording.cell_size = json.at("cell_size");
  recording.cells = items_of(json.at("cells"), cell_from);
  if (json.contains("accuracy")) {
    const Json& accuracy = json["accuracy"];
    recording.accuracy = {accuracy.at("points"), accuracy.at("mean"), accuracy.at("worst")};
  }
}

StudyZone zone_from(const Json& json) {
  constexpr std::size_t numbers_a_step = 5;
  StudyZone zone{json.at("name"), items_of(json.at("polygon"), point_from)};
  const Json& numbers = json.at("queue");
  std::int64_t recorded_s = 0;
  for (std::size_t i = 0; i < numbers.size(); i += numbers_a_step) {
    const int flags = numbers.at(i + 4);
    const QueueStep step{numbers.at(i),
                         numbers.at(i + 1),
                         numbers.at(i + 2),
                         numbers.at(i + 3),
                         (flags & study::at_edge_flag) != 0,
                         (flags & study::fills_zone_flag) != 0,
                         (flags & study::recorded_flag) != 0};
    if (!zone.queue.empty()) {
      const QueueStep& last = zone.queue.back();
      recorded_s += last.is_recorded ? step.second - last.second : 0;
      if (step.second <= last.second || recorded_s > longest_queue_s) reject("steps out of order");
    }
    zone.queue.push_back(step);
  }
  return zone;
}

void read_zones(const Json& json, StudyRecording& recording) {
  recording.zones = items_of(json.at("zones"), zone_from);
  recording.queue_start_s = json.at("queue_start");
  const auto zone_number = [&](std::size_t number) {
    if (number >= recording.zones.size()) reject("an unknown zone");
    return number;
  };
  recording.visits = items_of(json.at("visits"), [&](const Json& visit) {
    return ZoneVisit{
        zone_number(visit.at(0)), visit.at(1), visit.at(2), visit.at(3), visit.at(4), visit.at(5)};
  });
  recording.incidents = items_of(json.at("incidents"), [&](const Json& entry) {
    const auto* type = std::ranges::find(zones::incident_types, entry.at("type").get<std::string>(),
                                         [](IncidentType one) { return name_of(one); });
    if (type == zones::incident_types.end()) reject("an unknown incident");
    StudyIncident incident{entry.at("time"),
                           *type,
                           zone_number(entry.at("zone")),
                           entry.at("user"),
                           entry.at("class"),
                           {entry.at("x"), entry.at("y")}};
    if (!entry.at("speed_kmh").is_null()) incident.speed_kmh = entry["speed_kmh"].get<double>();
    read_reviewed(entry, incident);
    return incident;
  });
}

StudyView view_from(const Json& json) {
  const auto path_from = [](const Json& path) { return items_of(path, point_from); };
  const auto line_from = [](const Json& line) {
    return CountingLine{line.at("name"), point_from(line.at("from")), point_from(line.at("to"))};
  };
  return {.width = json.at("width"),
          .height = json.at("height"),
          .paths = items_of(json.at("paths"), path_from),
          .lines = items_of(json.at("lines"), line_from),
          .units_per_metre = optional_number(json, "units_a_metre"),
          .pixel_aspect = optional_number(json, "pixel_aspect"),
          .image = json.value("image", ""),
          .plan_lines = items_of(json.value("plan_lines", Json::array()), line_from)};
}

StudyRecording recording_from(const Json& json) {
  const std::string zone = json.at("zone");
  const auto line_from = [](const Json& line) {
    return LineCrossings{line.at("name"), count_from(line.at("rightwards")),
                         count_from(line.at("leftwards"))};
  };
  const auto setting_from = [](const Json& setting) {
    return StudySetting{setting.at("option"), setting.at("value"), setting.at("given"),
                        setting.at("meaning")};
  };
  StudyRecording recording{
      .name = json.at("name"),
      .site = json.at("site"),
      .in_pixels = json.at("unit") == unit_name(true),
      .ttc_limit_s = json.at("ttc_limit"),
      .pet_limit_s = json.at("pet_limit"),
      .start = clock_from(json.at("start_time"), zone),
      .duration_s = json.at("duration"),
      .road_users = count_from(json.at("road_users")),
      .lines = items_of(json.at("lines"), line_from),
      .view = view_from(json.at("view")),
      .events = items_of(json.at("events"),
                         [&](const Json& event) { return whole_event_from(event, zone); }),
      .settings = items_of(json.at("settings"), setting_from)};
  for (const auto& [name, users] : json.at("classes").items())
    recording.users_by_class[name] = count_from(users);
  for (const Json& bin : json.at("users_by_bin"))
    recording.users_by_quarter_hour[bin.at(0)] = count_from(bin.at(1));
  if (json.contains("fingerprint")) read_additions(json, recording);
  recording.scale_error = optional_number(json, "scale_error");
  if (json.contains("zones")) read_zones(json, recording);
  study::give_ids(recording);
  return recording;
}

std::string_view json_in(std::string_view text) {
  constexpr std::string_view opening = R"(<script id="data" type="application/json">)";
  if (!text.starts_with("<") || text.find(opening) == std::string_view::npos) return text;
  text.remove_prefix(text.find(opening) + opening.size());
  return text.substr(0, text.find("</script>"));
}

/// The parser's own way to limit this takes a time that grows with the square of a list's length.
bool is_nested_too_deep(std::string_view json) {
  int depth = 0;
  bool in_text = false;
  for (std::size_t at = 0; at < json.size() && depth <= max_nesting; ++at) {
    const char character = json[at];
    if (character == '\\') ++at;
    if (character == '"') in_text = !in_text;
    if (in_text) continue;
    if (character == '[' || character == '{') ++depth;
    if (character == ']' || character == '}') --depth;
  }
  return depth > max_nesting;
}

Study study_from(std::string_view text, const std::string& name) {
  text = json_in(text);
  if (is_nested_too_deep(text)) {
    throw Error(
        fmt::format("{}: it is nested deeper than the limit of {} levels", name, max_nesting));
  }
  const std::string unreadable =
      name + ": this is not a study that kdt wrote with --report, or it is damaged";
  try {
    const Json json = Json::parse(text);
    if (json.at("kdt_study").get<double>() > study::format_version)
      throw Error(name + ": this study needs a newer kdt");
    const Json heading = json.value("heading", Json::object());
    return {.recordings = items_of(json.at("recordings"), recording_from),
            .missing = json.value("missing", std::vector<std::string>()),
            .heading = {heading.value("title", ""), heading.value("client", ""),
                        heading.value("author", ""), heading.value("notes", "")}};
  } catch (const Json::exception&) {
    throw Error(unreadable);
  } catch (const UsageError&) {
    throw Error(unreadable);
  }
}

}  // namespace

std::vector<StudyRecording> parse_study(std::string_view text, const std::string& name) {
  return study_from(text, name).recordings;
}

Study open_study(const std::string& path, const std::string& new_page) {
  Study study = study_from(TextInput(path).read_all(max_study_bytes), path);
  // Links start at the page's folder, which is above that of study.json.
  fs::path base = fs::absolute(path).parent_path();
  if (fs::path(path).filename() == "study.json") base = base.parent_path();
  base = fs::proximate(base, fs::absolute(new_page).parent_path());
  const auto relink = [&](std::string& link) {
    if (!link.empty()) link = (base / link).lexically_normal().string();
  };
  const auto relink_clip = [&](std::optional<EventClip>& clip) {
    if (!clip) return;
    relink(clip->picture);
    relink(clip->video);
  };
  for (StudyRecording& recording : study.recordings) {
    for (StudyJourney& journey : recording.journeys) relink(journey.picture);
    for (StudyEvent& event : recording.events) relink_clip(event.clip);
    for (StudyIncident& incident : recording.incidents) relink_clip(incident.clip);
  }
  return study;
}

std::vector<StudyRecording> read_study(const std::string& path, const std::string& new_page) {
  return open_study(path, new_page).recordings;
}

}  // namespace kdt
