#include "study/study_report.h"

#include <algorithm>
#include <filesystem>

#include <fmt/format.h>

#include "cli/recording.h"
#include "kdt/archive.h"
#include "kdt_support/address.h"

namespace kdt::cli {
namespace {

/// Every option that has a value and can have changed the result.
std::vector<StudySetting> settings_of(const Options& options) {
  constexpr std::array unrelated{
      "",         "threads",  "force",   "quiet",   "verbose",      "start-time", "site",
      "before",   "timeout",  "give-up", "segment", "separation",   "vertical",   "lookahead",
      "crf",      "bitrate",  "preset",  "gop",     "rule",         "distance",   "graph",
      "groups",   "layers",   "title",   "client",  "author",       "notes",      "ca-file",
      "insecure", "no-sound", "webhook", "mqtt",    "alert-ca-file"};
  std::vector<StudySetting> settings;
  for (const Option& option : options.all()) {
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
    settings.push_back({option.name, hide_passwords(value), !values.empty(), option.help});
  }
  return settings;
}

StudySubject adjusted(StudySubject subject, const ReportOptions& report, const Options& options,
                      std::int64_t skipped_us) {
  if (is_camera_address(subject.name)) subject.name = shown_name(subject.name);
  subject.site = report.site;
  if (subject.site.empty() && !is_camera_address(subject.name))
    subject.site = std::filesystem::path(subject.name).filename();
  if (const auto start = report.start())
    subject.start = start->after(static_cast<double>(skipped_us) / 1e6);
  subject.settings = settings_of(options);
  return subject;
}

}  // namespace

void ReportOptions::declare(Options& options) {
  options.value("report", "FILE.html", page,
                "write a safety study, with a folder of clips beside it");
  declare_start_time(options, starts);
  options.value("site", "NAME", site, "what the study calls the place (default: the input's name)");
  options.value("before", "FILE.html", before, "an earlier study to show beside this one").input();
  declare_heading(options, heading);
}

void ReportOptions::check(bool start_is_stored) const {
  if (page.empty() && ((start() && !start_is_stored) || !site.empty() || !before.empty())) {
    throw UsageError("--start-time, --site and --before need --report");
  }
  if (page.empty() && !(heading.title + heading.client + heading.author + heading.notes).empty())
    throw UsageError("--title, --client, --author and --notes need --report");
}

StudyReport::StudyReport(Context& context, const ReportOptions& options, StudySubject subject,
                         std::int64_t skipped_us)
    : context_(context),
      scene_(subject.scene),
      skipped_us_(skipped_us),
      sightings_(context.given("anonymise") ? std::make_shared<Sightings>(scene_) : nullptr),
      page_(context, options.page, options.before, options.heading),
      recorder_(adjusted(std::move(subject), options, context.options(), skipped_us)) {}

void StudyReport::write(std::optional<Recording> input, const std::vector<std::string>& outputs) {
  StudyRecording recording = recorder_.finish();
  const std::int64_t start_us = input && input->can_reopen() ? skipped_us_ : 0;
  if (!archive_ && input) archive_ = export_source(*input, skipped_us_);
  if (archive_) add_export_commands(recording, *archive_, sightings_ != nullptr);
  for (const std::string& name : outputs) {
    if (!name.empty() && (!input || !input->can_reopen()))
      input = find_recording({context_.present_path(name)});
  }
  if (input && input->can_reopen()) {
    const auto video = for_clips(rest_of(
        input->open({.threads = context_.threads(), .sound = false}), start_us, input->name()));
    // The Ctrl-C that ended a live analysis asked for this report, and does not cut it short.
    const bool was_interrupted = Context::interrupted();
    const auto should_stop = [&] { return !was_interrupted && Context::interrupted(); };
    const OutputFolder& folder = page_.folder();
    cut_clips(*video, recording, {folder.path_of(""), folder.link_to(""), should_stop});
    if (should_stop()) Context::warn("interrupted; the study's later events have no clips");
  }
  page_.study().recordings.push_back(std::move(recording));
  page_.write();
}

void StudyReport::record(Stream<TrafficFrame> items, bool endless) {
  items.into(recorder_);
  if (sightings_ && !endless) items.into(*sightings_);
}

std::unique_ptr<VideoSource> StudyReport::for_clips(std::unique_ptr<VideoSource> video) const {
  video = context_.with_progress(std::move(video));
  return sightings_ ? anonymised(std::move(video), scene_, sightings_) : std::move(video);
}

}  // namespace kdt::cli
