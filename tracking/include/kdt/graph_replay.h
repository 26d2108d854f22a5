#pragma once

/// Moves the points, discs or tracks of a file through time, and writes or draws their graph.
/// docs/kinetic.md describes the tables.

#include <functional>
#include <iosfwd>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "kdt/discs.h"
#include "kdt/kinetic.h"
#include "kdt/video.h"

namespace kdt {

struct GraphReplayOptions {
  /// None for the Voronoi diagram of discs, which collide.
  std::optional<GraphKind> kind = GraphKind::delaunay;
  /// For discs; see DiscOptions.
  double restitution = 1;
  std::optional<Circle> container;
  /// Takes the file for recorded tracks, and follows their hull whatever the kind.
  bool of_tracks = false;
  /// The most that any track moves between samples. By default it is measured.
  std::optional<double> largest_step;
  /// Finds every change on the way, which write_history() needs.
  bool with_history = false;
  WarningHandler warn;
};

struct GraphPictureOptions {
  int width = 1280;
  int height = 720;
  double frames_per_second = 25;
  /// Units of the graph's time in a second of video.
  double speed = 1;
};

class GraphReplay {
 public:
  /// Throws Error if the file cannot be used.
  GraphReplay(const std::string& path, const GraphReplayOptions& options);
  ~GraphReplay();

  /// Whether a file holds positions over time instead of one row for each point.
  static bool holds_tracks(const std::string& path);

  /// The other files that were read.
  const std::vector<std::string>& companions() const;
  /// Known only for tracks.
  std::optional<double> end_time() const;
  /// From now on, writes each disc's state after each collision.
  void record_bounces(std::ostream& stream);

  // Each of these moves time on, and never back.

  /// Writes every change until a time. Returns false if it was stopped; the history then ends at
  /// the last moment that is whole.
  bool write_history(std::ostream& stream, double until,
                     const std::function<bool()>& should_stop = {});
  void write_edges(std::ostream& stream, double time);
  void write_svg(std::ostream& stream, double time, const GraphPictureOptions& options = {});
  /// The video refers to this object.
  std::unique_ptr<VideoSource> animate(double until, const GraphPictureOptions& options = {});

  /// Lines that count the work done, for people.
  std::string summary() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace kdt
