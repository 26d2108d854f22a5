#pragma once

#include <optional>
#include <string>
#include <vector>

#include "batch/manifest.h"

namespace kdt::batch {

/// The options after `--`. Each goes to kdt overlay, to kdt conflicts or to both, whichever has it.
class PassedOptions {
 public:
  /// Throws UsageError for an option that is wrong, or is of no use for any of the jobs.
  PassedOptions(const std::vector<std::string>& words, const std::vector<Job>& jobs);

  /// As "--name=value". An output is placed in `folder`.
  std::vector<std::string> for_job(const Job& job, const std::string& folder) const;

  /// The files that the job's options read.
  std::vector<std::string> files_for(const Job& job) const;
  /// Nothing if the option was not given.
  std::optional<std::string> value_of(const std::string& name) const;

 private:
  struct Passed {
    std::string name;
    std::string value;
    bool is_output = false;
    bool for_videos = false;
    bool for_tracks = false;
    bool is_input = false;
  };

  static void check_output(const Passed& passed);

  std::vector<Passed> passed_;
};

}  // namespace kdt::batch
