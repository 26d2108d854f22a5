#include <algorithm>
#include <filesystem>

#include <fmt/core.h>

#include "kdt_support/file.h"
#include "study/conventions.h"

namespace kdt {

namespace fs = std::filesystem;

std::string study::event_stem(std::size_t number) { return fmt::format("event-{:04}", number); }
std::string study::incident_stem(std::size_t number) {
  return fmt::format("incident-{:04}", number);
}
std::string study::journey_stem(std::size_t number) { return fmt::format("user-{:05}", number); }

void append_recording(std::vector<StudyRecording>& recordings, StudyRecording recording) {
  if (std::ranges::find(recordings, recording.site, &StudyRecording::site) != recordings.end()) {
    // Assigning an empty one would keep the memory.
    std::string().swap(recording.view.image);
    decltype(recording.view.paths)().swap(recording.view.paths);
  }
  recordings.push_back(std::move(recording));
}

std::size_t gather_clips(std::vector<StudyRecording>& recordings, const std::string& page,
                         const ClipOptions& options) {
  const fs::path base = fs::absolute(page).parent_path();
  std::size_t lost = 0;
  // A link to what is lost moves too: the old name may come to stand for another event.
  const auto gather = [&](std::string& link, const std::string& name) {
    const fs::path from = base / link;
    const fs::path to = fs::path(options.folder) / name;
    link = options.link_prefix + name;
    std::error_code error;
    // The folder is handed on, so a study from elsewhere must not draw other kinds of file into it.
    if (from.extension() != to.extension() ||
        !fs::is_regular_file(fs::symlink_status(from, error))) {
      ++lost;
      return;
    }
    fs::create_hard_link(from, to, error);
    if (error) fs::copy_file(from, to, error);
    if (error) {
      throw Error(fmt::format("{}: cannot copy it to {}: {}", from.string(), options.folder,
                              system_error_text(error.value())));
    }
  };
  const auto gather_clip = [&](std::optional<EventClip>& clip, const std::string& stem) {
    if (!clip) return;
    gather(clip->picture, stem + ".jpg");
    gather(clip->video, stem + ".mp4");
  };
  std::size_t events = 0;
  std::size_t incidents = 0;
  std::size_t journeys = 0;
  for (StudyRecording& recording : recordings) {
    for (StudyEvent& event : recording.events) gather_clip(event.clip, study::event_stem(++events));
    for (StudyIncident& incident : recording.incidents)
      gather_clip(incident.clip, study::incident_stem(++incidents));
    for (StudyJourney& journey : recording.journeys) {
      const std::string stem = study::journey_stem(++journeys);
      if (!journey.picture.empty()) gather(journey.picture, stem + ".jpg");
    }
  }
  return lost;
}

}  // namespace kdt
