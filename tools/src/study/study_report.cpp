#include "study/study_report.h"

#include <algorithm>
#include <filesystem>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "cli/open_video.h"
#include "media/address.h"
#include "study/clips.h"

namespace kdt::study {
namespace {

Subject adjusted(Subject subject, const ReportOptions& options) {
  subject.name = hide_passwords(subject.name);
  if (options.start) subject.start = options.start;
  return subject;
}

/// Every option that has a value and can have changed the result.
Json settings_of(const cli::Options& options) {
  constexpr std::array unrelated{
      "",        "threads", "force",   "quiet",      "verbose",  "start-time", "site", "before",
      "timeout", "give-up", "segment", "separation", "vertical", "lookahead",  "crf",  "bitrate",
      "preset",  "gop",     "rule",    "distance",   "graph",    "groups"};
  Json settings = Json::array();
  for (const cli::Option& option : options.all()) {
    if (option.is_output() || std::ranges::count(unrelated, option.name) > 0) continue;
    if (option.name == "model-rate" && !options.given("model")) continue;
    if (option.given.empty() && option.default_text.empty()) continue;
    std::vector<std::string> values = option.given;
    for (std::string& value : values) {
      if (option.is_input && value.starts_with('/'))
        value = std::filesystem::path(value).filename();
    }
    const std::string value =
        values.empty() ? option.default_text : fmt::to_string(fmt::join(values, ", "));
    settings.push_back({{"option", option.name},
                        {"value", hide_passwords(value)},
                        {"given", !values.empty()},
                        {"meaning", option.help}});
  }
  return settings;
}

}  // namespace

void ReportOptions::declare(cli::Options& options) {
  options.value("report", "FILE.html", page,
                "write a safety study, with a folder of clips beside it");
  options.custom(
      "start-time", "CLOCK", [this](const std::string& text) { start = ClockTime::parse(text); },
      "the clock at the start, such as \"2024-05-01 08:30\" (default: the recording's own)");
  options.value("site", "NAME", site, "what the study calls the place (default: the input's name)");
  options.value("before", "FILE.html", before, "an earlier study to show beside this one").input();
}

void ReportOptions::check(bool start_is_stored) const {
  if (page.empty() && ((start && !start_is_stored) || !site.empty() || !before.empty())) {
    throw UsageError("--start-time, --site and --before need --report");
  }
}

StudyReport::StudyReport(cli::Context& context, const ReportOptions& options, Subject subject)
    : context_(context),
      site_(options.site),
      page_(context, options.page, options.before),
      recorder_(adjusted(std::move(subject), options)) {
  const std::string& name = recorder_.subject().name;
  if (site_.empty())
    site_ = is_camera_address(name) ? name : std::filesystem::path(name).filename().string();
}

void StudyReport::push(TrafficFrame item) {
  add(instant_of(item));
  for (const Conflict& conflict : item.conflicts) add(conflict);
}

void StudyReport::write(const std::vector<std::string>& videos) {
  Json recording = recorder_.finish();
  recording["site"] = site_;
  recording["settings"] = settings_of(context_.options());
  for (const std::string& name : videos) {
    const std::string path = context_.present_path(name);
    std::error_code ignored;
    if (name == "-" || !std::filesystem::is_regular_file(path, ignored)) continue;
    const auto video = context_.with_progress(
        cli::open_video(path, {.threads = context_.threads(), .sound = false}));
    // The Ctrl-C that ended a live analysis asked for this report, and does not cut it short.
    const bool was_interrupted = cli::Context::interrupted();
    const auto should_stop = [&] { return !was_interrupted && cli::Context::interrupted(); };
    cut_clips(*video, page_.folder(), recording, should_stop);
    if (should_stop()) cli::Context::warn("interrupted; the study's later events have no clips");
    break;
  }
  page_.write(Json::array({std::move(recording)}));
}

}  // namespace kdt::study
