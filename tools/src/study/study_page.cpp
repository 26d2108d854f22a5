#include "study/study_page.h"

#include <algorithm>
#include <filesystem>
#include <map>
#include <ostream>
#include <set>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "core/text_input.h"
#include "study/summary.h"

namespace kdt::study {
namespace {

namespace fs = std::filesystem;
using report::Json;

constexpr int format_version = 1;
constexpr std::size_t max_study_bytes = std::size_t{1} << 30;
constexpr int max_nesting = 32;

std::string folder_name(const std::string& page) {
  if (page == "-") throw UsageError("a study has a folder beside it, so it needs a file's name");
  return fs::path(page).replace_extension().string() + "_files";
}

std::string_view json_in(std::string_view text) {
  constexpr std::string_view opening = R"(<script id="data" type="application/json">)";
  if (!text.starts_with("<") || text.find(opening) == std::string_view::npos) return text;
  text.remove_prefix(text.find(opening) + opening.size());
  return text.substr(0, text.find("</script>"));
}

/// A picture or plan is needed only once for each site.
void drop_repeated_views(Json& recordings) {
  std::set<std::string> sites;
  for (Json& recording : recordings) {
    if (!sites.insert(recording.at("site")).second) {
      recording.at("view").erase("image");
      recording.at("view").at("paths").clear();
    }
  }
}

/// The earlier study's heat map needs only the spots.
Json without_details(Json recordings) {
  for (Json& recording : recordings) {
    for (Json& event : recording.at("events")) event = {{"spot", event.at("spot")}};
  }
  drop_repeated_views(recordings);
  return recordings;
}

std::string length_text(double seconds) {
  if (seconds < 120) return fmt::format("{:.0f} s", seconds);
  return seconds < 7200 ? fmt::format("{:.0f} min", seconds / 60)
                        : fmt::format("{:.1f} h", seconds / 3600);
}

/// Each distinct set of settings once, with the recordings that used it.
Json describe_settings(const Json& recordings) {
  Json groups = Json::array();
  for (const Json& recording : recordings) {
    auto group = std::ranges::find_if(
        groups, [&](const Json& other) { return other["settings"] == recording.at("settings"); });
    if (group == groups.end()) {
      group = groups.insert(groups.end(), Json{{"settings", recording.at("settings")}});
    }
    (*group)["recordings"].push_back({{"name", recording.at("name")},
                                      {"start_time", recording.at("start_time")},
                                      {"zone", recording.at("zone")},
                                      {"length", length_text(recording.at("duration"))}});
  }
  return groups;
}

Json describe(const Json& recordings, const Json& summary, const char* label) {
  const Json& rate = summary["per_1000"];
  return {{"label", label},
          {"summary", summary},
          {"length", length_text(summary["duration"])},
          {"rate", rate.is_null() ? "–" : fmt::format("{:.1f}", rate.get<double>())},
          {"mixed_thresholds", summary["thresholds"].size() > 1},
          {"in_pixels",
           std::ranges::any_of(recordings, [](const Json& r) { return r.at("unit") == "px"; })},
          {"groups", describe_settings(recordings)}};
}

/// The options of the analysis that are not the same in all recordings of both studies.
std::string differing_options(const Json& before, const Json& after) {
  // These describe a recording, so they are bound to differ. The thresholds have their own warning.
  constexpr std::array exempt{"scene", "video", "types", "fps", "origin", "duration", "ttc", "pet"};
  std::map<std::string, std::size_t> counts;
  std::set<std::string> given;
  std::map<std::string, std::set<std::string>> values;
  for (const Json* recordings : {&before, &after}) {
    for (const Json& recording : *recordings) {
      for (const Json& setting : recording.at("settings")) {
        const std::string option = setting.at("option");
        ++counts[option];
        if (setting.at("given") == true) given.insert(option);
        values[option].insert(option == "detections" ? "" : setting.at("value").dump());
      }
    }
  }
  std::vector<std::string> names;
  for (const auto& [option, count] : counts) {
    // Commands have different options, so a default that only some recordings list is no sign.
    const bool partly_given = given.contains(option) && count < before.size() + after.size();
    const bool differs = partly_given || values[option].size() > 1;
    if (differs && std::ranges::count(exempt, option) == 0) names.push_back("--" + option);
  }
  return fmt::to_string(fmt::join(names, ", "));
}

std::string change_text(const Json& change) {
  if (change["ratio_low"].is_null())
    return "There are no conflicts to compare, or one of the studies has no road users.";
  const auto percent = [&](const char* key) { return 100 * (change[key].get<double>() - 1); };
  const bool has_ratio = !change["ratio"].is_null();
  const bool clear = percent("ratio_low") > 0 || (has_ratio && percent("ratio_high") < 0);
  const char* verdict =
      clear ? "That is more than chance alone would give." : "That could be chance.";
  if (!has_ratio)
    return fmt::format("There were no conflicts before, and now there are. {}", verdict);
  return fmt::format(
      "Conflicts for each road user changed by {:+.0f}% (95% interval: {:+.0f}% to {:+.0f}%). {}",
      percent("ratio"), percent("ratio_low"), percent("ratio_high"), verdict);
}

template <class Write>
void write_in(const OutputFolder& folder, const std::string& name, Write write) {
  OutputFile file(folder.path_of(name), {});
  write(file.stream());
  file.commit();
}

}  // namespace

Json parse_recordings(std::string_view text, const std::string& name) {
  const auto limit_depth = [&](int depth, Json::parse_event_t, Json&) {
    if (depth <= max_nesting) return true;
    throw Error(
        fmt::format("{}: it is nested deeper than the limit of {} levels", name, max_nesting));
  };
  try {
    Json study = Json::parse(json_in(text), limit_depth);
    if (study.at("kdt_study").get<double>() > format_version) {
      throw Error(fmt::format("{}: this study needs a newer kdt", name));
    }
    Json recordings = std::move(study.at("recordings").get_ref<Json::array_t&>());
    // Using every field now puts the file's name on any fault.
    std::ostream nowhere(nullptr);
    describe(recordings, summarise(recordings), "");
    write_events_csv(recordings, nowhere);
    without_details(recordings);
    differing_options(recordings, Json::array());
    return recordings;
  } catch (const Json::exception&) {
    throw Error(fmt::format(
        "{}: this is not a study that kdt wrote with --report, or it is damaged", name));
  }
}

void read_recordings(const std::string& path, const std::string& new_page, Json& all) {
  Json recordings = parse_recordings(TextInput(path).read_all(max_study_bytes), path);
  // Links start at the page's folder, which is above that of study.json.
  fs::path base = fs::absolute(path).parent_path();
  if (fs::path(path).filename() == "study.json") base = base.parent_path();
  base = fs::proximate(base, fs::absolute(new_page).parent_path());
  for (Json& recording : recordings) {
    for (Json& event : recording.at("events")) {
      for (const char* link : {"picture", "clip"}) {
        if (!event.contains(link) || !event[link].is_string()) continue;
        event[link] = (base / event[link].get<std::string>()).lexically_normal().string();
      }
    }
    all.push_back(std::move(recording));
  }
}

std::string summary_line(const std::string& page, const Json& summary) {
  return fmt::format("{}: recordings: {}, road users: {}, conflicts: {}\n", page,
                     summary["recordings"].dump(), summary["road_users"].dump(),
                     summary["conflicts"].dump());
}

StudyPage::StudyPage(cli::Context& context, const std::string& name, const std::string& before)
    : page_(context.output(name)), folder_(context.output_folder(folder_name(name), "study.json")) {
  if (before.empty()) return;
  before_ = std::make_shared<Json>(Json::array());
  read_recordings(before, name, *before_);
}

Json StudyPage::write(Json recordings, const std::vector<std::string>& missing) {
  drop_repeated_views(recordings);
  const Json summary = summarise(recordings);
  const std::string subject = summary["by_site"].size() == 1
                                  ? summary["by_site"][0]["name"].get<std::string>()
                                  : fmt::format("{} sites", summary["by_site"].size());
  Json fields{{"subject", subject},
              {"missing", missing},
              {"change", nullptr},
              {"studies", Json::array({describe(recordings, summary, before_ ? "After" : "")})}};
  write_in(folder_, "events.csv", [&](std::ostream& out) { write_events_csv(recordings, out); });
  write_in(folder_, "counts.csv", [&](std::ostream& out) { write_counts_csv(summary, out); });

  Json study{{"kdt_study", format_version},
             {"summary", summary},
             {"missing", missing},
             {"folder", folder_.link_to("")},
             {"recordings", std::move(recordings)}};
  if (before_) {
    const Json earlier = summarise(*before_);
    study["change"] = compare_summaries(earlier, summary);
    study["before"] = {{"summary", earlier}, {"recordings", without_details(*before_)}};
    fields["studies"].insert(fields["studies"].begin(), describe(*before_, earlier, "Before"));
    const std::string differing = differing_options(*before_, study["recordings"]);
    fields["change"] = {{"text", change_text(study["change"])},
                        {"differing_options", differing.empty() ? Json() : Json(differing)},
                        {"same_thresholds", study["change"]["same_thresholds"]}};
  }
  write_in(folder_, "study.json", [&](std::ostream& out) { out << report::json_text(study, -1); });
  page_.stream() << report::render_page("study", "Safety study of " + subject, fields, study);
  return summary;
}

}  // namespace kdt::study
