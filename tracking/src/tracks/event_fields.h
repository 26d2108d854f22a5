#pragma once

/// The one list of an event's fields. Every table and every JSON object is made from it.

#include <string_view>

#include "kdt/track_files.h"
#include "kdt_support/json.h"

namespace kdt {

struct EventField {
  const char* name;
  /// In a table of conflicts. JSON has 3, unless this is 0.
  int decimals = 0;
  /// Its column follows those that a table has of its own, and studies of version 1 lack it.
  bool is_appended = false;
};

/// Calls visit(EventField, value) for each field, in the order of the columns.
template <class Record, class Visit>
void visit_fields(Record& event, Visit visit) {
  visit(EventField{"id1"}, event.id1);
  visit(EventField{"id2"}, event.id2);
  visit(EventField{"start", 3}, event.start_s);
  visit(EventField{"end", 3}, event.end_s);
  visit(EventField{"time", 3}, event.time_s);
  visit(EventField{"x", 2}, event.position.x);
  visit(EventField{"y", 2}, event.position.y);
  visit(EventField{"type"}, event.type);
  visit(EventField{"ttc", 3}, event.ttc_s);
  visit(EventField{"pet", 3}, event.pet_s);
  visit(EventField{"drac", 3}, event.drac);
  visit(EventField{"class1"}, event.class1);
  visit(EventField{"class2"}, event.class2);
  visit(EventField{"speed1", 2}, event.speed1);
  visit(EventField{"speed2", 2}, event.speed2);
  visit(EventField{"angle", 0}, event.angle_deg);
  visit(EventField{"confidence", 2, true}, event.confidence);
  visit(EventField{"impact", 0, true}, event.impact);
}

class CsvWriter;

/// The event's columns, with a table's own among them.
std::vector<std::string> event_columns(const std::vector<std::string>& own);
/// A row for those columns, with each field's own decimals or else at least these.
void write_row(CsvWriter& csv, const EventRecord& event, const std::vector<std::string>& own,
               int least_decimals = 0);

/// With its numbers as JSON keeps them.
EventRecord rounded(EventRecord event);
Json event_json(const EventRecord& event);
/// Throws Json::exception if a field is missing or of the wrong kind.
EventRecord event_from(const Json& json);

inline double rounded(double value, double steps_per_unit = 1e3) {
  return std::round(value * steps_per_unit) / steps_per_unit;
}

inline std::string_view unit_name(bool in_pixels) { return in_pixels ? "px" : "m"; }

}  // namespace kdt
