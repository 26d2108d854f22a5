#pragma once

#include "kdt/track_files.h"

namespace kdt {

std::unique_ptr<Sink<TrafficInstant>> make_ssam_writer(const std::string& name,
                                                       std::ostream& stream,
                                                       const WarningHandler& warn);
std::unique_ptr<Sink<TrafficInstant>> make_geojson_track_writer(std::ostream& stream, Point origin);
std::unique_ptr<Sink<Conflict>> make_geojson_conflict_writer(std::ostream& stream, Point origin);

}  // namespace kdt
