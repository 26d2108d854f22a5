#pragma once

#include <vector>

#include "kdt/recording.h"

namespace kdt {

/// Walks through a recording's files, and decides where each begins on the recording's time. It
/// goes by how long the files turn out to be, since a header may promise more than there is.
class Joins {
 public:
  Joins(std::vector<RecordingFile> files, WarningHandler warn);

  const RecordingFile& file() const { return files_[index_]; }
  std::int64_t offset_us() const { return offset_us_; }
  /// Whether there is a gap before this file.
  bool follows_gap() const { return offset_us_ > earlier_end_us_; }

  /// Moves the next frame of this file onto the recording's time, and numbers it. False if the file
  /// before has shown that moment already.
  bool place(Frame& frame);
  /// Goes on to the next file, or returns false after the last.
  bool advance();

 private:
  std::int64_t length_us() const;
  double gap_by_clocks_s(const ClockTime& start);
  double gap_by_timestamps_s(std::int64_t earlier_length_us) const;
  void warn(const std::string& message) const;

  /// A start time, and where it was placed.
  struct Anchor {
    ClockTime clock;
    std::int64_t offset_us = 0;
  };

  std::vector<RecordingFile> files_;
  WarningHandler warn_;
  std::size_t index_ = 0;
  std::int64_t offset_us_ = 0;
  /// Where the frames that have been read of this file end, on its own time.
  std::int64_t own_end_us_ = 0;
  /// Where the files before it end.
  std::int64_t earlier_end_us_ = 0;
  std::int64_t frames_ = 0;
  std::optional<Anchor> first_anchor_;
  std::optional<Anchor> last_anchor_;
  bool warned_of_equal_clocks_ = false;
};

}  // namespace kdt
