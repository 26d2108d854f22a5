#include "kdt/conflicts.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "cli/anonymise.h"
#include "cli/command.h"
#include "cli/ground_input.h"
#include "cli/signals.h"
#include "kdt/aircraft.h"
#include "kdt/tracked_archive.h"
#include "kdt_support/file.h"
#include "overlay/tables.h"
#include "study/study_report.h"

namespace kdt::cli {
namespace {

/// The longitude is x.
Point parse_origin(const std::string& text) {
  const std::size_t comma = text.find(',');
  if (comma == std::string::npos) throw UsageError("expected LATITUDE,LONGITUDE");
  const Point origin{parse_number(text.substr(comma + 1)), parse_number(text.substr(0, comma))};
  if (std::abs(origin.y) > 90 || std::abs(origin.x) > 180)
    throw UsageError("expected a latitude within 90 degrees, then a longitude within 180");
  return origin;
}

class ConflictsCommand final : public Command {
 public:
  void declare(Options& options) override {
    options.describe(
        "Finds near misses in recorded tracks: encounters whose time to collision (TTC) or "
        "post-encroachment time (PET) falls below a threshold. It reads kdt's own CSV, SUMO FCD, "
        "INTERACTION, levelX and NGSIM, plain or gzipped, and tells them apart by their contents.");
    options.argument("TRACKS...", inputs_,
                     "track files on one clock, .kdt files that store tracks or their folder, or - "
                     "for standard input");
    options.value("output,o", "FILE", output_, "write a row for each conflict: CSV or .geojson")
        .table({".geojson", ".json"});
    options.value("pairs", "FILE", pairs_, "write every instant and pair with a TTC under 3 s")
        .table();
    options.value("tracks", "FILE", tracks_, "write the smoothed tracks: CSV, .trj or .geojson")
        .table({".trj", ".geojson", ".json"});
    options.value("incidents", "FILE", incidents_, "write the incidents in the scene's zones")
        .table();
    declare_report(options);
    declare_measures(options);
    declare_track_reading(options, reading_);
    options.custom(
        "origin", "LAT,LON", [this](const std::string& text) { origin_ = parse_origin(text); },
        "where x = y = 0 is, with y north; GeoJSON needs it");
    options.flag("aircraft", aircraft_,
                 "warn of losses of separation in ADS-B JSON or CSV instead");
    options.value("separation", "NM", separation_.horizontal_nm, "aircraft: the least distance")
        .range(0, 1000);
    options.value("vertical", "FEET", separation_.vertical_ft, "aircraft: the least height apart")
        .range(0, 1e5);
    options.value("lookahead", "TIME", separation_.lookahead_s, "aircraft: how far to look ahead")
        .time()
        .range(0, 3600);
    options.example("List the near misses:", "kdt conflicts tracks.csv -o events.csv");
    options.example("Study a simulation, and pass its tracks on to SSAM:",
                    "kdt conflicts fcd.xml.gz --types cars.rou.xml -o events.csv --tracks run.trj");
    options.example("Check a day of flights:",
                    "kdt conflicts --aircraft day.json.gz -o warnings.csv");
  }

  void run(Context& context) override {
    for (const char* name :
         {"pairs", "tracks", "ttc", "pet", "min-confidence", "predict", "smooth", "persistence",
          "min-speed", "types", "fps", "origin", "report", "incidents"})
      if (aircraft_ && context.given(name))
        throw UsageError(fmt::format("--{} is for road users, not --aircraft", name));
    for (const char* name : {"separation", "vertical", "lookahead"})
      if (!aircraft_ && context.given(name))
        throw UsageError(fmt::format("--{} needs --aircraft", name));
    report_.check(!incidents_.empty());
    if (!report_.wanted() && (!video_.empty() || (!scene_file_.empty() && incidents_.empty())))
      throw UsageError("--video and --scene need --report");
    if (!report_.wanted() && !map_file_.empty()) throw UsageError("--map needs --report");
    if (aircraft_) {
      study_aircraft(context);
    } else if (names_archives(inputs_)) {
      study_stored_tracks(context);
    } else {
      study_track_file(context);
    }
  }

 private:
  void declare_report(Options& options) {
    report_.declare(options);
    declare_anonymise(options, anonymise_);
    options
        .value("video", "FILE", video_,
               "the study's clips come from this video, or folder of its files")
        .input();
    options.value("scene", "FILE", scene_file_, "its calibration, counting lines and zones")
        .input();
    options
        .value("map", "FILE", map_file_,
               "buildings that hide road users, in the study: id, x, y, height")
        .input();
  }

  std::string name() const {
    return inputs_.size() == 1 ? inputs_.front()
                               : fmt::format("{} and {} more", inputs_.front(), inputs_.size() - 1);
  }

  SiteMap map_for(bool in_pixels) const {
    if (map_file_.empty()) return {};
    if (in_pixels) throw Error(name() + ": --map is in metres, and these tracks are in pixels");
    return read_site_map(map_file_, Context::warn);
  }

