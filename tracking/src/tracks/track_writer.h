#pragma once

#include <functional>
#include <iosfwd>
#include <memory>
#include <string>
#include <vector>

#include "conflicts/geodesy.h"
#include "kdt/conflicts.h"

namespace kdt {

/// What the coordinates of tracks and conflicts mean.
struct GroundFrame {
  bool in_pixels = false;
  /// Empty unless the ground is georeferenced.
  std::function<GeoPoint(Point)> to_wgs84;
};

class TrackWriter {
 public:
  virtual ~TrackWriter() = default;
  /// Instants come in time order.
  virtual void write(const TrafficInstant& instant) = 0;
  virtual void finish() {}
};

class ConflictWriter {
 public:
  virtual ~ConflictWriter() = default;
  virtual void write(const Conflict& conflict) = 0;
  virtual void finish() {}
};

// The name's extension chooses the format: .geojson or .json, .trj (SSAM; tracks only), and
// otherwise CSV. These throw UsageError if the format needs metres or a georeference that the frame
// lacks.
std::unique_ptr<TrackWriter> make_track_writer(const std::string& name, std::ostream& stream,
                                               const GroundFrame& frame);
std::unique_ptr<ConflictWriter> make_conflict_writer(const std::string& name, std::ostream& stream,
                                                     const GroundFrame& frame);

/// Orders events by time, then by their users.
void sort_by_time(std::vector<Conflict>& conflicts);

}  // namespace kdt
