#include <map>
#include <ostream>

#include <nlohmann/json.hpp>

#include "conflicts/footprint.h"
#include "tracks/export_formats.h"

namespace kdt {
namespace {

using Json = nlohmann::ordered_json;

Json rounded(std::optional<double> value, double steps_per_unit = 1e3) {
  return value ? Json(std::round(*value * steps_per_unit) / steps_per_unit) : Json();
}

/// Writes a collection one feature to a line.
class FeatureStream {
 public:
  FeatureStream(std::ostream& stream, const GroundFrame& frame)
      : stream_(stream), to_wgs84_(frame.to_wgs84) {
    stream_ << R"({"type":"FeatureCollection","features":[)";
  }

  Json coordinates(Point position) const {
    const GeoPoint place = to_wgs84_(position);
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
  std::function<GeoPoint(Point)> to_wgs84_;
  const char* separator_ = "\n";
};

/// A line for each track, written once the track has ended.
class GeoJsonTrackWriter : public TrackWriter {
 public:
  GeoJsonTrackWriter(std::ostream& stream, const GroundFrame& frame) : features_(stream, frame) {}

  void write(const TrafficInstant& instant) override {
    for (const RoadUser& user : instant.users) {
      Track& track = tracks_[user.id];
      track.user = user;
      track.samples.push_back({instant.time_s, user.position, speed_of(user)});
    }
    constexpr double ended_after_s = 10;
    write_tracks_ended_by(instant.time_s - ended_after_s);
  }

  void finish() override {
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

class GeoJsonConflictWriter : public ConflictWriter {
 public:
  GeoJsonConflictWriter(std::ostream& stream, const GroundFrame& frame)
      : features_(stream, frame) {}

  void write(const Conflict& conflict) override {
    features_.write("Point", features_.coordinates(conflict.position),
                    {{"id1", conflict.first.id},
                     {"id2", conflict.second.id},
                     {"start", rounded(conflict.start_s)},
                     {"end", rounded(conflict.end_s)},
                     {"time", rounded(conflict.time_s)},
                     {"type", name_of(conflict.type)},
                     {"ttc", rounded(conflict.ttc_s)},
                     {"pet", rounded(conflict.pet_s)},
                     {"drac", rounded(conflict.drac)},
                     {"class1", conflict.first.class_name},
                     {"class2", conflict.second.class_name},
                     {"speed1", rounded(speed_of(conflict.first))},
                     {"speed2", rounded(speed_of(conflict.second))},
                     {"angle", rounded(conflict.angle_deg, 1)}});
  }

  void finish() override { features_.finish(); }

 private:
  FeatureStream features_;
};

}  // namespace

std::unique_ptr<TrackWriter> make_geojson_track_writer(std::ostream& stream,
                                                       const GroundFrame& frame) {
  return std::make_unique<GeoJsonTrackWriter>(stream, frame);
}

std::unique_ptr<ConflictWriter> make_geojson_conflict_writer(std::ostream& stream,
                                                             const GroundFrame& frame) {
  return std::make_unique<GeoJsonConflictWriter>(stream, frame);
}

}  // namespace kdt
