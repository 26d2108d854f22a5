#include <ranges>

#include <fmt/format.h>

#include "cli/command.h"
#include "graph/pictures.h"
#include "graph/tables.h"
#include "kdt_support/file.h"

namespace kdt::cli {
namespace {

enum class Format : std::uint8_t { table, svg, video };

struct Interruption : std::exception {};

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
    options.choice("kind", kind_,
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
        .value("restitution", "SHARE", discs_.restitution,
               "voronoi: the share of their approach speed at which discs part")
        .range(0, 1);
    options.custom(
        "container", "[X,Y,]RADIUS",
        [this](const std::string& text) { discs_.container = parse_container(text); },
        "voronoi: a circular wall around the discs");
    options
        .value("bounces", "FILE", bounces_, "voronoi: write each disc's state after each collision")
        .table();
    options
        .value("max-step", "DISTANCE", largest_step_,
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
    const bool of_tracks = kind_ == GraphKind::hull && (largest_step_ || holds_tracks(input_));
    check_options(context, format, of_tracks);
    const bool wants_history = format == Format::table && !at_;
    const std::unique_ptr<Model> model = open(context, of_tracks, wants_history);
    const double end = at_.value_or(until_.value_or(model->end_time().value_or(0)));
    if (at_ && *at_ > model->end_time().value_or(*at_)) {
      throw Error(fmt::format("{}: its tracks end at {} s", input_, model->end_time().value_or(0)));
    }
    if (!bounces_.empty())
      bounce_writer_.emplace(context.output(bounces_).stream(), model->names());

    if (format == Format::video) {
      const auto frames =
          context.with_progress(animate(*model, std::max(end, model->start_time()), picture_));
      const auto writer = context.create_video(output_, frames->format());
      Graph graph;
      graph.from(*frames).into(*writer);
      context.run(graph);
    } else {
      std::ostream& stream = context.output(output_).stream();
      if (wants_history) history_.emplace(stream, model->names());
      advance(*model, end);
      if (at_ && format == Format::svg) write_svg(stream, *model, end, picture_);
      if (at_ && format == Format::table)
        write_edges(stream, end, model->snapshot(model->extent(end)), model->names(), !kind_);
    }
    context.commit();
    context.summarise(model->summary());
  }

 private:
  /// Ctrl-C ends a history at the last moment that is whole.
  void advance(Model& model, double end) {
    try {
      model.advance(end);
      if (history_) history_->flush();
    } catch (const Interruption&) {
      Context::warn("interrupted, so the history ends early");
    }
  }

  void check_options(const Context& context, Format format, bool of_tracks) const {
    if (at_ && until_) throw UsageError("give --at or --until, not both");
    if (format == Format::svg && !at_) throw UsageError("an SVG shows one moment; give --at T");
    if (format == Format::video && at_) throw UsageError("a video needs --until T, not --at");
    if (!at_ && !until_ && !of_tracks)
      throw UsageError("give --until T for a history or a video, or --at T for one moment");
    for (const char* name : {"restitution", "container", "bounces"})
      if (kind_ && context.given(name))
        throw UsageError(fmt::format("--{} needs --kind voronoi", name));
    if (largest_step_ && !of_tracks) throw UsageError("--max-step needs --kind hull");
  }

  std::unique_ptr<Model> open(Context& context, bool of_tracks, bool wants_history) {
    EdgeChangeHandler on_change;
    if (wants_history)
      on_change = [this](const EdgeChange& change) {
        if (Context::interrupted()) throw Interruption();
        if (history_) history_->write(change);
      };
    if (of_tracks) {
      auto file =
          std::make_unique<TrackFile>(input_, TrackFileOptions{.warn = Context::warnings()});
      for (const std::string& companion : file->info().companions) context.protect(companion);
      return make_track_hull_model(std::move(file), largest_step_, on_change);
    }
    PointTable table = read_point_table(input_, !kind_, discs_.container);
    if (kind_) return make_point_model(std::move(table), {.kind = *kind_, .on_change = on_change});
    discs_.on_change = on_change;
    discs_.on_bounce = [this](const Bounce& bounce) {
      if (bounce_writer_) bounce_writer_->write(bounce);
    };
    return make_disc_model(std::move(table), discs_);
  }

  std::string input_;
  std::string output_ = "-";
  std::string bounces_;
  /// None for the Voronoi diagram of discs.
  std::optional<GraphKind> kind_ = GraphKind::delaunay;
  std::optional<double> until_;
  std::optional<double> at_;
  std::optional<double> largest_step_;
  PictureOptions picture_;
  DiscOptions discs_;
  std::optional<HistoryWriter> history_;
  std::optional<BounceWriter> bounce_writer_;
};

}  // namespace

std::unique_ptr<Command> make_graph_command() { return std::make_unique<GraphCommand>(); }

}  // namespace kdt::cli
