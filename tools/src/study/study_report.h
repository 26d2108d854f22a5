#pragma once

#include "kdt/traffic.h"
#include "study/recorder.h"
#include "study/study_page.h"

namespace kdt::study {

struct ReportOptions {
  /// Declares --report, --start-time, --site and --before.
  void declare(cli::Options& options);
  /// Throws UsageError if the others were given without --report.
  void check(bool start_is_stored = false) const;
  bool wanted() const { return !page.empty(); }

  std::string page;
  std::optional<ClockTime> start;
  std::string site;
  std::string before;
};

/// The --report of a command that finds conflicts.
class StudyReport final : public Sink<TrafficFrame> {
 public:
  /// Claims the outputs. --start-time takes the place of the subject's own start.
  StudyReport(cli::Context& context, const ReportOptions& options, Subject subject);

  void add(const TrafficInstant& instant) { recorder_.add(instant); }
  void add(const Conflict& conflict) { recorder_.add(conflict); }
  void push(TrafficFrame item) override;
  /// Writes the page, with clips from the first of these videos that is a file, if any is.
  void write(const std::vector<std::string>& videos);

 private:
  cli::Context& context_;
  std::string site_;
  StudyPage page_;
  Recorder recorder_;
};

}  // namespace kdt::study
