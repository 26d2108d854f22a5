#include "kdt/graph_replay.h"

#include <filesystem>

#include "kdt_support/table_reader.h"
#include "replay/pictures.h"
#include "replay/tables.h"
#include "tracks/import_formats.h"

namespace kdt {
namespace {

struct Interruption : std::exception {};

}  // namespace

struct GraphReplay::State {
  void open(const std::string& path) {
    EdgeChangeHandler on_change;
    if (options.with_history) {
      on_change = [this](const EdgeChange& change) {
        if (should_stop && should_stop()) throw Interruption();
        if (history) history->write(change);
      };
    }
    if (options.of_tracks) {
      auto file = std::make_unique<TrackFile>(
          path, TrackFileOptions{.warn = options.warn, .split_at_jumps = false});
      companions = file->info().companions;
      model = replay::make_track_hull_model(std::move(file), options.largest_step, on_change,
                                            options.warn);
      return;
    }
    points::PointTable table =
        points::read_point_table(path, !options.kind, options.container, options.warn);
    why_motion_is_unknown = table.why_motion_is_unknown;
    if (options.kind) {
      model = replay::make_point_model(std::move(table),
                                       {.kind = *options.kind, .on_change = on_change});
      return;
    }
    DiscOptions discs;
    discs.restitution = options.restitution;
    discs.container = options.container;
    discs.on_change = on_change;
    discs.on_bounce = [this](const Bounce& bounce) {
      if (bounces) bounces->write(bounce);
    };
    model = replay::make_disc_model(std::move(table), discs);
  }

  void check_reach(double time) const {
    if (time > 0 && why_motion_is_unknown) throw Error(*why_motion_is_unknown);
  }

  GraphReplayOptions options;
  std::optional<std::string> why_motion_is_unknown;
  std::vector<std::string> companions;
  std::unique_ptr<replay::Model> model;
  std::optional<replay::HistoryWriter> history;
  std::optional<replay::BounceWriter> bounces;
  std::function<bool()> should_stop;
};

GraphReplay::GraphReplay(const std::string& path, const GraphReplayOptions& options)
    : state_(std::make_unique<State>()) {
  state_->options = options;
  state_->open(path);
}

GraphReplay::~GraphReplay() = default;

const std::vector<std::string>& GraphReplay::companions() const { return state_->companions; }
std::optional<double> GraphReplay::end_time() const { return state_->model->end_time(); }
std::string GraphReplay::summary() const { return state_->model->summary(); }

void GraphReplay::record_bounces(std::ostream& stream) {
  state_->bounces.emplace(stream, state_->model->names());
}

bool GraphReplay::write_history(std::ostream& stream, double until,
                                const std::function<bool()>& should_stop) {
  State& state = *state_;
  if (!state.options.with_history) throw UsageError("a history needs the option with_history");
  state.check_reach(until);
  replay::HistoryWriter& history = state.history.emplace(stream, state.model->names());
  state.should_stop = should_stop;
  bool whole = true;
  try {
    state.model->advance(until);
    history.flush();
  } catch (const Interruption&) {
    whole = false;
  }
  state.history.reset();
  state.should_stop = nullptr;
  return whole;
}

void GraphReplay::write_edges(std::ostream& stream, double time) {
  state_->check_reach(time);
  replay::Model& model = *state_->model;
  model.advance(time);
  replay::write_edges(stream, time, model.snapshot(model.extent(time)), model.names(),
                      !state_->options.kind);
}

void GraphReplay::write_svg(std::ostream& stream, double time, const GraphPictureOptions& options) {
  state_->check_reach(time);
  state_->model->advance(time);
  replay::write_svg(stream, *state_->model, time, options);
}

std::unique_ptr<VideoSource> GraphReplay::animate(double until,
                                                  const GraphPictureOptions& options) {
  state_->check_reach(until);
  return replay::animate(*state_->model, std::max(until, state_->model->start_time()), options);
}

bool GraphReplay::holds_tracks(const std::string& path) {
  // A pipe cannot be read twice.
  if (std::error_code ignored; !std::filesystem::is_regular_file(path, ignored)) return false;
  TextInput input(path);
  if (first_character(input) == '<') return true;
  const TableReader table(std::move(input), {.known_columns = {"time", "id", "x", "y", "vx", "vy",
                                                               "frame", "Frame_ID"}});
  return table
      .find_column(
          {"time", "t", "timestamp", "time_s", "time_ms", "frame", "frame_id", "timestamp_ms"})
      .has_value();
}

}  // namespace kdt
