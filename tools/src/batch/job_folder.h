#pragma once

#include <optional>

#include "batch/passed_options.h"

namespace kdt::batch {

std::optional<std::string> contents_of(const std::string& path);
/// Replaces the file in one step.
void store(const std::string& path, const std::string& text);
void make_folder(const std::string& path);

/// An exclusive lock on a file, which ends with the process however that ends.
class FileLock {
 public:
  /// Waits until no other process holds it.
  explicit FileLock(const std::string& path);
  ~FileLock();
  FileLock(const FileLock&) = delete;
  FileLock& operator=(const FileLock&) = delete;

 private:
  int descriptor_;
};

/// A job's results. All that is known about its progress is in the folder's files, so any number of
/// machines can share the work, and any of them may be killed.
class JobFolder {
 public:
  JobFolder(const std::string& results, const Job& job, const PassedOptions& options);

  /// For messages and the study.
  std::string name() const;
  std::string study_path() const { return path_of("study_files/study.json"); }
  /// Whether it has finished with the files and options that it has now.
  bool done(bool with_any_options = false) const;
  /// Why its last run failed, if it did.
  std::optional<std::string> failure() const;
  /// Analyses the recording in a process of its own, so that even a crash fails only this job.
  /// False if it was done already and `again` is not set.
  bool run(int threads, bool again) const;

 private:
  std::string path_of(const std::string& file) const { return folder_ + "/" + file; }
  std::vector<std::string> command(int threads) const;

  std::string folder_;
  Job job_;
  const PassedOptions& options_;
};

}  // namespace kdt::batch
