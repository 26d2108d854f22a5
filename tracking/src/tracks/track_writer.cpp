#include "tracks/track_writer.h"

#include <algorithm>
#include <tuple>

#include "conflicts/footprint.h"
#include "core/csv_writer.h"
#include "core/file.h"
#include "kdt/error.h"
#include "tracks/export_formats.h"

namespace kdt {
namespace {

std::string_view unit_of(const GroundFrame& frame) { return frame.in_pixels ? "px" : "m"; }

class CsvTrackWriter : public TrackWriter {
 public:
  CsvTrackWriter(std::ostream& stream, const GroundFrame& frame)
      : csv_(stream,
             {"time", "id", "x", "y", "vx", "vy", "heading", "length", "width", "class", "unit"}),
        unit_(unit_of(frame)) {}

  void write(const TrafficInstant& instant) override {
    for (const RoadUser& user : instant.users) {
      const Point velocity = user.velocity.value_or(Point{NAN, NAN});
      csv_.number(instant.time_s, 6).text(user.id);
      csv_.number(user.position.x, 3).number(user.position.y, 3);
      csv_.number(velocity.x, 3).number(velocity.y, 3).number(user.heading_deg, 3);
      csv_.number(user.length, 3).number(user.width, 3).text(user.class_name).text(unit_).end_row();
    }
  }

 private:
  CsvWriter csv_;
  std::string_view unit_;
};

class CsvConflictWriter : public ConflictWriter {
 public:
  CsvConflictWriter(std::ostream& stream, const GroundFrame& frame)
      : csv_(stream, {"id1", "id2", "start", "end", "time", "x", "y", "type", "ttc", "pet", "drac",
                      "class1", "class2", "speed1", "speed2", "angle", "unit"}),
        unit_(unit_of(frame)) {}

  void write(const Conflict& conflict) override {
    csv_.text(conflict.first.id).text(conflict.second.id);
    csv_.number(conflict.start_s, 3).number(conflict.end_s, 3).number(conflict.time_s, 3);
    csv_.number(conflict.position.x, 2).number(conflict.position.y, 2).text(name_of(conflict.type));
    csv_.number(conflict.ttc_s, 3).number(conflict.pet_s, 3).number(conflict.drac, 3);
    csv_.text(conflict.first.class_name).text(conflict.second.class_name);
    csv_.number(speed_of(conflict.first), 2).number(speed_of(conflict.second), 2);
    csv_.number(conflict.angle_deg, 0).text(unit_).end_row();
  }

 private:
  CsvWriter csv_;
  std::string_view unit_;
};

bool wants_geojson(const std::string& name, const GroundFrame& frame) {
  if (extension_of(name) != ".geojson" && extension_of(name) != ".json") return false;
  if (frame.in_pixels || !frame.to_wgs84) {
    throw UsageError(name +
                     ": GeoJSON needs to know where on Earth the tracks are; calibrate with "
                     "latitudes and longitudes, or give kdt conflicts an --origin");
  }
  return true;
}

}  // namespace

std::unique_ptr<TrackWriter> make_track_writer(const std::string& name, std::ostream& stream,
                                               const GroundFrame& frame) {
  if (wants_geojson(name, frame)) return make_geojson_track_writer(stream, frame);
  if (extension_of(name) != ".trj") return std::make_unique<CsvTrackWriter>(stream, frame);
  if (frame.in_pixels)
    throw UsageError(name + ": SSAM needs metres, and these tracks are in pixels; calibrate first");
  return make_ssam_writer(stream);
}

std::unique_ptr<ConflictWriter> make_conflict_writer(const std::string& name, std::ostream& stream,
                                                     const GroundFrame& frame) {
  if (wants_geojson(name, frame)) return make_geojson_conflict_writer(stream, frame);
  if (extension_of(name) == ".trj")
    throw UsageError(name + ": a .trj file holds tracks, not conflicts; use --tracks");
  return std::make_unique<CsvConflictWriter>(stream, frame);
}

void sort_by_time(std::vector<Conflict>& conflicts) {
  std::ranges::sort(conflicts, {}, [](const Conflict& conflict) {
    return std::tie(conflict.time_s, conflict.first.id, conflict.second.id);
  });
}

}  // namespace kdt
