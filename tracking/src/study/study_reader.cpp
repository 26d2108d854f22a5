#include <filesystem>

#include <fmt/core.h>

#include "kdt/study.h"
#include "kdt_support/text_input.h"
#include "study/conventions.h"
#include "tracks/event_fields.h"

namespace kdt {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t max_study_bytes = std::size_t{1} << 30;
constexpr int max_nesting = 32;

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

StudyEvent whole_event_from(const Json& json, const std::string& zone) {
  StudyEvent event{.record = event_from(json),
                   .clock = clock_from(json.at("clock"), zone),
                   .quarter_hour = json.at("bin"),
                   .lines1 = json.at("lines1"),
                   .lines2 = json.at("lines2"),
                   .spot = point_from(json.at("spot")),
                   .replay = items_of(json.at("replay"), step_from)};
  if (json.contains("clip")) event.clip = {json.at("picture"), json["clip"], json.at("clip_start")};
  return event;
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
          .image = json.value("image", "")};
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
  return recording;
}

std::string_view json_in(std::string_view text) {
  constexpr std::string_view opening = R"(<script id="data" type="application/json">)";
  if (!text.starts_with("<") || text.find(opening) == std::string_view::npos) return text;
  text.remove_prefix(text.find(opening) + opening.size());
  return text.substr(0, text.find("</script>"));
}

}  // namespace

std::vector<StudyRecording> parse_study(std::string_view text, const std::string& name) {
  const auto limit_depth = [&](int depth, Json::parse_event_t, Json&) {
    if (depth <= max_nesting) return true;
    throw Error(
        fmt::format("{}: it is nested deeper than the limit of {} levels", name, max_nesting));
  };
  const std::string unreadable =
      name + ": this is not a study that kdt wrote with --report, or it is damaged";
  try {
    const Json json = Json::parse(json_in(text), limit_depth);
    if (json.at("kdt_study").get<double>() > study::format_version)
      throw Error(name + ": this study needs a newer kdt");
    return items_of(json.at("recordings"), recording_from);
  } catch (const Json::exception&) {
    throw Error(unreadable);
  } catch (const UsageError&) {
    throw Error(unreadable);
  }
}

std::vector<StudyRecording> read_study(const std::string& path, const std::string& new_page) {
  auto recordings = parse_study(TextInput(path).read_all(max_study_bytes), path);
  // Links start at the page's folder, which is above that of study.json.
  fs::path base = fs::absolute(path).parent_path();
  if (fs::path(path).filename() == "study.json") base = base.parent_path();
  base = fs::proximate(base, fs::absolute(new_page).parent_path());
  for (StudyRecording& recording : recordings) {
    for (StudyEvent& event : recording.events) {
      if (!event.clip) continue;
      for (std::string* link : {&event.clip->picture, &event.clip->video})
        *link = (base / *link).lexically_normal().string();
    }
  }
  return recordings;
}

}  // namespace kdt
