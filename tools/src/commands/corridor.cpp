#include <algorithm>

#include <fmt/core.h>

#include "cli/command.h"
#include "cli/ground_input.h"
#include "drawings/plan_drawings.h"
#include "kdt_support/csv_writer.h"

namespace kdt::cli {
namespace {

/// A route along a barred area's border must not be rounded into it.
constexpr int decimals = 6;

void write_walks(std::ostream& stream, std::span<const Walker> walkers,
                 std::span<const Walk> walks) {
  CsvWriter csv(stream, {"time", "id", "x", "y"});
  for (const auto& [walker, step] : steps_in_time_order(walks)) {
    csv.number(step.time_s, decimals).text(walkers[walker].id);
    csv.number(step.position.x, decimals).number(step.position.y, decimals).end_row();
  }
}

std::string summary_of(std::span<const Walk> walks) {
  std::size_t routes = 0;
  double length_m = 0;
  double waited_s = 0;
  double longest_s = 0;
  for (const Walk& walk : walks) {
    routes += !walk.steps.empty();
    length_m += walk.length_m;
    waited_s += walk.waited_s;
    longest_s = std::max(longest_s, walk.waited_s);
  }
  return fmt::format(
      "walkers: {}, with a route: {}\nwalked: {:.1f} m\nwaited: {:.1f} s, and one {:.1f} s at "
      "most\n",
      walks.size(), routes, length_m, waited_s, longest_s);
}

class CorridorCommand final : public Command {
 public:
  void declare(Options& options) override {
    options.describe(
        "Finds where people would walk: round solids, through the areas that their group prefers, "
        "and waiting for the tracked traffic. The table has the columns id, group, time, x, y, "
        "to_x and to_y.");
    options.argument("WALKERS", input_, "who goes where, or - for standard input");
    declare_table_or_page(options, output_, "the walks as CSV");
    options.value("map", "FILE", map_file_, "solids and areas: id, x, y, height").input();
    options
        .value("preferences", "FILE", preferences_file_,
               "how groups rate areas, from -1 to 1: group, area, preference")
        .input();
    options
        .value("tracks", "FILE", track_files_,
               "the traffic: a track file in metres, or a .kdt file")
        .input();
    options.value("speed", "M/S", corridor_.speed_mps, "how fast they walk").range(0.01, 100);
    options
        .value("radius", "METRES", corridor_.radius_m, "how far they keep from solids and traffic")
        .range(0, 100);
    declare_track_reading(options, reading_);
    options.example("Watch them cross:",
                    "kdt corridor walkers.csv --map map.csv --preferences preferences.csv "
                    "--tracks tracks.csv -o walks.html");
  }

  void run(Context& context) override {
    if (!preferences_file_.empty() && map_file_.empty())
      throw UsageError("--preferences needs --map");
    if (track_files_.empty() && (context.given("types") || context.given("fps")))
      throw UsageError("--types and --fps need --tracks");
    const std::vector<Walker> walkers = read_walkers(input_);
    if (!map_file_.empty()) corridor_.map = read_site_map(map_file_, Context::warn);
    if (!preferences_file_.empty())
      corridor_.preferences = read_preferences(preferences_file_, corridor_.map);
    corridor_.input = {.should_stop = Context::interrupted, .warn = Context::warn};
    GroundTracks tracks;
    if (!track_files_.empty())
      tracks = open_tracks(context, track_files_, reading_, corridor_.input);
    corridor_.tracks = tracks.instants.get();
    OutputFile& output = context.output(output_);

    drawings::Traffic traffic;
    if (is_page(output_) && !walkers.empty())
      corridor_.input.on_sample =
          traffic.collector(std::ranges::min(walkers, {}, &Walker::time_s).time_s);
    const std::vector<Walk> walks = plan_walks(walkers, corridor_);
    if (is_page(output_)) {
      drawings::corridor_drawing(title_of(input_), walkers, corridor_, walks, std::move(traffic))
          .write(output.stream());
    } else {
      write_walks(output.stream(), walkers, walks);
    }
    context.commit();
    context.summarise(summary_of(walks));
  }

 private:
  std::string input_;
  std::string output_ = "-";
  std::string map_file_;
  std::string preferences_file_;
  std::vector<std::string> track_files_;
  TrackFileOptions reading_;
  CorridorOptions corridor_;
};

}  // namespace

std::unique_ptr<Command> make_corridor_command() { return std::make_unique<CorridorCommand>(); }

}  // namespace kdt::cli
