#include "study/study_fields.h"

#include <algorithm>
#include <map>
#include <set>

#include <fmt/format.h>

namespace kdt::cli {
namespace {

using Recordings = std::vector<StudyRecording>;

std::string length_text(double seconds) {
  if (seconds < 120) return fmt::format("{:.0f} s", seconds);
  return seconds < 7200 ? fmt::format("{:.0f} min", seconds / 60)
                        : fmt::format("{:.1f} h", seconds / 3600);
}

/// Such as "top left".
std::string place_text(const PoorArea& area, const StudyView& view) {
  constexpr std::array rows{"top", "middle", "bottom"};
  constexpr std::array columns{" left", "", " right"};
  // A ninth of the picture is named if it holds this share of the cells.
  constexpr double least_share = 0.2;
  std::map<std::string, double> shares;
  for (const StudyCell& cell : area.cells) {
    const auto third = [&](int index, int size) {
      return static_cast<std::size_t>(
          std::clamp((index + 0.5) * area.cell_size * 3 / size, 0., 2.));
    };
    shares[std::string(rows.at(third(cell.row, view.height))) +
           columns.at(third(cell.column, view.width))] +=
        1 / static_cast<double>(area.cells.size());
  }
  std::vector<std::string> names;
  for (const auto& [name, share] : shares) {
    if (share >= least_share) names.push_back(name);
  }
  if (names.size() < 2) return names.empty() ? "" : names[0];
  return fmt::format("{} and {}", fmt::join(names.begin(), names.end() - 1, ", "), names.back());
}

Json describe_poor_areas(const Recordings& recordings, const StudySummary& summary) {
  // The page's map says the same of any site.
  constexpr std::size_t most_sites = 10;
  Json areas = Json::array();
  for (const PoorArea& area : summary.poor_areas) {
    if (area.cells.empty() || areas.size() == most_sites) continue;
    const StudyView& view = std::ranges::find(recordings, area.site, &StudyRecording::site)->view;
    const std::string place = view.width > 0 && view.height > 0 ? place_text(area, view) : "";
    areas.push_back({{"site", summary.by_site.size() > 1 ? Json(area.site) : Json()},
                     {"percent", fmt::format("{:.0f}", std::max(1.0, 100 * area.share))},
                     {"place", place.empty() ? Json() : Json(place)}});
  }
  return areas;
}

Json describe(const Recordings& recordings, const StudySummary& summary, const char* label) {
  const std::optional<double> rate = summary.total.per_thousand();
  const std::optional<double>& scale_error = summary.scale_error;
  return {{"label", label},
          {"scale_error", scale_error ? Json(fmt::format("{:.0f}", 100 * *scale_error)) : Json()},
          {"conflicts", summary.total.conflicts},
          {"impacts", summary.impacts},
          {"has_impacts", summary.impacts > 0},
          {"road_users", summary.total.road_users},
          {"thresholds", summary.thresholds},
          {"length", length_text(summary.duration_s)},
          {"rate", rate ? fmt::format("{:.1f}", *rate) : "–"},
          {"mixed_thresholds", summary.thresholds.size() > 1},
          {"in_pixels", std::ranges::any_of(recordings, &StudyRecording::in_pixels)},
          {"lacks_journeys", std::ranges::any_of(recordings, lacks_journeys)},
          {"poor_areas", describe_poor_areas(recordings, summary)}};
}

/// The options of the analysis that are not the same in all recordings of both studies.
std::string differing_options(const Recordings& before, const Recordings& after) {
  // These describe a recording, so they are bound to differ. The thresholds have their own warning.
  constexpr std::array exempt{"scene",  "map",      "video", "types", "fps",
                              "origin", "duration", "ttc",   "pet"};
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

/// Of the earliest recording that has a clock; empty if none has.
std::string start_text(const Recordings& recordings) {
  std::optional<ClockTime> first;
  for (const StudyRecording& recording : recordings) {
    if (recording.start && (!first || recording.start->utc_s() < first->utc_s()))
      first = recording.start;
  }
  if (!first) return "";
  return first->utc_offset_min ? first->text() + " " + first->zone_text() : first->text();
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

}  // namespace

bool lacks_journeys(const StudyRecording& recording) {
  return recording.fingerprint.empty() && !recording.lines.empty();
}

Json study_fields(const Study& study, const StudySummary& summary) {
  const std::string subject = summary.by_site.size() == 1
                                  ? summary.by_site[0].name
                                  : fmt::format("{} sites", summary.by_site.size());
  const auto or_none = [](const std::string& text) { return text.empty() ? Json() : Json(text); };
  const auto& [title, client, author, notes] = study.heading;
  Json fields{{"title", title.empty() ? "Safety study of " + subject : title},
              {"subject", title.empty() ? Json() : Json(subject)},
              {"start", or_none(start_text(study.recordings))},
              {"client", or_none(client)},
              {"author", or_none(author)},
              {"notes", or_none(notes)},
              {"missing", study.missing},
              {"missing_count", study.missing.empty() ? Json() : Json(study.missing.size())},
              {"change", nullptr}};
  if (const auto& before = study.before) {
    const StudySummary earlier = summarise(*before);
    const StudyChange change = change_between(earlier, summary);
    fields["studies"].push_back(describe(*before, earlier, "Before"));
    fields["change"] = {
        {"text", change_text(change)},
        {"differing_options", or_none(differing_options(*before, study.recordings))},
        {"same_thresholds", change.same_thresholds}};
  }
  fields["studies"].push_back(describe(study.recordings, summary, study.before ? "After" : ""));
  return fields;
}

}  // namespace kdt::cli
