#pragma once

/// What the commands that work on the ground share.

#include "cli/context.h"
#include "kdt/ground_tracks.h"

namespace kdt::cli {

/// Declares -o, for a table or a drawing.
void declare_table_or_page(Options& options, std::string& output, const std::string& table);
bool is_page(const std::string& output);
/// An input's name without its folders, since a page is handed on.
std::string title_of(const std::string& input);

/// Declares --types and --fps.
void declare_track_reading(Options& options, TrackFileOptions& reading);
/// Opens tracks in metres, which no output may then replace, and sets how they are taken.
GroundTracks open_tracks(Context& context, const std::vector<std::string>& names,
                         TrackFileOptions reading, TrackInput& input);

/// Puts a file's name in front of any Error of the work, unless that is about the usage.
void about_file(const std::string& name, const std::function<void()>& work);

}  // namespace kdt::cli
