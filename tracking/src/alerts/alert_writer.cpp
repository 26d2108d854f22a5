#include "kdt/alerts.h"
#include "kdt/traffic_tables.h"
#include "tracks/event_fields.h"

namespace kdt {
namespace {

class AlertWriter final : public Stage<TrafficFrame, Alert> {
 public:
  AlertWriter(const Scene& scene, AlertSource source)
      : ground_(ground_frame_of(scene)), source_(std::move(source)) {}

  void push(TrafficFrame item, const Emit<Alert>& emit) override {
    alerter_->push(item, [&](const Conflict& conflict) {
      emit(alert_of(AlertKind::conflict, fields_of(conflict)));
    });
    for (const Conflict& conflict : item.conflicts)
      if (conflict.impact) emit(alert_of(AlertKind::impact, fields_of(conflict)));
    for (const Incident& incident : item.incidents)
      emit(alert_of(AlertKind::incident, fields_of(incident)));
  }

 private:
  Json fields_of(const Conflict& conflict) const {
    return Json::parse(alert_line(conflict, ground_));
  }

  Json fields_of(const Incident& incident) const {
    const RoadUser& user = incident.user;
    return {{"time", rounded(incident.time_s)},
            {"type", name_of(incident.type)},
            {"zone", incident.zone},
            {"id", user.id},
            {"class", user.class_name},
            {"x", rounded(user.position.x)},
            {"y", rounded(user.position.y)},
            {"unit", unit_name(ground_.in_pixels)},
            {"speed_kmh", or_null(incident.speed_kmh)}};
  }

  Alert alert_of(AlertKind kind, Json fields) const {
    constexpr std::array names{"conflict", "impact", "incident"};
    fields["kind"] = names.at(static_cast<std::size_t>(kind));
    fields["clock"] =
        source_.start ? Json(source_.start->after(fields["time"]).iso_text()) : Json();
    fields["source"] = source_.name;
    std::string line = json_text(fields, -1);
    line.pop_back();
    return {kind, std::move(line)};
  }

  GroundFrame ground_;
  AlertSource source_;
  std::unique_ptr<Stage<TrafficFrame, Conflict>> alerter_ = make_alerter();
};

}  // namespace

std::unique_ptr<Stage<TrafficFrame, Alert>> make_alert_writer(const Scene& scene,
                                                              const AlertSource& source) {
  return std::make_unique<AlertWriter>(scene, source);
}

}  // namespace kdt
