#include "conflicts.h"

#include <algorithm>

#include <nanobind/stl/optional.h>

#include "columns.h"
#include "control.h"
#include "kdt/ground_tracks.h"
#include "kdt/tracked_archive.h"
#include "paths.h"

namespace kdt::python {
namespace {

struct Found {
  std::vector<Conflict> conflicts;
  bool in_pixels = false;
};

Found in_track_files(const std::vector<std::string>& names, const ConflictOptions& options,
                     std::optional<double> fps, const Control& control) {
  const auto file = TrackFile::joined(names, {.frames_per_second = fps, .warn = control.warner()});
  Found found{.in_pixels = file->info().in_pixels};
  ConflictStudy study(file->adapted(options), {.on_conflict = [&](const Conflict& conflict) {
                        found.conflicts.push_back(conflict);
                      }});
  while (auto instant = file->next()) {
    control.check();
    study.push(std::move(*instant));
  }
  study.flush();
  return found;
}

Found in_archives(const std::vector<std::string>& names, const ConflictOptions& options,
                  const Control& control) {
  const Recording recording = find_recording(names, {.warn = control.warner()});
  const auto stored = open_stored_analysis(recording, control.warner());
  if (!stored)
    throw Error(recording.name() + ": it holds video but no tracks; kdt.analyse() finds them");
  Found found{.in_pixels = !stored->scene.calibration};
  const Emit<TrafficFrame> keep = [&](const TrafficFrame& item) {
    std::ranges::copy(item.conflicts, std::back_inserter(found.conflicts));
  };
  const auto finder = make_conflict_finder(stored->scene, {options});
  while (auto item = stored->tracks->next()) {
    control.check();
    finder->push(std::move(*item), keep);
  }
  finder->flush(keep);
  return found;
}

nb::dict find_conflicts(const std::vector<Path>& paths, const ConflictOptions& options,
                        std::optional<double> fps, const Control& control) {
  Found found;
  {
    const nb::gil_scoped_release unlocked;
    const std::vector<std::string> names = names_of(paths);
    const bool is_stored = names_archives(names);
    if (is_stored && fps) throw UsageError("fps is not for a .kdt file, which has its times");
    found = is_stored ? in_archives(names, options, control)
                      : in_track_files(names, options, fps, control);
  }
  return conflict_table(std::move(found.conflicts), found.in_pixels);
}

ConflictOptions conflict_options(double ttc_s, double pet_s, double min_confidence, bool straight,
                                 std::optional<double> smooth_s, double persistence_s,
                                 double min_closing_speed) {
  const ConflictOptions options{.ttc_s = ttc_s,
                                .pet_s = pet_s,
                                .prediction = straight ? Prediction::straight : Prediction::path,
                                .smooth_s = smooth_s,
                                .persistence_s = persistence_s,
                                .min_closing_speed = min_closing_speed,
                                .min_confidence = min_confidence};
  // Refuses what is out of range, before a long file is read.
  const ConflictStudy trial(options, {});
  return options;
}

}  // namespace

nb::dict conflict_table(std::vector<Conflict> conflicts, bool in_pixels) {
  using Event = EventRecord;
  sort_by_time(conflicts);
  std::vector<Event> events(conflicts.size());
  std::ranges::transform(conflicts, events.begin(), record_of);
  return Columns(events)
      .add("id1", &Event::id1)
      .add("id2", &Event::id2)
      .add("start", &Event::start_s)
      .add("end", &Event::end_s)
      .add("time", &Event::time_s)
      .add("x", [](const Event& event) { return event.position.x; })
      .add("y", [](const Event& event) { return event.position.y; })
      .add("type", [](const Event& event) { return name_of(event.type); })
      .add("ttc", &Event::ttc_s)
      .add("pet", &Event::pet_s)
      .add("drac", &Event::drac)
      .add("class1", &Event::class1)
      .add("class2", &Event::class2)
      .add("speed1", &Event::speed1)
      .add("speed2", &Event::speed2)
      .add("angle", &Event::angle_deg)
      .add_unit(in_pixels)
      .add("confidence", &Event::confidence)
      .add("impact", &Event::impact)
      .table();
}

void bind_conflicts(nb::module_& module) {
  const nb::class_<ConflictOptions> opaque(module, "ConflictOptions");
  module.def("conflict_options", conflict_options);
  module.def("find_conflicts", find_conflicts);
}

}  // namespace kdt::python
