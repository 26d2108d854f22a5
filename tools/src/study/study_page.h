#pragma once

#include "cli/context.h"
#include "kdt/study.h"

namespace kdt::cli {

/// What a command prints about the study that it has written.
std::string summary_line(const std::string& page, const StudySummary& summary);

/// Declares --title, --client, --author and --notes.
void declare_heading(Options& options, StudyHeading& heading);

/// Keeps the outputs off the folder of a page that is read.
void protect_study(Context& context, const std::string& page);

/// Throws Error if another page's recordings were made without --anonymise. Their videos are not at
/// hand, and a still picture does not show what moves.
void check_anonymised(const std::vector<StudyRecording>& recordings, const std::string& page);

/// A study's files: NAME.html, and beside it the folder NAME_files with its clips and tables.
class StudyPage {
 public:
  /// Claims the outputs, and reads the earlier study, if one is named.
  StudyPage(Context& context, const std::string& name, const std::string& before,
            StudyHeading heading);

  const OutputFolder& folder() const { return folder_; }
  /// For the caller to fill in.
  Study& study() { return study_; }
  /// Brings the clips of recordings that were read from other studies into the folder.
  void gather_clips();
  StudySummary write();

 private:
  std::string name_;
  OutputFile& page_;
  OutputFolder& folder_;
  Study study_;
};

}  // namespace kdt::cli
