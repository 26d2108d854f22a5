#include "study/ledger.h"

#include <algorithm>
#include <tuple>
#include <utility>

#include "tracks/event_fields.h"

namespace kdt::study {
namespace {

void visit_journey(auto& journey, auto visit) {
  visit(journey.user_id);
  visit(journey.class_name);
  visit(journey.crossings);
  visit(journey.quarter_hour);
  visit(journey.box);
}

void visit_meeting(auto& meeting, auto visit) {
  visit_fields(meeting.event.record, [&](EventField, auto& value) { visit(value); });
  visit(meeting.event.replay);
  visit(meeting.event.in_sight_s);
  visit(meeting.event.hidden_by);
  visit(meeting.event.hidden_by_class);
  visit(meeting.closest_s);
}

}  // namespace

void Ledger::add(const StudyJourney& journey) {
  visit_journey(journey, [&](const auto& value) { journeys_.put(value); });
  ++journey_count_;
}

void Ledger::add(const Meeting& meeting) {
  visit_meeting(meeting, [&](const auto& value) { meetings_.put(value); });
  ++meeting_count_;
}

std::vector<StudyJourney> Ledger::take_journeys() {
  std::vector<StudyJourney> journeys(std::exchange(journey_count_, 0));
  for (StudyJourney& journey : journeys)
    visit_journey(journey, [&](auto& value) { journeys_.take(value); });
  std::ranges::sort(journeys, {}, [](const StudyJourney& journey) {
    return std::tie(journey.crossings[0].time_s, journey.user_id);
  });
  return journeys;
}

std::vector<Meeting> Ledger::take_meetings() {
  std::vector<Meeting> meetings(std::exchange(meeting_count_, 0));
  for (Meeting& meeting : meetings)
    visit_meeting(meeting, [&](auto& value) { meetings_.take(value); });
  std::ranges::sort(meetings, {}, [](const Meeting& meeting) {
    const EventRecord& record = meeting.event.record;
    return std::tie(record.time_s, record.id1, record.id2);
  });
  return meetings;
}

}  // namespace kdt::study
