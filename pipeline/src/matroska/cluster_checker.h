#pragma once

#include "matroska/ebml.h"

namespace kdt::matroska {

/// Checks the clusters that a demuxer reads, and no others. Their checksums are all that protects
/// the sound and the timestamps, and FFmpeg writes them but never reads them.
class ClusterChecker {
 public:
  struct Damage {
    /// Where the damaged stretch begins in the file, which tells one from another.
    std::int64_t start = 0;
    /// When the cluster after it begins, in the file's ticks, if there is one.
    std::optional<std::int64_t> end_ticks;
  };

  /// Starts at the first cluster.
  explicit ClusterChecker(File& file);

  /// Goes on from the first cluster at or after this position in the file.
  void seek(std::int64_t position);
  /// What is wrong around this position, if anything. Positions rise, from the last seek on.
  const std::optional<Damage>& damage_at(std::int64_t position);

 private:
  void check_next();

  File& file_;
  std::int64_t checked_until_ = 0;
  /// Of the stretch that ends there.
  std::optional<Damage> damage_;
};

}  // namespace kdt::matroska
