#pragma once

#include <iosfwd>
#include <memory>
#include <string>
#include <vector>

#include "kdt/error.h"

namespace kdt {

struct OutputRules {
  /// Whether an existing file may be replaced.
  bool replace = false;
  /// Files that are never replaced, under any of their names.
  std::vector<std::string> inputs;
  WarningHandler warn;
};

/// A file that is written as NAME.part and gets its name only when it is whole, so that a failure
/// harms no existing file. Standard output ("-"), pipes and devices are written directly.
class OutputFile {
 public:
  /// Creates the empty .part file, or throws Error to say why the name cannot be used.
  OutputFile(std::string name, const OutputRules& rules);
  /// Removes the .part file unless it was committed or is to be kept.
  ~OutputFile();
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  const std::string& name() const { return name_; }
  /// Where the file is now: give this to a writer that opens files itself.
  const std::string& path() const { return path_; }
  /// A stream into the file. A write that fails throws Error.
  std::ostream& stream();

  /// Leaves the .part file after a failure, for a recording that cannot be made again.
  void keep_on_failure() { keep_ = true; }
  /// Writes out what the stream holds.
  void flush();
  /// Gives the file its name. A second call does nothing.
  void commit();

 private:
  class Stream;

  void create_part(const OutputRules& rules);

  std::string name_;
  std::string path_;
  /// The name with symbolic links followed. Empty if there is nothing to rename.
  std::string target_;
  /// Holds a lock on the .part file, which tells other processes that it is in use.
  int lock_ = -1;
  bool keep_ = false;
  std::unique_ptr<Stream> stream_;
};

/// The name that the user knows a file by: without ".part", and in words for "-".
std::string output_name(const std::string& path);

/// Removes the .part files of this process that are still empty. A signal handler may call it.
void remove_empty_part_files();

}  // namespace kdt
