#include "study/export_command.h"

#include <algorithm>
#include <cmath>
#include <filesystem>

#include <fmt/format.h>

#include "cli/shell_words.h"
#include "kdt/archive.h"

namespace kdt::cli {
namespace {

/// On each side of an event: enough to see how it came about, and what followed.
constexpr double margin_s = 10;

}  // namespace

std::optional<ExportSource> export_source(const Recording& recording, std::int64_t skipped_us) {
  ExportSource source{.offset_s = static_cast<double>(skipped_us) / 1e6};
  for (const RecordingFile& file : recording.files()) source.names.push_back(file.path);
  if (!std::ranges::all_of(source.names, is_kdt_file)) return std::nullopt;
  if (std::error_code ignored; std::filesystem::is_directory(recording.name(), ignored))
    source.names = {recording.name()};
  // Not the recording's, which the command line may have replaced.
  if (const auto own = find_recording(source.names).open({.sound = false})->info().clock)
    source.clock = own->after(source.offset_s);
  return source;
}

void add_export_commands(StudyRecording& recording, const ExportSource& source, bool anonymise) {
  const auto command_for = [&](double at_s, const std::string& id) {
    std::vector<std::string> words{"kdt", "decode"};
    for (const std::filesystem::path name : source.names) {
      // A study is handed on, and does not tell where its author keeps things.
      const std::string shown = name.is_absolute() ? name.filename() : name;
      words.push_back(shown.starts_with('-') ? "./" + shown : shown);
    }
    const double time_s = at_s - recording.origin_s;
    const double from_s = std::max(time_s - margin_s, -source.offset_s);
    if (source.clock && source.clock->has_date) {
      ClockTime from = source.clock->after(from_s);
      from.seconds = std::floor(from.seconds);
      ClockTime to = source.clock->after(time_s + margin_s);
      to.seconds = std::ceil(to.seconds);
      words.insert(words.end(), {"--from", from.iso_text(), "--to", to.iso_text()});
    } else {
      words.insert(words.end(), {"--start", fmt::format("{:.2f}", source.offset_s + from_s),
                                 "--duration", fmt::format("{:.2f}", time_s + margin_s - from_s)});
    }
    if (anonymise) words.emplace_back("--anonymise");
    words.insert(words.end(), {"--stamp", "-o", fmt::format("event-{}.mp4", id)});
    return shell_line(words);
  };
  for (StudyEvent& event : recording.events)
    event.export_command = command_for(event.record.time_s, event.id);
  for (StudyIncident& incident : recording.incidents)
    incident.export_command = command_for(incident.time_s, incident.id);
}

}  // namespace kdt::cli
