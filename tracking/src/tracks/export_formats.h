#pragma once

#include "tracks/track_writer.h"

namespace kdt {

std::unique_ptr<TrackWriter> make_ssam_writer(std::ostream& stream);
std::unique_ptr<TrackWriter> make_geojson_track_writer(std::ostream& stream,
                                                       const GroundFrame& frame);
std::unique_ptr<ConflictWriter> make_geojson_conflict_writer(std::ostream& stream,
                                                             const GroundFrame& frame);

}  // namespace kdt
