#include "study/identity.h"

#include <algorithm>
#include <filesystem>

#include <fmt/core.h>

#include "kdt_support/address.h"

namespace kdt {
namespace {

/// Enough for a million events not to clash, and for as many recordings of one file.
constexpr std::size_t subject_digits = 14;
constexpr std::size_t placing_digits = 8;

std::string start_text(const StudyRecording& recording) {
  return recording.start ? recording.start->text() + recording.start->zone_text() : "";
}

}  // namespace

namespace study {

Digest& Digest::add(std::string_view text) {
  sum_.process_bytes(text.data(), text.size());
  sum_.process_byte(0);
  return *this;
}

Digest& Digest::add(double number) { return add(fmt::format("{:.2f}", number)); }

std::string Digest::text(std::size_t digits) const {
  return fmt::format("{:016x}", sum_.checksum()).substr(0, digits);
}

std::string file_name_of(const std::string& path) {
  if (is_camera_address(path)) return path;
  const std::string trimmed = path.substr(0, path.find_last_not_of('/') + 1);
  return std::filesystem::path(trimmed).filename();
}

void give_ids(StudyRecording& recording, std::span<const double> meetings_s) {
  Digest source;
  source.add(recording.fingerprint);
  if (recording.fingerprint.empty())
    source.add(recording.name).add(recording.duration_s).add(std::to_string(recording.road_users));
  const std::string placing =
      Digest().add(recording.site).add(start_text(recording)).text(placing_digits);
  // With letters in front, a spreadsheet does not take it for a number.
  const auto id_of = [&](const char* kind, const Digest& subject) {
    return fmt::format("{}{}-{}", kind, subject.text(subject_digits), placing);
  };
  for (StudyJourney& journey : recording.journeys) {
    if (journey.id.empty()) journey.id = id_of("ru", Digest(source).add(journey.user_id));
  }
  std::map<std::string, int> uses;
  for (std::size_t i = 0; i < recording.events.size(); ++i) {
    StudyEvent& event = recording.events[i];
    if (!event.id.empty()) continue;
    // Which of the two comes first depends on the measure.
    const auto [one, other] = std::minmax(event.record.id1, event.record.id2);
    Digest subject = source;
    subject.add(one).add(other).add(meetings_s.empty() ? event.record.time_s : meetings_s[i]);
    if (uses[subject.text()]++ > 0) subject.add(event.record.time_s);
    event.id = id_of("ev", subject);
  }
  for (StudyIncident& incident : recording.incidents) {
    if (!incident.id.empty()) continue;
    // Without its time, it keeps its id when the zone's limit is changed.
    Digest subject = source;
    subject.add(incident.user_id)
        .add(recording.zones.at(incident.zone).name)
        .add(name_of(incident.type));
    if (uses[subject.text()]++ > 0) subject.add(incident.time_s);
    incident.id = id_of("in", subject);
  }
}

std::string_view unplaced(std::string_view id) { return id.substr(0, id.find('-')); }

}  // namespace study

bool is_same_recording(const StudyRecording& a, const StudyRecording& b) {
  if (a.site != b.site || a.users_by_quarter_hour != b.users_by_quarter_hour) return false;
  const auto path = [](const StudyRecording& recording) {
    return std::filesystem::path(recording.name).lexically_normal();
  };
  const bool same_source = a.fingerprint.empty() || b.fingerprint.empty()
                               ? path(a) == path(b)
                               : a.fingerprint == b.fingerprint;
  return same_source && a.duration_s == b.duration_s && start_text(a) == start_text(b);
}

}  // namespace kdt
