#pragma once

#include <utility>
#include <vector>

#include "tracks/import_formats.h"

namespace kdt {

/// Puts NGSIM's periods one after another. Frames and ids start again in each, and only Global_Time
/// tells them apart. One object serves all the files that are joined.
class NgsimPeriods {
 public:
  /// The row's time is that of its frame. It is passed on, now or later, with its period as its
  /// series and its time counted from frame 0 of the first period that was met.
  void add(TrackRow row, double global_time_s, const TrackRowHandler& on_row);
  /// Returns false if the file's Global_Time did not keep step with its frames, and was not used.
  bool end_file(const TrackRowHandler& on_row);
  /// The time that frame 0 of the earliest period was given: 0 or less.
  double earliest_start_s() const;

 private:
  void judge_held(const TrackRowHandler& on_row);
  void pass_on(TrackRow& row, double start_s, const TrackRowHandler& on_row);

  /// The Global_Time of each period's frame 0.
  std::vector<double> starts_s_;
  /// A file's first rows, each with the start that it implies.
  std::vector<std::pair<TrackRow, double>> held_;
  std::optional<bool> keeps_step_;
};

}  // namespace kdt
