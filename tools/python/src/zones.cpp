#include "zones.h"

#include <nanobind/stl/optional.h>

#include "columns.h"
#include "control.h"
#include "kdt/ground_tracks.h"
#include "kdt/tracked_archive.h"
#include "paths.h"

namespace kdt::python {
namespace {

using Tables = std::unique_ptr<ZoneTables>;

void require_zones(const Scene& scene) {
  if (scene.zones.empty()) throw UsageError("the scene has no zones; draw them with kdt calibrate");
}

Tables in_track_files(const std::vector<std::string>& names, const Scene& scene,
                      std::optional<double> fps, const Control& control) {
  require_zones(scene);
  const auto file = TrackFile::joined(names, {.frames_per_second = fps, .warn = control.warner()});
  const ConflictOptions options = file->adapted({});
  const bool in_pixels = file->info().in_pixels;
  auto tables = std::make_unique<ZoneTables>(
      scene, in_pixels, in_pixels ? std::optional(options.units_per_metre) : std::nullopt);
  // It gives the road users their velocities and sizes, as it does for the command.
  ConflictStudy study(options, {[&](const TrafficInstant& instant, const auto& /*pairs*/) {
                        tables->watch().push(instant);
                      }});
  while (auto instant = file->next()) {
    control.check();
    study.push(std::move(*instant));
  }
  study.flush();
  return tables;
}

Tables in_archives(const std::vector<std::string>& names, const Control& control) {
  const Recording recording = find_recording(names, {.warn = control.warner()});
  const auto stored = open_stored_analysis(recording, control.warner());
  if (!stored)
    throw Error(recording.name() + ": it holds video but no tracks; kdt.analyse() finds them");
  require_zones(stored->scene);
  auto tables = std::make_unique<ZoneTables>(stored->scene, !stored->scene.calibration);
  while (const auto item = stored->tracks->next()) {
    control.check();
    tables->watch().push(*item);
  }
  return tables;
}

nb::tuple watch_zones(const std::vector<Path>& paths, const std::optional<Path>& scene,
                      std::optional<double> fps, const Control& control) {
  Tables tables;
  {
    const nb::gil_scoped_release unlocked;
    const std::vector<std::string> names = names_of(paths);
    if (names_archives(names)) {
      if (scene || fps)
        throw UsageError(
            "a .kdt file has its own scene and times; kdt.analyse() takes another scene");
      tables = in_archives(names, control);
    } else {
      if (!scene) throw UsageError("track files need a scene with zones");
      tables = in_track_files(names, read_scene(*scene, control.warner()), fps, control);
    }
  }
  return tables->finish();
}

}  // namespace

ZoneTables::ZoneTables(const Scene& scene, bool in_pixels, std::optional<double> pixels_per_metre)
    : zones_(scene.zones),
      in_pixels_(in_pixels),
      watch_(scene,
             {[this](const Incident& incident) { incidents_.push_back(incident); },
              [this](const ZoneVisit& visit) { visits_.push_back(visit); },
              [this](const ZoneQueue& queue) { queues_.push_back(queue); }},
             pixels_per_metre) {}

nb::tuple ZoneTables::finish() {
  watch_.flush();
  sort_by_time(visits_);
  const auto zone_of = [&](const auto& row) -> std::string_view { return zones_[row.zone].name; };
  using Row = const Incident&;
  return nb::make_tuple(
      Columns(visits_)
          .add("zone", zone_of)
          .add("id", &ZoneVisit::user_id)
          .add("class", &ZoneVisit::class_name)
          .add("enter", &ZoneVisit::enter_s)
          .add("leave", &ZoneVisit::leave_s)
          .add("stopped_s", &ZoneVisit::stopped_s)
          .table(),
      Columns(queues_)
          .add("time", &ZoneQueue::time_s)
          .add("zone", zone_of)
          .add("road_users", &ZoneQueue::road_users)
          .add("standing", &ZoneQueue::standing)
          .add("queue_m", &ZoneQueue::queue_m)
          .add("at_edge", &ZoneQueue::at_edge)
          .add("fills_zone", &ZoneQueue::fills_zone)
          .table(),
      Columns(incidents_)
          .add("time", &Incident::time_s)
          .add("type", [](Row row) { return name_of(row.type); })
          .add("zone", &Incident::zone)
          .add("id", [](Row row) -> std::string_view { return row.user.id; })
          .add("class", [](Row row) -> std::string_view { return row.user.class_name; })
          .add("x", [](Row row) { return row.user.position.x; })
          .add("y", [](Row row) { return row.user.position.y; })
          .add_unit(in_pixels_)
          .add("speed_kmh", &Incident::speed_kmh)
          .table());
}

void bind_zones(nb::module_& module) { module.def("watch_zones", watch_zones); }

}  // namespace kdt::python
