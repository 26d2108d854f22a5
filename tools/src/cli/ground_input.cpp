#include "cli/ground_input.h"

#include <filesystem>

#include "kdt_support/file.h"

namespace kdt::cli {

void declare_table_or_page(Options& options, std::string& output, const std::string& table) {
  options.value("output,o", "FILE", output, table + ", or with .html a drawing")
      .table({".html", ".htm"});
}

bool is_page(const std::string& output) { return extension_of(output).starts_with(".htm"); }

std::string title_of(const std::string& input) {
  if (input == "-") return "standard input";
  const std::string name = std::filesystem::path(input).filename();
  return name.empty() ? input : name;
}

void declare_track_reading(Options& options, TrackFileOptions& reading) {
  options
      .value("types", "FILE", reading.type_files,
             "SUMO's vehicle types (default: each *.rou.xml beside TRACKS)")
      .input();
  options
      .value("fps", "RATE", reading.frames_per_second, "the frame rate of tracks that count frames")
      .rate()
      .range(0.001, 1e4);
}

GroundTracks open_tracks(Context& context, const std::vector<std::string>& names,
                         TrackFileOptions reading, TrackInput& input) {
  reading.warn = Context::warn;
  reading.split_at_jumps = false;
  GroundTracks tracks = open_ground_tracks(names, reading);
  for (const std::string& file : tracks.files) context.protect(file);
  input.positions_are_fronts = tracks.positions_are_fronts;
  return tracks;
}

void about_file(const std::string& name, const std::function<void()>& work) {
  try {
    work();
  } catch (const UsageError&) {
    throw;
  } catch (const Error& error) {
    const std::string cause = error.what();
    throw Error(cause.starts_with(name + ": ") ? cause : name + ": " + cause);
  }
}

}  // namespace kdt::cli
