#include "study/zone_log.h"

#include <algorithm>
#include <limits>

#include "study/conventions.h"
#include "tracks/event_fields.h"

namespace kdt::study {
namespace {

void visit_visit(auto& stay, auto visit) {
  visit(stay.zone);
  visit(stay.user_id);
  visit(stay.class_name);
  visit(stay.enter_s);
  visit(stay.leave_s);
  visit(stay.stopped_s);
}

void visit_incident(auto& incident, auto visit) {
  visit(incident.time_s);
  visit(incident.type);
  visit(incident.zone);
  visit(incident.user_id);
  visit(incident.class_name);
  visit(incident.position);
  visit(incident.speed_kmh);
  visit(incident.spot);
  visit(incident.replay);
}

template <class Whole>
Whole nearest(double value) {
  return static_cast<Whole>(
      std::clamp<double>(std::round(value), 0, std::numeric_limits<Whole>::max()));
}

}  // namespace

ZoneLog::ZoneLog(const Scene& scene) : progress_(scene.zones.size()) {
  for (const Zone& zone : scene.zones) zones_.push_back({zone.name, zone.polygon});
}

void ZoneLog::add(const ZoneVisit& visit) {
  const ZoneVisit stored{visit.zone,
                         visit.user_id,
                         class_label(visit.class_name),
                         rounded(visit.enter_s),
                         rounded(visit.leave_s),
                         rounded(visit.stopped_s)};
  visit_visit(stored, [&](const auto& value) { visits_.put(value); });
  ++visit_count_;
}

void ZoneLog::add(const StudyIncident& incident) {
  visit_incident(incident, [&](const auto& value) { incidents_.put(value); });
  ++incident_count_;
}

void ZoneLog::add(const ZoneQueue& queue) {
  start_s_ = start_s_.value_or(queue.time_s);
  Progress& progress = progress_[queue.zone];
  const QueueStep step{nearest<std::uint32_t>(queue.time_s - *start_s_),
                       nearest<std::uint16_t>(queue.road_users),
                       nearest<std::uint16_t>(queue.standing),
                       nearest<std::uint16_t>(queue.queue_m.value_or(0) * decimetres_a_metre),
                       queue.at_edge,
                       queue.fills_zone,
                       true};
  if (step.second > progress.next_second) keep(queue.zone, {progress.next_second});
  progress.step.second = step.second;
  if (step != progress.step) keep(queue.zone, step);
  progress.next_second = step.second + 1;
}

void ZoneLog::keep(std::size_t zone, const QueueStep& step) {
  steps_.put(zone);
  steps_.put(step);
  progress_[zone].step = step;
  ++progress_[zone].steps;
}

void ZoneLog::take(StudyRecording& recording) {
  std::size_t steps = 0;
  for (std::size_t zone = 0; zone < zones_.size(); ++zone) {
    keep(zone, {progress_[zone].next_second});
    zones_[zone].queue.reserve(progress_[zone].steps);
    steps += progress_[zone].steps;
  }
  for (; steps > 0; --steps) {
    std::size_t zone = 0;
    steps_.take(zone);
    steps_.take(zones_[zone].queue.emplace_back());
  }
  recording.zones = std::move(zones_);
  recording.queue_start_s = start_s_.value_or(0);

  recording.visits.resize(visit_count_);
  for (ZoneVisit& visit : recording.visits)
    visit_visit(visit, [&](auto& value) { visits_.take(value); });
  sort_by_time(recording.visits);
  recording.incidents.resize(incident_count_);
  for (StudyIncident& incident : recording.incidents)
    visit_incident(incident, [&](auto& value) { incidents_.take(value); });
}

}  // namespace kdt::study
