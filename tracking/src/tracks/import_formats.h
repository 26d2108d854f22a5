#pragma once

#include "kdt/track_files.h"
#include "kdt_support/text_input.h"

namespace kdt {

/// Receives the rows of a track file in the file's order.
using TrackRowHandler = std::function<void(double time_s, const RoadUser& user, std::int64_t line)>;

/// Our own CSV, INTERACTION, levelX or NGSIM. `path` is for finding the files beside it.
TrackFileInfo read_track_table(TextInput input, const std::string& path,
                               const TrackFileOptions& options, const TrackRowHandler& on_row);
TrackFileInfo read_sumo_fcd(TextInput input, const std::string& path,
                            const TrackFileOptions& options, const TrackRowHandler& on_row);

/// The first character that is not white space, or 0.
inline char first_character(TextInput& input) {
  const std::string_view start = input.peek(4096);
  const std::size_t first = start.find_first_not_of(" \t\r\n");
  return first == std::string_view::npos ? '\0' : start[first];
}

}  // namespace kdt
