#pragma once

#include "kdt/track_files.h"
#include "kdt_support/text_input.h"

namespace kdt {

/// One road user at one time, as a file gives it.
struct TrackRow {
  double time_s = 0;
  RoadUser user;
  std::int64_t line = 0;
  /// Rows of different series are different road users, even if they have one id.
  int series = 0;
};
/// SUMO numbers its persons apart from its vehicles. NGSIM's periods are series from 0 up.
inline constexpr int person_series = -1;

/// Receives the rows of a track file in the file's order.
using TrackRowHandler = std::function<void(const TrackRow& row)>;

class NgsimPeriods;

/// Our own CSV, INTERACTION, levelX or NGSIM. `path` is for finding the files beside it.
TrackFileInfo read_track_table(TextInput input, const std::string& path,
                               const TrackFileOptions& options, NgsimPeriods& periods,
                               const TrackRowHandler& on_row);
TrackFileInfo read_sumo_fcd(TextInput input, const std::string& path,
                            const TrackFileOptions& options, const TrackRowHandler& on_row);

/// The first character that is not white space, or 0.
inline char first_character(TextInput& input) {
  const std::string_view start = input.peek(4096);
  const std::size_t first = start.find_first_not_of(" \t\r\n");
  return first == std::string_view::npos ? '\0' : start[first];
}

}  // namespace kdt
