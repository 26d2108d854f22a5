#include "study/study_page.h"

#include <algorithm>
#include <filesystem>
#include <map>
#include <ostream>
#include <set>

#include <fmt/format.h>

#include "report/page.h"

namespace kdt::cli {
namespace {

namespace fs = std::filesystem;
using Recordings = std::vector<StudyRecording>;

std::string folder_name(const std::string& page) {
  if (page == "-") throw UsageError("a study has a folder beside it, so it needs a file's name");
  return fs::path(page).replace_extension().string() + "_files";
}

std::string length_text(double seconds) {
  if (seconds < 120) return fmt::format("{:.0f} s", seconds);
  return seconds < 7200 ? fmt::format("{:.0f} min", seconds / 60)
                        : fmt::format("{:.1f} h", seconds / 3600);
}

/// Each distinct set of settings once, with the recordings that used it.
Json describe_settings(const Recordings& recordings) {
  std::vector<std::vector<StudySetting>> distinct;
  Json groups = Json::array();
  for (const StudyRecording& recording : recordings) {
    const std::size_t group = std::ranges::find(distinct, recording.settings) - distinct.begin();
    if (group == distinct.size()) {
      distinct.push_back(recording.settings);
      Json& rows = groups[group]["settings"];
      for (const auto& [option, value, given, meaning] : recording.settings)
        rows.push_back({{"option", option}, {"value", value}, {"meaning", meaning}});
    }
    const std::optional<ClockTime>& start = recording.start;
    groups[group]["recordings"].push_back({{"name", recording.name},
                                           {"start_time", start ? Json(start->text()) : Json()},
                                           {"zone", start ? start->zone_text() : ""},
                                           {"length", length_text(recording.duration_s)}});
  }
  return groups;
}

Json describe(const Recordings& recordings, const StudySummary& summary, const char* label) {
  const std::optional<double> rate = summary.total.per_thousand();
  return {{"label", label},
          {"conflicts", summary.total.conflicts},
          {"road_users", summary.total.road_users},
          {"thresholds", summary.thresholds},
          {"length", length_text(summary.duration_s)},
          {"rate", rate ? fmt::format("{:.1f}", *rate) : "–"},
          {"mixed_thresholds", summary.thresholds.size() > 1},
          {"in_pixels", std::ranges::any_of(recordings, &StudyRecording::in_pixels)},
          {"groups", describe_settings(recordings)}};
}

/// The options of the analysis that are not the same in all recordings of both studies.
std::string differing_options(const Recordings& before, const Recordings& after) {
  // These describe a recording, so they are bound to differ. The thresholds have their own warning.
  constexpr std::array exempt{"scene", "video", "types", "fps", "origin", "duration", "ttc", "pet"};
  std::map<std::string, std::size_t> counts;
  std::set<std::string> given;
  std::map<std::string, std::set<std::string>> values;
  for (const Recordings* recordings : {&before, &after}) {
    for (const StudyRecording& recording : *recordings) {
      for (const StudySetting& setting : recording.settings) {
        const std::string& option = setting.option;
        ++counts[option];
        if (setting.given) given.insert(option);
        values[option].insert(option == "detections" ? "" : setting.value);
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

std::string change_text(const StudyChange& change) {
  if (!change.ratio_low)
    return "There are no conflicts to compare, or one of the studies has no road users.";
  const auto percent = [](double ratio) { return 100 * (ratio - 1); };
  const bool clear = change.ratio_low > 1 || change.ratio_high.value_or(1) < 1;
  const char* verdict =
      clear ? "That is more than chance alone would give." : "That could be chance.";
  if (!change.ratio || !change.ratio_high)
    return fmt::format("There were no conflicts before, and now there are. {}", verdict);
  return fmt::format(
      "Conflicts for each road user changed by {:+.0f}% (95% interval: {:+.0f}% to {:+.0f}%). {}",
      percent(*change.ratio), percent(*change.ratio_low), percent(*change.ratio_high), verdict);
}

template <class Write>
void write_in(const OutputFolder& folder, const std::string& name, Write write) {
  OutputFile file(folder.path_of(name), {});
  write(file.stream());
  file.commit();
}

}  // namespace

std::string summary_line(const std::string& page, const StudySummary& summary) {
  return fmt::format("{}: recordings: {}, road users: {}, conflicts: {}\n", page,
                     summary.recordings, summary.total.road_users, summary.total.conflicts);
}

StudyPage::StudyPage(Context& context, const std::string& name, const std::string& before)
    : page_(context.output(name)),
      folder_(context.output_folder(folder_name(name), "study.json")),
      study_{.folder = folder_.link_to("")} {
  if (!before.empty()) study_.before = read_study(before, name);
}

StudySummary StudyPage::write(Recordings recordings, std::vector<std::string> missing) {
  study_.recordings = std::move(recordings);
  study_.missing = std::move(missing);
  StudySummary summary = summarise(study_.recordings);
  const std::string subject = summary.by_site.size() == 1
                                  ? summary.by_site[0].name
                                  : fmt::format("{} sites", summary.by_site.size());
  Json fields{{"subject", subject}, {"missing", study_.missing}, {"change", nullptr}};
  if (const auto& before = study_.before) {
    const StudySummary earlier = summarise(*before);
    const StudyChange change = change_between(earlier, summary);
    const std::string differing = differing_options(*before, study_.recordings);
    fields["studies"].push_back(describe(*before, earlier, "Before"));
    fields["change"] = {{"text", change_text(change)},
                        {"differing_options", differing.empty() ? Json() : Json(differing)},
                        {"same_thresholds", change.same_thresholds}};
  }
  fields["studies"].push_back(describe(study_.recordings, summary, study_.before ? "After" : ""));

  const std::string text = study_text(study_);
  write_in(folder_, "events.csv",
           [&](std::ostream& out) { write_events_csv(study_.recordings, out); });
  write_in(folder_, "counts.csv", [&](std::ostream& out) { write_counts_csv(summary, out); });
  write_in(folder_, "study.json", [&](std::ostream& out) { out << text; });
  page_.stream() << report::render_page("study", "Safety study of " + subject, fields, text);
  return summary;
}

}  // namespace kdt::cli
