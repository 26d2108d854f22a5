#include <algorithm>
#include <cctype>
#include <unordered_map>

#include <fmt/core.h>

#include "kdt_support/table_reader.h"
#include "study/conventions.h"
#include "study/identity.h"

namespace kdt {
namespace {

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower)
    letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return lower;
}

/// An event, a journey or an incident of a study.
struct Subject {
  StudyRecording* recording = nullptr;
  StudyEvent* event = nullptr;
  StudyJourney* journey = nullptr;
  StudyIncident* incident = nullptr;

  const std::string& id() const {
    if (incident) return incident->id;
    return event ? event->id : journey->id;
  }
};

using Subjects = std::unordered_map<std::string_view, std::vector<Subject>>;

void list_subjects(std::vector<StudyRecording>& recordings, Subjects& subjects) {
  for (StudyRecording& recording : recordings) {
    for (StudyEvent& event : recording.events)
      subjects[study::unplaced(event.id)].push_back({&recording, &event});
    for (StudyJourney& journey : recording.journeys)
      subjects[study::unplaced(journey.id)].push_back({&recording, nullptr, &journey});
    for (StudyIncident& incident : recording.incidents)
      subjects[study::unplaced(incident.id)].push_back({&recording, nullptr, nullptr, &incident});
  }
}

void correct_class(StudyRecording& recording, StudyJourney& journey, const std::string& name) {
  if (--recording.users_by_class[journey.class_name] <= 0)
    recording.users_by_class.erase(journey.class_name);
  ++recording.users_by_class[name];
  journey.class_name = name;
  journey.corrected = true;
  for (StudyEvent& event : recording.events) {
    if (event.record.id1 == journey.user_id) event.record.class1 = name;
    if (event.record.id2 == journey.user_id) event.record.class2 = name;
  }
  for (ZoneVisit& visit : recording.visits)
    if (visit.user_id == journey.user_id) visit.class_name = name;
  for (StudyIncident& incident : recording.incidents)
    if (incident.user_id == journey.user_id) incident.class_name = name;
}

void apply_entry(const ReviewEntry& entry, const Subject& subject) {
  const auto& [recording, event, journey, incident] = subject;
  if (incident) std::tie(incident->verdict, incident->note) = std::tie(entry.verdict, entry.note);
  if (event) std::tie(event->verdict, event->note) = std::tie(entry.verdict, entry.note);
  if (journey && !entry.class_name.empty()) correct_class(*recording, *journey, entry.class_name);
}

}  // namespace

std::vector<ReviewEntry> read_review(const std::string& path) {
  TableReader table(path, {.known_columns = {"event_id", "verdict", "note", "class"}});
  const std::size_t id = table.column("event_id");
  const std::size_t verdict = table.column("verdict");
  const auto note = table.find_column({"note", "notes"});
  const auto class_name = table.find_column("class");
  const auto cell = [&](std::optional<std::size_t> column) {
    return std::string(column ? table.text(*column) : "");
  };
  std::vector<ReviewEntry> review;
  std::unordered_map<std::string, std::size_t> places;
  while (table.next()) {
    const std::optional<Verdict> named = study::verdict_named(lower_case(cell(verdict)));
    if (!named) {
      table.fail(fmt::format("the verdict is \"{}\"; expected confirmed, rejected or nothing",
                             cell(verdict)));
    }
    ReviewEntry entry{lower_case(cell(id)), *named, cell(note), cell(class_name)};
    if (entry.id.empty()) table.fail("it has no event_id");
    if ((entry.id.starts_with("ev") || entry.id.starts_with("in")) && !entry.class_name.empty())
      table.fail("a class belongs to a road user, and " + entry.id + " is an event");
    if (entry.id.starts_with("ru") && entry.verdict != Verdict::none)
      table.fail("a verdict belongs to an event, and " + entry.id + " is a road user");
    const auto [place, is_new] = places.try_emplace(entry.id, review.size());
    if (is_new) {
      review.push_back(std::move(entry));
    } else if (const ReviewEntry& earlier = review[place->second];
               std::tie(earlier.verdict, earlier.note, earlier.class_name) !=
               std::tie(entry.verdict, entry.note, entry.class_name)) {
      table.fail("an earlier row says something else of " + entry.id);
    }
  }
  return review;
}

std::vector<std::string> apply_review(const std::vector<ReviewEntry>& review, Study& study) {
  Subjects subjects;
  list_subjects(study.recordings, subjects);
  if (study.before) list_subjects(*study.before, subjects);
  std::vector<std::string> unknown;
  // Rows that name their subject exactly come last, so that they hold.
  for (const bool exactly : {false, true}) {
    for (const ReviewEntry& entry : review) {
      const auto found = subjects.find(study::unplaced(entry.id));
      std::vector<Subject> matches =
          found == subjects.end() ? std::vector<Subject>() : found->second;
      // A rerun may have named the site or the start time, which is no reason to review again.
      if (!exactly && matches.size() > 1) continue;
      const bool is_unique = matches.size() == 1;
      if (exactly)
        std::erase_if(matches, [&](const Subject& subject) { return subject.id() != entry.id; });
      if (exactly && matches.empty() && !is_unique) unknown.push_back(entry.id);
      for (const Subject& subject : matches) apply_entry(entry, subject);
    }
  }
  return unknown;
}

}  // namespace kdt
