#include <ranges>

#include <fmt/format.h>

#include "cli/command.h"
#include "kdt/graph_replay.h"
#include "kdt_support/file.h"

namespace kdt::cli {
namespace {

enum class Format : std::uint8_t { table, svg, video };

Format format_of(const std::string& name) {
  const std::string extension = extension_of(name);
  if (extension == ".svg") return Format::svg;
  if (extension == ".mp4" || extension == ".mkv" || extension == ".y4m") return Format::video;
  if (extension.empty() || extension == ".csv" || extension == ".txt") return Format::table;
  throw UsageError(name + ": the output must be .csv, .svg, .mp4, .mkv or .y4m");
}

Circle parse_container(const std::string& text) {
  std::vector<double> numbers;
  for (const auto part : std::views::split(text, ','))
    numbers.push_back(parse_number(std::string(part.begin(), part.end())));
  if ((numbers.size() != 1 && numbers.size() != 3) || numbers.back() <= 0)
    throw UsageError("expected a positive radius, or X,Y,RADIUS");
  return {numbers.size() == 3 ? Point{numbers[0], numbers[1]} : Point{}, numbers.back()};
}

class GraphCommand final : public Command {
 public:
  void declare(Options& options) override {
    options.describe(
        "Follows a graph of points that move in straight lines, and writes every change to it, the "
        "graph at one moment, or an animation. The table has the columns id, x, y, vx and vy, and "
        "radius for the Voronoi diagram of discs, which collide. The hull can also follow a file "
        "of "
        "tracks. lmt is a locally minimal triangulation.");
    options.argument("POINTS", input_, "the points at time 0, or - for standard input");
    options.choice("kind", replay_.kind,
                   {{"delaunay", GraphKind::delaunay},
                    {"gabriel", GraphKind::gabriel},
                    {"hull", GraphKind::hull},
                    {"lmt", GraphKind::locally_minimal},
                    {"voronoi", std::nullopt}},
                   "the graph");
    options.value("until", "T", until_, "write the history, or a video, up to this time")
        .range(0, 1e15);
    options.value("at", "T", at_, "write the graph at this time instead").range(0, 1e15);
    options.value("output,o", "FILE", output_, "CSV, .svg (with --at), or .mp4, .mkv or .y4m");
    options.custom(
        "size", "WxH",
        [this](const std::string& text) {
          std::tie(picture_.width, picture_.height) = parse_size(text);
        },
        "the size of a picture or video (default: 1280x720)");
    options.value("fps", "RATE", picture_.frames_per_second, "the frame rate of a video")
        .rate()
        .range(1, 240);
    options.value("speed", "FACTOR", picture_.speed, "units of time in a second of video")
        .range(1e-9, 1e15);
    options
        .value("restitution", "SHARE", replay_.restitution,
               "voronoi: the share of their approach speed at which discs part")
        .range(0, 1);
    options.custom(
        "container", "[X,Y,]RADIUS",
        [this](const std::string& text) { replay_.container = parse_container(text); },
        "voronoi: a circular wall around the discs");
    options
        .value("bounces", "FILE", bounces_, "voronoi: write each disc's state after each collision")
        .table();
    options
        .value("max-step", "DISTANCE", replay_.largest_step,
               "hull of tracks: the most that any moves between samples (default: measured)")
        .range(0, 1e15);
    options.example("List every change in the first ten seconds:",
                    "kdt graph points.csv --kind gabriel --until 10 -o history.csv");
    options.example("Draw one moment:", "kdt graph points.csv --at 2.5 -o mesh.svg");
    options.example(
        "Watch discs bounce:",
        "kdt graph discs.csv --kind voronoi --container 200 --until 300 --speed 30 -o discs.mp4");
  }

  void run(Context& context) override {
    const Format format = format_of(output_);
    replay_.of_tracks = replay_.kind == GraphKind::hull &&
                        (replay_.largest_step || GraphReplay::holds_tracks(input_));
    check_options(context, format);
    replay_.with_history = format == Format::table && !at_;
    replay_.warn = Context::warn;
    GraphReplay replay(input_, replay_);
    for (const std::string& companion : replay.companions()) context.protect(companion);
    const double end = at_.value_or(until_.value_or(replay.end_time().value_or(0)));
    if (at_ && *at_ > replay.end_time().value_or(*at_)) {
      throw Error(fmt::format("{}: its tracks end at {} s", input_, replay.end_time().value_or(0)));
    }
    if (!bounces_.empty()) replay.record_bounces(context.output(bounces_).stream());

    if (format == Format::video) {
      const auto frames = context.with_progress(replay.animate(end, picture_));
      const auto writer = context.create_video(output_, frames->format());
      Graph graph;
      graph.from(*frames).into(*writer);
      context.run(graph);
    } else if (format == Format::svg) {
      replay.write_svg(context.output(output_).stream(), end, picture_);
    } else if (at_) {
      replay.write_edges(context.output(output_).stream(), end);
    } else if (!replay.write_history(context.output(output_).stream(), end, Context::interrupted)) {
      Context::warn("interrupted, so the history ends early");
    }
    context.commit();
    context.summarise(replay.summary());
  }

 private:
  void check_options(const Context& context, Format format) const {
    if (at_ && until_) throw UsageError("give --at or --until, not both");
    if (format == Format::svg && !at_) throw UsageError("an SVG shows one moment; give --at T");
    if (format == Format::video && at_) throw UsageError("a video needs --until T, not --at");
    if (!at_ && !until_ && !replay_.of_tracks)
      throw UsageError("give --until T for a history or a video, or --at T for one moment");
    for (const char* name : {"restitution", "container", "bounces"})
      if (replay_.kind && context.given(name))
        throw UsageError(fmt::format("--{} needs --kind voronoi", name));
    if (replay_.largest_step && !replay_.of_tracks)
      throw UsageError("--max-step needs --kind hull");
  }

  std::string input_;
  std::string output_ = "-";
  std::string bounces_;
  std::optional<double> until_;
  std::optional<double> at_;
  GraphReplayOptions replay_;
  GraphPictureOptions picture_;
};

}  // namespace

std::unique_ptr<Command> make_graph_command() { return std::make_unique<GraphCommand>(); }

}  // namespace kdt::cli
