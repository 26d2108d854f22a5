#include <algorithm>
#include <tuple>

#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>

#include "columns.h"
#include "conflicts.h"
#include "control.h"
#include "frame.h"
#include "kdt/models.h"
#include "kdt/own_detector.h"
#include "kdt/privacy.h"
#include "kdt/tracked_archive.h"
#include "kdt_support/output_file.h"
#include "paths.h"
#include "zones.h"

namespace kdt::python {
namespace {

struct AnalysisRequest {
  std::optional<Path> scene;
  std::optional<Path> model;
  double detector_rate_hz = 0;
  bool analyse_again = false;
  std::int64_t duration_us = 0;
  ConflictOptions conflicts;
  std::optional<Path> archive;
  bool replace = false;
  bool anonymise = false;
  EncoderOptions encoder;
  int threads = 0;
};

struct EdgeRow {
  double time_s;
  UserPair pair;
  double length;
};

class Results final : public Sink<TrafficFrame> {
 public:
  explicit Results(Control control) : control_(std::move(control)) {}

  void push(TrafficFrame item) override {
    control_.check();
    append_users(item, users);
    zones->watch().push(item);
    std::ranges::move(item.conflicts, std::back_inserter(conflicts));
    for (const UserPair& pair : item.edges) {
      const Point offset =
          item.user(pair.first).footprint.centre - item.user(pair.second).footprint.centre;
      edges.push_back({item.frame.time_s(), pair, std::hypot(offset.x, offset.y)});
    }
  }

  std::vector<UserRow> users;
  std::vector<Conflict> conflicts;
  std::vector<EdgeRow> edges;
  std::unique_ptr<ZoneTables> zones;
  bool in_pixels = false;

