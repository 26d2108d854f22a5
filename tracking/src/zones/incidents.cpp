#include <array>
#include <utility>

#include "kdt/zones.h"
#include "kdt_support/csv_writer.h"
#include "tracks/event_fields.h"

namespace kdt {
namespace {

class IncidentFinder final : public TrafficStage {
 public:
  explicit IncidentFinder(const Scene& scene)
      : watch_(scene, {[this](const Incident& incident) { found_.push_back(incident); }}) {}

  void push(TrafficFrame item, const Emit<TrafficFrame>& emit) override {
    watch_.push(item);
    item.incidents = std::exchange(found_, {});
    item.open_incidents = watch_.open_incidents();
    emit(std::move(item));
  }

 private:
  std::vector<Incident> found_;
  ZoneWatch watch_;
};

class IncidentWriter final : public Sink<Incident> {
 public:
  IncidentWriter(std::ostream& stream, bool in_pixels, std::optional<ClockTime> start)
      : csv_(stream,
             {"time", "clock", "type", "zone", "id", "class", "x", "y", "unit", "speed_kmh"}),
        in_pixels_(in_pixels),
        start_(start) {}

  void push(Incident incident) override {
    const RoadUser& user = incident.user;
    csv_.number(incident.time_s, 3).text(start_ ? start_->after(incident.time_s).text() : "");
    csv_.text(name_of(incident.type)).text(incident.zone).text(user.id).text(user.class_name);
    csv_.number(user.position.x, 2).number(user.position.y, 2).text(unit_name(in_pixels_));
    csv_.number(incident.speed_kmh, 1).end_row();
  }

 private:
  CsvWriter csv_;
  bool in_pixels_;
  std::optional<ClockTime> start_;
};

}  // namespace

std::string_view name_of(IncidentType type) {
  constexpr std::array names{"stopped", "wrong-way", "speeding", "forbidden"};
  return names.at(static_cast<std::size_t>(type));
}

std::unique_ptr<TrafficStage> make_incident_finder(const Scene& scene) {
  return std::make_unique<IncidentFinder>(scene);
}

std::unique_ptr<Sink<Incident>> make_incident_writer(std::ostream& stream, bool in_pixels,
                                                     std::optional<ClockTime> start) {
  return std::make_unique<IncidentWriter>(stream, in_pixels, start);
}

}  // namespace kdt
