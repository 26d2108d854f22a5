#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "conflicts/footprint.h"
#include "kdt/discs.h"
#include "kdt/track_files.h"
#include "points/point_table.h"

namespace kdt::replay {

/// A graph at one moment. Ids index the model's names.
struct Snapshot {
  const MovingDisc& disc(std::int64_t id) const {
    return *std::ranges::lower_bound(discs, id, {}, &MovingDisc::id);
  }

  /// In order of id. A point is a disc of radius 0.
  std::vector<MovingDisc> discs;
  std::vector<GraphEdge> edges;
  /// The triangulation behind a graph that is part of one.
  std::vector<GraphEdge> faint_edges;
  /// For a Voronoi diagram; its edges are then drawn faintly.
  std::vector<std::vector<Point>> boundaries;
  std::optional<Circle> container;
};

/// What a GraphReplay moves through time, whatever the kind of graph and of input.
class Model {
 public:
  virtual ~Model() = default;

  virtual double start_time() const { return 0; }
  /// Known only for recorded tracks.
  virtual std::optional<double> end_time() const { return std::nullopt; }
  virtual void advance(double time) = 0;
  /// `view` says how much of an endless curve is wanted.
  virtual Snapshot snapshot(const Bounds& view) const = 0;
  /// What a picture must show to hold everything from the present until a time.
  virtual Bounds extent(double until) const = 0;
  virtual const std::vector<std::string>& names() const = 0;
  /// Lines that count the work done.
  virtual std::string summary() const = 0;
};

std::unique_ptr<Model> make_point_model(points::PointTable table, KineticOptions options);
std::unique_ptr<Model> make_disc_model(points::PointTable table, DiscOptions options);
/// Without a largest step, it is measured as the tracks are read.
std::unique_ptr<Model> make_track_hull_model(std::unique_ptr<TrackFile> file,
                                             std::optional<double> largest_step,
                                             EdgeChangeHandler on_change, WarningHandler warn);

}  // namespace kdt::replay
