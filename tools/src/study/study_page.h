#pragma once

#include "cli/context.h"
#include "kdt/study.h"

namespace kdt::cli {

/// What a command prints about the study that it has written.
std::string summary_line(const std::string& page, const StudySummary& summary);

/// A study's files: NAME.html, and beside it the folder NAME_files with its clips and tables.
class StudyPage {
 public:
  /// Claims the outputs, and reads the earlier study, if one is named.
  StudyPage(Context& context, const std::string& name, const std::string& before);

  const OutputFolder& folder() const { return folder_; }
  /// `missing` has a sentence for each recording that could not be analysed.
  StudySummary write(std::vector<StudyRecording> recordings, std::vector<std::string> missing = {});

 private:
  OutputFile& page_;
  OutputFolder& folder_;
  Study study_;
};

}  // namespace kdt::cli
