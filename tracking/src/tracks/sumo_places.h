#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "conflicts/footprint.h"
#include "conflicts/geodesy.h"
#include "tracks/import_formats.h"

namespace kdt {

/// Turns SUMO's positions, which are of the front bumper and in metres or degrees, into centres in
/// metres. The first rows are held until their motion shows which unit it is.
class SumoPlaces {
 public:
  /// `claims_degrees` decides if nothing moves. It is no proof, since SUMO writes metres after all
  /// if the network has no projection.
  SumoPlaces(std::string file, bool claims_degrees, const TrackFileOptions& options,
             TrackRowHandler on_row)
      : file_(std::move(file)),
        claims_degrees_(claims_degrees),
        options_(options),
        on_row_(std::move(on_row)) {}

  /// The user has a heading.
  void add(TrackRow row);
  /// Gives the longitude and latitude of x = y = 0 if the file was in degrees.
  std::optional<Point> finish();

 private:
  void hold(TrackRow row);
  bool is_in_degrees() const;
  double grid_turn_deg(const TangentPlane& plane) const;
  void settle(bool in_degrees);
  void pass_on(TrackRow& row) const;

  std::string file_;
  bool claims_degrees_;
  const TrackFileOptions& options_;
  TrackRowHandler on_row_;

  std::vector<TrackRow> held_;
  /// For each row held, the index of its user's row before, or its own.
  std::vector<std::size_t> before_;
  /// By series and id, as an index into the rows held.
  std::map<std::pair<int, std::string>, std::size_t> latest_;
  Bounds extent_;
  /// How far all have gone by their positions, and by their speeds.
  double travelled_ = 0;
  double claimed_m_ = 0;

  bool is_settled_ = false;
  std::optional<Point> origin_;
  std::optional<TangentPlane> plane_;
  double turn_deg_ = 0;
};

}  // namespace kdt
