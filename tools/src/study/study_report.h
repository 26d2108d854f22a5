#pragma once

#include "kdt/privacy.h"
#include "study/export_command.h"
#include "study/study_page.h"

namespace kdt::cli {

struct ReportOptions {
  /// Declares --report, --start-time, --site, --before and the heading.
  void declare(Options& options);
  /// Throws UsageError if the others were given without --report.
  void check(bool start_is_stored = false) const;
  bool wanted() const { return !page.empty(); }

  /// What --start-time says of the whole, if it was given once.
  std::optional<ClockTime> start() const {
    return starts.size() == 1 ? std::optional(starts.front()) : std::nullopt;
  }
  /// What it says of each file, if it was given more often.
  std::vector<ClockTime> file_starts() const {
    return starts.size() > 1 ? starts : std::vector<ClockTime>();
  }

  std::string page;
  std::vector<ClockTime> starts;
  std::string site;
  std::string before;
  StudyHeading heading;
};

/// The --report of a command that finds conflicts.
class StudyReport {
 public:
  /// Claims the outputs. The command line gives the subject its site and settings, and any
  /// --start-time takes the place of its own start. The study begins `skipped_us` into the input.
  StudyReport(Context& context, const ReportOptions& options, StudySubject subject,
              std::int64_t skipped_us = 0);

  /// Sends an analysis to the recorder, and keeps what --anonymise needs of it. A camera's
  /// clips come from an output that is anonymised already, so nothing is kept if it is `endless`.
  void record(Stream<TrafficFrame> items, bool endless = false);
  StudyRecorder& recorder() { return recorder_; }
  /// Events are exported from this archive, and otherwise from the input if that is one.
  void export_from(ExportSource archive) { archive_ = std::move(archive); }
  /// Writes the page, with clips from the input if that can be read again, and else from the first
  /// of these outputs that is a file, if any is.
  void write(std::optional<Recording> input, const std::vector<std::string>& outputs = {});

 private:
  std::unique_ptr<VideoSource> for_clips(std::unique_ptr<VideoSource> video) const;

  Context& context_;
  Scene scene_;
  std::int64_t skipped_us_;
  std::optional<ExportSource> archive_;
  /// Only with --anonymise.
  std::shared_ptr<Sightings> sightings_;
  StudyPage page_;
  StudyRecorder recorder_;
};

}  // namespace kdt::cli
