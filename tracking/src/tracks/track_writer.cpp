#include <algorithm>
#include <tuple>

#include "conflicts/footprint.h"
#include "kdt/error.h"
#include "kdt/track_files.h"
#include "kdt_support/csv_writer.h"
#include "kdt_support/file.h"
#include "tracks/event_fields.h"
#include "tracks/export_formats.h"

namespace kdt {
namespace {

class CsvTrackWriter : public Sink<TrafficInstant> {
 public:
  CsvTrackWriter(std::ostream& stream, const GroundFrame& frame)
      : csv_(stream, {"time", "id", "x", "y", "vx", "vy", "heading", "length", "width", "class",
                      "unit", "height"}),
        in_pixels_(frame.in_pixels) {}

  void push(TrafficInstant instant) override {
    for (const RoadUser& user : instant.users) {
      const Point velocity = user.velocity.value_or(Point{NAN, NAN});
      csv_.number(instant.time_s, 6).text(user.id);
      csv_.number(user.position.x, 3).number(user.position.y, 3);
      csv_.number(velocity.x, 3).number(velocity.y, 3).number(user.heading_deg, 3);
      csv_.number(user.length, 3).number(user.width, 3).text(user.class_name);
      csv_.text(unit_name(in_pixels_));
      csv_.number(in_pixels_ || user.height_m <= 0 ? NAN : user.height_m, 3).end_row();
    }
  }

 private:
  CsvWriter csv_;
  bool in_pixels_;
};

class CsvConflictWriter : public Sink<Conflict> {
 public:
  CsvConflictWriter(std::ostream& stream, const GroundFrame& frame)
      : csv_(stream, event_columns({"unit"})), unit_(unit_name(frame.in_pixels)) {}

  void push(Conflict conflict) override {
    write_row(csv_, record_of(conflict), {std::string(unit_)});
  }

 private:
  CsvWriter csv_;
  std::string_view unit_;
};

/// Nothing if the name asks for another format.
std::optional<Point> geojson_origin(const std::string& name, const GroundFrame& frame) {
  if (extension_of(name) != ".geojson" && extension_of(name) != ".json") return std::nullopt;
  if (frame.in_pixels || !frame.origin) {
    throw UsageError(name +
                     ": GeoJSON needs to know where on Earth the tracks are; calibrate with "
                     "latitudes and longitudes, or give kdt conflicts an --origin");
  }
  return frame.origin;
}

}  // namespace

std::unique_ptr<Sink<TrafficInstant>> make_track_writer(const std::string& name,
                                                        std::ostream& stream,
                                                        const GroundFrame& frame) {
  if (const auto origin = geojson_origin(name, frame))
    return make_geojson_track_writer(stream, *origin);
  if (extension_of(name) != ".trj") return std::make_unique<CsvTrackWriter>(stream, frame);
  if (frame.in_pixels)
    throw UsageError(name + ": SSAM needs metres, and these tracks are in pixels; calibrate first");
  return make_ssam_writer(name, stream, frame.warn);
}

std::unique_ptr<Sink<Conflict>> make_conflict_writer(const std::string& name, std::ostream& stream,
                                                     const GroundFrame& frame) {
  if (const auto origin = geojson_origin(name, frame))
    return make_geojson_conflict_writer(stream, *origin);
  if (extension_of(name) == ".trj")
    throw UsageError(name + ": a .trj file holds tracks, not conflicts; use --tracks");
  return std::make_unique<CsvConflictWriter>(stream, frame);
}

decltype(ConflictHandlers::on_instant) make_pair_writer(std::ostream& stream) {
  CsvWriter table(stream, {"time", "id1", "id2", "ttc", "drac"});
  return [csv = std::move(table)](const TrafficInstant& instant,
                                  const std::vector<PairMeasure>& pairs) mutable {
    for (const PairMeasure& pair : pairs) {
      csv.number(instant.time_s, 6);
      csv.text(instant.users[pair.first].id).text(instant.users[pair.second].id);
      csv.number(pair.ttc_s, 3).number(pair.drac, 3).end_row();
    }
  };
}

void sort_by_time(std::vector<Conflict>& conflicts) {
  std::ranges::sort(conflicts, {}, [](const Conflict& conflict) {
    return std::tie(conflict.time_s, conflict.first.id, conflict.second.id);
  });
}

}  // namespace kdt