 private:
  Control control_;
};

nb::dict track_table(const std::vector<UserRow>& users, bool in_pixels) {
  using Row = const UserRow&;
  return Columns(users)
      .add("time", &UserRow::time_s)
      .add("id", &UserRow::id)
      .add("x", [](Row row) { return row.footprint.centre.x; })
      .add("y", [](Row row) { return row.footprint.centre.y; })
      .add("vx", [](Row row) { return row.footprint.velocity.x; })
      .add("vy", [](Row row) { return row.footprint.velocity.y; })
      .add("heading", &UserRow::heading_deg)
      .add("length", [](Row row) { return row.footprint.length; })
      .add("width", [](Row row) { return row.footprint.width; })
      .add("class", &UserRow::kind)
      .add_unit(in_pixels)
      .add("height", [&](Row row) { return in_pixels || row.height_m <= 0 ? NAN : row.height_m; })
      .add("frame", &UserRow::frame)
      .add("left", [](Row row) { return row.box.left; })
      .add("top", [](Row row) { return row.box.top; })
      .add("right", [](Row row) { return row.box.right; })
      .add("bottom", [](Row row) { return row.box.bottom; })
      .add("seen", &UserRow::seen)
      .add("confidence", &UserRow::confidence)
      .table();
}

nb::dict edge_table(const std::vector<EdgeRow>& edges, bool in_pixels) {
  return Columns(edges)
      .add("time", &EdgeRow::time_s)
      .add("id1", [](const EdgeRow& edge) { return edge.pair.first; })
      .add("id2", [](const EdgeRow& edge) { return edge.pair.second; })
      .add("length", &EdgeRow::length)
      .add_unit(in_pixels)
      .table();
}

/// `detect` gives None, or for each box its sides, score and class.
DetectorFunction calling(nb::handle detect, Rational pixel_aspect, const Control& control) {
  using Row = std::tuple<double, double, double, double, double, std::string>;
  return [=](const Frame& frame) -> std::optional<std::vector<Detection>> {
    std::optional<std::vector<Row>> rows;
    {
      const nb::gil_scoped_acquire locked;
      if (!locked) throw Error("Python is shutting down");
      rows = nb::cast<std::optional<std::vector<Row>>>(detect(VideoFrame{frame, pixel_aspect}));
    }
    control.check();
    if (!rows) return std::nullopt;
    std::vector<Detection> found;
    for (const auto& [left, top, right, bottom, score, kind] : *rows)
      found.push_back({{left, top, right, bottom}, score, kind});
    return found;
  };
}

Scene scene_for(const AnalysisRequest& request, const std::optional<StoredAnalysis>& stored,
                const VideoFormat& format, const Control& control) {
  Scene scene{format.width, format.height};
  if (stored) scene = stored->scene;
  if (request.scene) scene = read_scene(*request.scene, control.warner());
  try {
    scene = resized(std::move(scene), format.width, format.height);
  } catch (const Error& error) {
    throw Error(request.scene.value_or("the stored scene").string() + ": " + error.what());
  }
  scene.pixel_aspect = format.pixel_aspect.value();
  return scene;
}

OutputRules rules_for(const AnalysisRequest& request, const Recording& recording,
                      const Control& control) {
  OutputRules rules{.replace = request.replace, .warn = control.warner()};
  for (const RecordingFile& file : recording.files()) rules.inputs.push_back(file.path);
  return rules;
}

void run(const Recording& recording, const AnalysisRequest& request, nb::handle detect,
         const Control& control, Results& results) {
  const WarningHandler warn = control.warner();
  std::optional<StoredAnalysis> stored = open_stored_analysis(recording, warn);
  Footage footage = open_footage(recording, {request.threads, request.archive.has_value(), warn});
  footage.video = first_part_of(control.watch(std::move(footage.video)), request.duration_us);
  const VideoFormat format = footage.video->format();
  const SourceInfo info = footage.video->info();
  const Scene scene = scene_for(request, stored, format, control);
  results.in_pixels = !scene.calibration;
  results.zones = std::make_unique<ZoneTables>(scene, results.in_pixels);

  std::unique_ptr<TrafficStage> detector;
  if (detect.is_valid()) {
    detector = make_own_detector(calling(detect, format.pixel_aspect, control),
                                 {request.detector_rate_hz, warn});
  } else if (request.model) {
    detector = make_network_detector(
        model_path(*request.model), scene,
        {.rate_hz = request.detector_rate_hz, .threads = request.threads, .warn = warn});
  } else if (stored && !request.analyse_again) {
    footage.tracks = std::move(stored->tracks);
  }

  AnalysisOptions options{.scene = scene,
                          .detector = detector.get(),
                          .start_from_motion = !detect.is_valid(),
                          .locate_again = request.scene.has_value(),
                          .duration_us = request.duration_us,
                          .motion = {.warn = warn},
                          .conflicts = request.conflicts,
                          .results = [&](Stream<TrafficFrame> items) { items.into(results); },
                          .threads = request.threads,
                          .should_stop =
                              [&] {
                                control.check();
                                return false;
                              }};
  if (!request.archive) {
    analyse(std::move(footage), options);
    return;
  }

  OutputFile file(*request.archive, rules_for(request, recording, control));
  TrackedArchiveOptions storing{request.encoder, {.warn = warn, .clock = info.clock}};
  storing.encoder.expected_duration_us = info.expected_duration_us;
  storing.encoder.warn = warn;
  if (stored) storing.start = stored->start;
  TrackedArchiveWriter archive(file.path(), format, scene, storing);
  const auto anonymiser = request.anonymise ? make_anonymiser(scene, false) : nullptr;
  options.pictures = [&](Stream<TrafficFrame> items) {
    (anonymiser ? items.then(*anonymiser) : items).into(archive);
  };
  analyse(std::move(footage), options);
  control.check();
  file.commit();
}

nb::tuple analyse_recording(const Recording& recording, const AnalysisRequest& request,
                            const std::optional<nb::callable>& detect, const Control& control) {
  Results results(control);
  {
    const nb::handle function = detect ? nb::handle(*detect) : nb::handle();
    const nb::gil_scoped_release unlocked;
    run(recording, request, function, control, results);
  }
  return nb::make_tuple(track_table(results.users, results.in_pixels),
                        conflict_table(std::move(results.conflicts), results.in_pixels),
                        edge_table(results.edges, results.in_pixels), results.zones->finish());
}

}  // namespace

void bind_analysis(nb::module_& module) {
  using Request = AnalysisRequest;
  nb::class_<Request>(module, "AnalysisRequest")
      .def(nb::init<>())
      .def_rw("scene", &Request::scene)
      .def_rw("model", &Request::model)
      .def_rw("detector_rate_hz", &Request::detector_rate_hz)
      .def_rw("analyse_again", &Request::analyse_again)
      .def_rw("duration_us", &Request::duration_us)
      .def_rw("conflicts", &Request::conflicts)
      .def_rw("archive", &Request::archive)
      .def_rw("replace", &Request::replace)
      .def_rw("anonymise", &Request::anonymise)
      .def_rw("encoder", &Request::encoder)
      .def_rw("threads", &Request::threads);
  module.def("analyse", analyse_recording);
}

}  // namespace kdt::python
