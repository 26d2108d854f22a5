#include <fmt/core.h>

#include "cli/command.h"
#include "cli/ground_input.h"
#include "drawings/view_drawings.h"
#include "kdt_support/csv_writer.h"

namespace kdt::cli {
namespace {

constexpr int time_decimals = 9;

class ViewCommand final : public Command {
 public:
  void declare(Options& options) override {
    options.describe(
        "Writes whenever two road users come into sight of each other or go out of it, past "
        "buildings and other road users. With --eye it follows the picture that one of them sees "
        "instead, and writes whenever two others change their order in it.");
    options.argument(
        "TRACKS...", inputs_,
        "track files in metres, .kdt files that store tracks, or - for standard input");
    declare_table_or_page(options, output_, "the changes as CSV");
    options.value("map", "FILE", map_file_, "buildings and other solids: id, x, y, height").input();
    options
        .value("scene", "FILE", scene_file_,
               "a scene whose obstacles are solids too (default: a .kdt file's own)")
        .input();
    options.value("range", "METRES", sight_.range_m, "how far anybody sees").range(0, 1e9);
    options.value("eye", "ID", eye_.eye, "the road user whose picture is followed");
    options.value("look", "DEGREES", eye_.look_deg,
                  "where it looks, anticlockwise from +x (default: along its heading)");
    declare_track_reading(options, reading_);
    options.example("Watch who sees whom:", "kdt view tracks.csv --map map.csv -o sight.html");
    options.example("Follow one driver's view:", "kdt view tracks.csv --eye 17 -o order.csv");
  }

  void run(Context& context) override {
    if (eye_.look_deg && eye_.eye.empty()) throw UsageError("--look needs --eye");
    for (const char* name : {"map", "scene", "range"})
      if (!eye_.eye.empty() && context.given(name))
        throw UsageError(fmt::format("--{} is for sight lines, and not for --eye", name));
    reading_.needs_heights = true;
    TrackInput input{.should_stop = Context::interrupted, .warn = [this](const std::string& text) {
                       Context::warn(inputs_.front() + ": " + text);
                     }};
    const GroundTracks tracks = open_tracks(context, inputs_, reading_, input);
    sight_.input = eye_.input = input;
    sight_.map = solids(tracks);
    std::ostream& stream = context.output(output_).stream();
    ViewSummary summary;
    about_file(inputs_.front(), [&] {
      summary = eye_.eye.empty() ? write_sight(*tracks.instants, stream)
                                 : write_swaps(*tracks.instants, stream);
    });
    if (!summary.is_whole) Context::warn("interrupted, so the changes end early");
    context.commit();
    context.summarise(fmt::format("road users: {} in {:.1f} s\n{}: {}\n", summary.road_users,
                                  summary.last_s - summary.first_s,
                                  eye_.eye.empty() ? "changes of sight" : "swaps", changes_));
  }

 private:
  SiteMap solids(const GroundTracks& tracks) const {
    SiteMap map = map_file_.empty() ? SiteMap{} : read_site_map(map_file_, Context::warn);
    const Scene scene = scene_file_.empty() ? tracks.scene.value_or(Scene{})
                                            : read_scene(scene_file_, Context::warn);
    about_file(scene_file_, [&] {
      for (MapShape& shape : obstacle_map(scene).shapes) map.shapes.push_back(std::move(shape));
    });
    return map;
  }

  ViewSummary write_sight(Source<TrafficInstant>& tracks, std::ostream& stream) {
    if (is_page(output_))
      return draw<drawings::SightDrawing>(follow_sight_lines, tracks, sight_, stream);
    CsvWriter csv(stream, {"time", "change", "id1", "id2"});
    return follow_sight_lines(tracks, sight_, [&](const SightChange& change) {
      csv.number(change.time_s, time_decimals).text(change.in_sight ? "add" : "remove");
      csv.text(change.id1).text(change.id2).end_row();
      ++changes_;
    });
  }

  ViewSummary write_swaps(Source<TrafficInstant>& tracks, std::ostream& stream) {
    if (is_page(output_)) return draw<drawings::EyeDrawing>(follow_view, tracks, eye_, stream);
    CsvWriter csv(stream, {"time", "axis", "id1", "id2", "empty"});
    return follow_view(tracks, eye_, [&](const ViewSwap& swap) {
      csv.number(swap.time_s, time_decimals).text(swap.axis == PictureAxis::x ? "x" : "y");
      csv.text(swap.id1).text(swap.id2).integer(swap.empty).end_row();
      ++changes_;
    });
  }

  template <class Page>
  ViewSummary draw(auto follow, Source<TrafficInstant>& tracks, auto options,
                   std::ostream& stream) {
    Page page;
    options.input.on_sample = page.traffic().collector();
    const ViewSummary summary = follow(tracks, options, [&](const auto& change) {
      page.add(change);
      ++changes_;
    });
    page.finish(title_of(inputs_.front()), options).write(stream);
    return summary;
  }

  std::vector<std::string> inputs_;
  std::string output_ = "-";
  std::string map_file_;
  std::string scene_file_;
  TrackFileOptions reading_;
  SightOptions sight_;
  EyeOptions eye_;
  std::int64_t changes_ = 0;
};

}  // namespace

std::unique_ptr<Command> make_view_command() { return std::make_unique<ViewCommand>(); }

}  // namespace kdt::cli
