#pragma once

#include "kdt_support/output_file.h"

namespace kdt {

/// A folder that is filled as NAME.part and gets its name only when it is whole.
class OutputFolder {
 public:
  /// An existing folder is replaced only if it holds the file `marker`, which shows that it is an
  /// earlier output and not the user's own.
  OutputFolder(std::string name, const std::string& marker, const OutputRules& rules);
  /// Removes the folder unless it was committed.
  ~OutputFolder();
  OutputFolder(const OutputFolder&) = delete;
  OutputFolder& operator=(const OutputFolder&) = delete;

  /// Where to write a file now.
  std::string path_of(const std::string& file) const;
  /// Where the file will be, from the folder's parent.
  std::string link_to(const std::string& file) const;
  /// A second call does nothing.
  void commit();

 private:
  std::string name_;
  /// Empty once committed.
  std::string part_;
};

}  // namespace kdt