  std::unique_ptr<StudyReport> report_for(Context& context, const TrackFileInfo& tracks,
                                          const Scene& scene,
                                          const std::optional<Recording>& videos) const {
    if (!report_.wanted()) return nullptr;
    const bool in_pixels = tracks.in_pixels;
    StudySubject subject{.name = name(),
                         .scene = scene,
                         .in_pixels = in_pixels,
                         .conflicts = study_,
                         .start = tracks.start,
                         .map = map_for(in_pixels)};
    if (videos) {
      const auto video = context.open_video(*videos, false);
      if (!subject.start) subject.start = video->info().clock;
      if (scene_file_.empty()) subject.scene = {video->format().width, video->format().height};
    }
    if (subject.scene.width > 0 && !in_pixels && !subject.scene.calibration)
      throw Error(name() +
                  ": tracks in metres need a calibrated --scene to be placed in a picture");
    return std::make_unique<StudyReport>(context, report_, subject);
  }

  void declare_measures(Options& options) {
    options.value("ttc", "TIME", study_.ttc_s, "a lower TTC is a conflict").time().range(0, 60);
    options.value("pet", "TIME", study_.pet_s, "so is a lower PET where paths cross or merge")
        .time()
        .range(0, 60);
    options
        .value("min-confidence", "P", study_.min_confidence,
               "list only conflicts that are at least this likely to be real")
        .range(0, 1);
    options.choice("predict", study_.prediction,
                   {{"path", Prediction::path}, {"straight", Prediction::straight}},
                   "whether users are projected along their recorded paths or straight on");
    options
        .value("smooth", "TIME", study_.smooth_s,
               "the smoothing window (default: 2.1 for tracks without velocities, else 0)")
        .time()
        .range(0, 60);
    options.value("persistence", "TIME", study_.persistence_s, "how long a low TTC must last")
        .time()
        .range(0, 60);
    options.value("min-speed", "M/S", study_.min_closing_speed, "slower approaches do not count")
        .range(0, 1000);
  }

  void study_aircraft(Context& context) const {
    if (extension_of(output_).ends_with("json"))
      throw UsageError(output_ + ": warnings about aircraft are written as CSV only");
    OutputFile* table = output_.empty() ? nullptr : &context.output(output_);
    const auto [aircraft, spells] = study_separation(inputs_, separation_, Context::warn);
    if (table) write_spells_csv(spells, table->stream());
    context.commit();
    const auto lost = std::ranges::count(spells, 0.0, [](const auto& s) { return s.worst.lead_s; });
    context.summarise(fmt::format("aircraft: {}\nwarnings: {}, with separation lost in {}\n",
                                  aircraft, spells.size(), lost));
  }

  /// Decodes no picture, unless a report needs clips.
  void study_stored_tracks(Context& context) const {
    for (const char* name : {"types", "fps", "video", "scene"})
      if (context.given(name))
        throw UsageError(
            fmt::format("--{} is not for a .kdt file, which has all that it needs", name));
    const std::optional<Recording> files = context.find_recording(inputs_, {report_.file_starts()});
    std::optional<StoredAnalysis> stored =
        files ? open_stored_analysis(*files, Context::warn) : std::nullopt;
    if (!files || !stored)
      throw Error(name() +
                  ": it holds video but no tracks; kdt overlay --archive writes a file with both");
    Scene& scene = stored->scene;
    if (origin_) scene.origin = origin_;
    const auto finder = make_conflict_finder(scene, {study_});
    const auto incident_finder = make_incident_finder(scene);
    if (!stored->start && (report_.wanted() || !incidents_.empty()))
      stored->start = files->open({.sound = false})->info().clock;
    const auto tables = open_tables(
        context,
        {.tracks = tracks_, .conflicts = output_, .pairs = pairs_, .incidents = incidents_}, scene,
        study_, false, report_.start() ? report_.start() : stored->start);
    Graph graph;
    const auto assessed = graph.from(*stored->tracks).then(*finder).then(*incident_finder);
    assessed.into(*tables);
    std::optional<StudyReport> report;
    if (report_.wanted()) {
      report.emplace(context, report_,
                     StudySubject{.name = files->name(),
                                  .scene = scene,
                                  .conflicts = study_,
                                  .start = stored->start,
                                  .map = map_for(!scene.calibration)});
      report->record(assessed);
    }
    {
      // Each item takes less time than handing it to another thread would.
      const StopOnSignal stopper(graph);
      graph.run(1);
    }
    if (report) report->write(files);
    context.commit();
    context.summarise(summary_of(tables->totals(), scene));
  }

