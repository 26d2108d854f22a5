#pragma once

#include "cli/context.h"
#include "report/page.h"

namespace kdt::study {

/// Adds the recordings in a study's page, or in its study.json, to an array. Links to clips are
/// made relative to `new_page`. Throws Error if the file is not a study.
void read_recordings(const std::string& path, const std::string& new_page, report::Json& all);

/// The recordings in the text of such a file.
report::Json parse_recordings(std::string_view text, const std::string& name);

/// What a command prints about the study that it has written.
std::string summary_line(const std::string& page, const report::Json& summary);

/// A study's files: NAME.html, and beside it the folder NAME_files with its clips and tables.
class StudyPage {
 public:
  /// Claims the outputs, and reads the earlier study, if one is named.
  StudyPage(cli::Context& context, const std::string& name, const std::string& before);

  const OutputFolder& folder() const { return folder_; }
  /// `missing` has a sentence for each recording that could not be analysed. Gives the summary.
  report::Json write(report::Json recordings, const std::vector<std::string>& missing = {});

 private:
  OutputFile& page_;
  OutputFolder& folder_;
  std::shared_ptr<report::Json> before_;
};

}  // namespace kdt::study
