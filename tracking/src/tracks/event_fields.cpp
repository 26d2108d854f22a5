#include "tracks/event_fields.h"

#include "conflicts/encounters.h"
#include "conflicts/footprint.h"
#include "kdt_support/csv_writer.h"

namespace kdt {
namespace {

template <class... Cases>
struct Overloaded : Cases... {
  using Cases::operator()...;
};
template <class... Cases>
Overloaded(Cases...) -> Overloaded<Cases...>;

ConflictType type_named(const std::string& name) {
  for (const ConflictType type : conflict_types) {
    if (name_of(type) == name) return type;
  }
  throw Json::other_error::create(501, "no conflict is of the type " + name, nullptr);
}

}  // namespace

EventRecord record_of(const Conflict& conflict) {
  const auto& [first, second] = std::tie(conflict.first, conflict.second);
  return {first.id,        second.id,         conflict.start_s,   conflict.end_s,
          conflict.time_s, conflict.position, conflict.type,      conflict.ttc_s,
          conflict.pet_s,  conflict.drac,     first.class_name,   second.class_name,
          speed_of(first), speed_of(second),  conflict.angle_deg, conflict.confidence,
          conflict.impact};
}

std::vector<std::string> event_columns(const std::vector<std::string>& own) {
  std::vector<std::string> names;
  const EventRecord any;
  for (const bool appended : {false, true}) {
    if (appended) names.insert(names.end(), own.begin(), own.end());
    visit_fields(any, [&](EventField field, const auto&) {
      if (field.is_appended == appended) names.emplace_back(field.name);
    });
  }
  return names;
}

void write_row(CsvWriter& csv, const EventRecord& event, const std::vector<std::string>& own,
               int least_decimals) {
  const Overloaded write{[&](EventField, const std::string& text) { csv.text(text); },
                         [&](EventField, ConflictType type) { csv.text(name_of(type)); },
                         [&](EventField, bool flag) { csv.integer(flag ? 1 : 0); },
                         [&](EventField field, const auto& number) {
                           csv.number(std::optional<double>(number),
                                      std::max(field.decimals, least_decimals));
                         }};
  const auto write_fields = [&](bool appended) {
    visit_fields(event, [&](EventField field, const auto& value) {
      if (field.is_appended == appended) write(field, value);
    });
  };
  write_fields(false);
  for (const std::string& cell : own) csv.text(cell);
  write_fields(true);
  csv.end_row();
}

EventRecord rounded(EventRecord event) {
  const auto round = [](EventField field, double& number) {
    number = rounded(number, field.decimals == 0 ? 1 : 1e3);
  };
  visit_fields(event, Overloaded{round,
                                 [&](EventField field, std::optional<double>& number) {
                                   if (number) round(field, *number);
                                 },
                                 [](EventField, auto&) {}});
  return event;
}

Json event_json(const EventRecord& event) {
  Json json;
  const EventRecord kept = rounded(event);
  visit_fields(kept,
               Overloaded{[&](EventField field, const ConflictType& type) {
                            json[field.name] = name_of(type);
                          },
                          [&](EventField field, const std::optional<double>& number) {
                            json[field.name] = or_null(number);
                          },
                          [&](EventField field, const auto& value) { json[field.name] = value; }});
  return json;
}

EventRecord event_from(const Json& json) {
  EventRecord event;
  visit_fields(event, Overloaded{[&](EventField field, ConflictType& type) {
                                   type = type_named(json.at(field.name));
                                 },
                                 [&](EventField field, std::optional<double>& number) {
                                   if (!json.at(field.name).is_null())
                                     number = json.at(field.name).get<double>();
                                 },
                                 [&](EventField field, auto& value) {
                                   if (!field.is_appended || json.contains(field.name))
                                     json.at(field.name).get_to(value);
                                 }});
  return event;
}

std::string alert_line(const Conflict& conflict, const GroundFrame& frame) {
  Json all = event_json(record_of(conflict));
  all["unit"] = unit_name(frame.in_pixels);
  Json line;
  // An encounter that is not over has no start, end or highest DRAC yet.
  for (const char* key : {"time", "id1", "id2", "type", "ttc", "pet", "x", "y", "unit", "class1",
                          "class2", "speed1", "speed2"})
    line[key] = all.at(key);
  return json_text(line, -1);
}

}  // namespace kdt