  /// Counts the incidents, and writes them if that is wanted.
  ZoneWatch watch_zones(Context& context, const TrackFileInfo& tracks, const Scene& scene,
                        std::map<IncidentType, std::int64_t>& counts) const {
    if (!scene.zones.empty() && !tracks.in_pixels && !scene.calibration)
      throw Error(scene_file_ + ": its zones need a calibration, since the tracks are in metres");
    std::shared_ptr<Sink<Incident>> writer;
    if (!incidents_.empty()) {
      require_zones(scene);
      const std::optional<ClockTime> start = report_.start() ? report_.start() : tracks.start;
      writer = make_incident_writer(
          context.output(incidents_).stream(), tracks.in_pixels,
          start ? std::optional(start->after(-time_origin_s(tracks.first_s))) : std::nullopt);
    }
    const auto on_incident = [writer, &counts](const Incident& incident) {
      ++counts[incident.type];
      if (writer) writer->push(incident);
    };
    return {scene, {on_incident}, tracks.in_pixels ? tracks.units_per_metre : std::nullopt};
  }

  void study_track_file(Context& context) {
    reading_.warn = Context::warnings();
    reading_.origin = origin_;
    if (report_.starts.size() > 1)
      throw UsageError("track files share one clock; give --start-time once");
    const std::unique_ptr<TrackFile> joined = TrackFile::joined(inputs_, reading_);
    TrackFile& file = *joined;
    for (const std::string& companion : file.info().companions) context.protect(companion);
    study_ = file.adapted(study_);
    const GroundFrame frame{file.info().in_pixels, origin_ ? origin_ : file.info().origin,
                            reading_.warn};
    std::unique_ptr<Sink<Conflict>> events;
    std::unique_ptr<Sink<TrafficInstant>> tracks;
    decltype(ConflictHandlers::on_instant) write_pairs;
    if (!output_.empty())
      events = make_conflict_writer(output_, context.output(output_).stream(), frame);
    if (!tracks_.empty())
      tracks = make_track_writer(tracks_, context.output(tracks_).stream(), frame);
    if (!pairs_.empty()) write_pairs = make_pair_writer(context.output(pairs_).stream());
    const auto videos = video_.empty() ? std::nullopt : context.find_recording({video_});
    if (!video_.empty() && !videos) throw UsageError("--video is for a recording, not a camera");
    const Scene scene = scene_file_.empty() ? Scene{} : read_scene(scene_file_, Context::warn);
    const auto report = report_for(context, file.info(), scene, videos);
    std::map<IncidentType, std::int64_t> incidents;
    ZoneWatch zones = watch_zones(context, file.info(), scene, incidents);

    std::vector<Conflict> conflicts;
    const auto on_instant = [&](const TrafficInstant& instant,
                                const std::vector<PairMeasure>& pairs) {
      if (tracks) tracks->push(instant);
      if (report) report->recorder().add(instant);
      zones.push(instant);
      if (write_pairs) write_pairs(instant, pairs);
    };
    const auto on_conflict = [&](const Conflict& conflict) {
      conflicts.push_back(conflict);
      if (report) report->recorder().add(conflict);
    };
    ConflictStudy study(study_, {on_instant, on_conflict});
    while (auto instant = file.next()) study.push(std::move(*instant));
    study.flush();

    sort_by_time(conflicts);
    if (tracks) tracks->flush();
    if (events) {
      for (const Conflict& conflict : conflicts) events->push(conflict);
      events->flush();
    }
    if (report) report->write(videos);
    context.commit();
    context.summarise(summary(file.info(), conflicts) + incident_summary(incidents, scene));
  }

  std::string summary(const TrackFileInfo& file, const std::vector<Conflict>& conflicts) const {
    const auto by_ttc = std::ranges::count_if(
        conflicts, [&](const Conflict& c) { return c.ttc_s.value_or(HUGE_VAL) < study_.ttc_s; });
    std::string text = fmt::format(
        "road users:  {} in {:.1f} s ({}{})\nconflicts:   {} ({} with TTC under {} s, {} more with "
        "PET under {} s)\n",
        file.road_users, file.last_s - file.first_s, file.format,
        file.in_pixels ? ", in pixels" : "", conflicts.size(), by_ttc, study_.ttc_s,
        std::ssize(conflicts) - by_ttc, study_.pet_s);
    for (const auto type :
         {ConflictType::rear_end, ConflictType::lane_change, ConflictType::crossing})
      text += fmt::format("{:<13}{}\n", fmt::format("{}:", name_of(type)),
                          std::ranges::count(conflicts, type, &Conflict::type));
    return text;
  }

  std::vector<std::string> inputs_;
  std::string output_;
  std::string pairs_;
  std::string incidents_;
  std::string tracks_;
  std::string video_;
  std::string scene_file_;
  std::string map_file_;
  ReportOptions report_;
  ConflictOptions study_;
  TrackFileOptions reading_;
  std::optional<Point> origin_;
  bool anonymise_ = false;
  bool aircraft_ = false;
  SeparationOptions separation_;
};

}  // namespace

std::unique_ptr<Command> make_conflicts_command() { return std::make_unique<ConflictsCommand>(); }

}  // namespace kdt::cli
