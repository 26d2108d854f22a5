#include <map>
#include <ostream>

#include "conflicts/footprint.h"
#include "conflicts/geodesy.h"
#include "tracks/event_fields.h"
#include "tracks/export_formats.h"

namespace kdt {
namespace {

/// Writes a collection one feature to a line.
class FeatureStream {
 public:
  FeatureStream(std::ostream& stream, Point origin)
      : stream_(stream), plane_({origin.y, origin.x}) {
    stream_ << R"({"type":"FeatureCollection","features":[)";
  }

  Json coordinates(Point position) const {
    const GeoPoint place = plane_.to_wgs84(position);
    return {rounded(place.longitude, 1e8), rounded(place.latitude, 1e8)};
  }

  void write(std::string_view shape, const Json& coordinates, const Json& properties) {
    const Json feature{{"type", "Feature"},
                       {"geometry", {{"type", shape}, {"coordinates", coordinates}}},
                       {"properties", properties}};
    stream_ << std::exchange(separator_, ",\n")
            << feature.dump(-1, ' ', false, Json::error_handler_t::replace);
  }

  void finish() { stream_ << "\n]}\n"; }

 private:
  std::ostream& stream_;
  TangentPlane plane_;
  const char* separator_ = "\n";
};

/// A line for each track, written once the track has ended.
class GeoJsonTrackWriter : public Sink<TrafficInstant> {
 public:
  GeoJsonTrackWriter(std::ostream& stream, Point origin) : features_(stream, origin) {}

  void push(TrafficInstant instant) override {
    for (const RoadUser& user : instant.users) {
      Track& track = tracks_[user.id];
      track.user = user;
      track.samples.push_back({instant.time_s, user.position, speed_of(user)});
    }
    constexpr double ended_after_s = 10;
    write_tracks_ended_by(instant.time_s - ended_after_s);
  }

  void flush() override {
    write_tracks_ended_by(HUGE_VAL);
    features_.finish();
  }

 private:
  struct Sample {
    double time_s;
    Point position;
    double speed;
  };
  struct Track {
    RoadUser user;
    std::vector<Sample> samples;
  };

  void write_tracks_ended_by(double time_s) {
    std::erase_if(tracks_, [&](const auto& entry) {
      const bool has_ended = entry.second.samples.back().time_s < time_s;
      if (has_ended) write_track(entry.second);
      return has_ended;
    });
  }

  void write_track(const Track& track) {
    Json line;
    Json times;
    Json speeds;
    for (const Sample& sample : track.samples) {
      line.push_back(features_.coordinates(sample.position));
      times.push_back(rounded(sample.time_s));
      speeds.push_back(rounded(sample.speed));
    }
    const bool is_line = line.size() > 1;
    features_.write(is_line ? "LineString" : "Point", is_line ? line : line.front(),
                    {{"id", track.user.id},
                     {"class", track.user.class_name},
                     {"length", rounded(track.user.length)},
                     {"width", rounded(track.user.width)},
                     {"start", times.front()},
                     {"end", times.back()},
                     {"times", times},
                     {"speeds", speeds}});
  }

  FeatureStream features_;
  std::map<std::string, Track> tracks_;
};

class GeoJsonConflictWriter : public Sink<Conflict> {
 public:
  GeoJsonConflictWriter(std::ostream& stream, Point origin) : features_(stream, origin) {}

  void push(Conflict conflict) override {
    Json properties = event_json(record_of(conflict));
    for (const char* in_geometry : {"x", "y"}) properties.erase(in_geometry);
    features_.write("Point", features_.coordinates(conflict.position), properties);
  }

  void flush() override { features_.finish(); }

 private:
  FeatureStream features_;
};

}  // namespace

std::unique_ptr<Sink<TrafficInstant>> make_geojson_track_writer(std::ostream& stream,
                                                                Point origin) {
  return std::make_unique<GeoJsonTrackWriter>(stream, origin);
}

std::unique_ptr<Sink<Conflict>> make_geojson_conflict_writer(std::ostream& stream, Point origin) {
  return std::make_unique<GeoJsonConflictWriter>(stream, origin);
}

}  // namespace kdt
