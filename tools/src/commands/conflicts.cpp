#include "kdt/conflicts.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "cli/command.h"
#include "conflicts/aircraft_study.h"
#include "conflicts/archive_study.h"
#include "core/csv_writer.h"
#include "matroska/outline.h"
#include "study/study_report.h"
#include "tracks/track_file.h"
#include "tracks/track_writer.h"

namespace kdt::cli {
namespace {

GeoPoint parse_origin(const std::string& text) {
  const std::size_t comma = text.find(',');
  if (comma == std::string::npos) throw UsageError("expected LATITUDE,LONGITUDE");
  const GeoPoint origin{parse_number(text.substr(0, comma)), parse_number(text.substr(comma + 1))};
  if (std::abs(origin.latitude) > 90 || std::abs(origin.longitude) > 180)
    throw UsageError("expected a latitude within 90 degrees, then a longitude within 180");
  return origin;
}

void write_pairs(CsvWriter& csv, const TrafficInstant& instant,
                 const std::vector<PairMeasure>& pairs) {
  for (const PairMeasure& pair : pairs) {
    csv.number(instant.time_s, 6);
    csv.text(instant.users[pair.first].id).text(instant.users[pair.second].id);
    csv.number(pair.ttc_s, 3).number(pair.drac, 3).end_row();
  }
}

class ConflictsCommand final : public Command {
 public:
  void declare(Options& options) override {
    options.describe(
        "Finds near misses in recorded tracks: encounters whose time to collision (TTC) or "
        "post-encroachment time (PET) falls below a threshold. It reads kdt's own CSV, SUMO FCD, "
        "INTERACTION, levelX and NGSIM, plain or gzipped, and tells them apart by their contents.");
    options.argument("TRACKS", input_,
                     "the tracks, a .kdt file that stores them, or - for standard input");
    options.value("output,o", "FILE", output_, "write a row for each conflict: CSV or .geojson")
        .table({".geojson", ".json"});
    options.value("pairs", "FILE", pairs_, "write every instant and pair with a TTC under 3 s")
        .table();
    options.value("tracks", "FILE", tracks_, "write the smoothed tracks: CSV, .trj or .geojson")
        .table({".trj", ".geojson", ".json"});
    declare_report(options);
    declare_measures(options);
    options
        .value("types", "FILE", reading_.type_files,
               "SUMO's vehicle types (default: each *.rou.xml beside TRACKS)")
        .input();
    options
        .value("fps", "RATE", reading_.frames_per_second,
               "the frame rate of tracks that count frames")
        .rate()
        .range(0.001, 1e4);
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
    for (const char* name : {"pairs", "tracks", "ttc", "pet", "predict", "smooth", "persistence",
                             "min-speed", "types", "fps", "origin", "report"})
      if (aircraft_ && context.given(name))
        throw UsageError(fmt::format("--{} is for road users, not --aircraft", name));
    for (const char* name : {"separation", "vertical", "lookahead"})
      if (!aircraft_ && context.given(name))
        throw UsageError(fmt::format("--{} needs --aircraft", name));
    report_.check();
    if (!report_.wanted() && (!video_.empty() || !scene_file_.empty()))
      throw UsageError("--video and --scene need --report");
    if (!aircraft_ && is_kdt_file(input_)) {
      study_stored_tracks(context);
      return;
    }
    aircraft_ ? study_aircraft(input_, output_, separation_, context) : study_roads(context);
  }

 private:
  void declare_report(Options& options) {
    report_.declare(options);
    options.value("video", "FILE", video_, "the study's clips come from this video").input();
    options.value("scene", "FILE", scene_file_, "its calibration and counting lines").input();
  }

  std::unique_ptr<study::StudyReport> report_for(Context& context, bool in_pixels) const {
    if (!report_.wanted()) return nullptr;
    study::Subject subject{input_, {}, in_pixels, study_.ttc_s, study_.pet_s};
    if (!scene_file_.empty()) subject.scene = read_scene(scene_file_, Context::warn);
    if (!video_.empty()) {
      const auto video = context.open_video(video_, false);
      subject.start = study::ClockTime::from_utc(video->info().start_time_us);
      if (scene_file_.empty()) subject.scene = {video->format().width, video->format().height};
    }
    if (subject.scene.width > 0 && !in_pixels && !subject.scene.calibration)
      throw Error(input_ +
                  ": tracks in metres need a calibrated --scene to be placed in a picture");
    return std::make_unique<study::StudyReport>(context, report_, subject);
  }

  void declare_measures(Options& options) {
    options.value("ttc", "TIME", study_.ttc_s, "a lower TTC is a conflict").time().range(0, 60);
    options.value("pet", "TIME", study_.pet_s, "so is a lower PET where paths cross or merge")
        .time()
        .range(0, 60);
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

  GroundFrame adapt_to(const TrackFile& file) {
    const std::optional<double> scale = file.units_per_metre();
    if (!scale)
      throw Error(input_ + ": tracks in pixels need a length column to give them a scale");
    study_.units_per_metre = *scale;
    study_.positions_are_fronts = file.info().positions_are_fronts;
    GroundFrame frame{.in_pixels = file.info().in_pixels};
    if (origin_)
      frame.to_wgs84 = [plane = TangentPlane(*origin_)](Point p) { return plane.to_wgs84(p); };
    return frame;
  }

  void study_stored_tracks(Context& context) const {
    for (const char* name : {"types", "fps", "video", "scene"})
      if (context.given(name))
        throw UsageError(
            fmt::format("--{} is not for a .kdt file, which has all that it needs", name));
    ArchiveStudy request{
        input_, study_, {.tracks = tracks_, .conflicts = output_}, report_, origin_};
    std::optional<CsvWriter> pairs;
    if (!pairs_.empty())
      request.on_pairs = std::bind_front(write_pairs, std::ref(pairs.emplace(open_pairs(context))));
    study_archive(request, context);
  }

  CsvWriter open_pairs(Context& context) const {
    return {context.output(pairs_).stream(), {"time", "id1", "id2", "ttc", "drac"}};
  }

  void study_roads(Context& context) {
    reading_.warn = Context::warnings();
    TrackFile file(input_, reading_);
    for (const std::string& companion : file.info().companions) context.protect(companion);
    const GroundFrame frame = adapt_to(file);
    std::unique_ptr<ConflictWriter> events;
    std::unique_ptr<TrackWriter> tracks;
    std::optional<CsvWriter> pairs;
    if (!output_.empty())
      events = make_conflict_writer(output_, context.output(output_).stream(), frame);
    if (!tracks_.empty())
      tracks = make_track_writer(tracks_, context.output(tracks_).stream(), frame);
    if (!pairs_.empty()) pairs.emplace(open_pairs(context));

    const auto report = report_for(context, frame.in_pixels);

    std::vector<Conflict> conflicts;
    const auto on_instant = [&](const TrafficInstant& instant,
                                const std::vector<PairMeasure>& found) {
      first_s_ = std::min(first_s_, instant.time_s);
      duration_s_ = instant.time_s - first_s_;
      if (tracks) tracks->write(instant);
      if (report) report->add(instant);
      if (pairs) write_pairs(*pairs, instant, found);
    };
    const auto on_conflict = [&](const Conflict& conflict) {
      conflicts.push_back(conflict);
      if (report) report->add(conflict);
    };
    ConflictStudy study(study_, {on_instant, on_conflict});
    for (auto instant = file.next(); instant && !Context::interrupted(); instant = file.next())
      study.push(std::move(*instant));
    study.flush();

    sort_by_time(conflicts);
    if (tracks) tracks->finish();
    if (events) {
      for (const Conflict& conflict : conflicts) events->write(conflict);
      events->finish();
    }
    if (report) report->write({video_});
    context.commit();
    context.summarise(summary(file, conflicts));
  }

  std::string summary(const TrackFile& file, const std::vector<Conflict>& conflicts) const {
    const auto by_ttc = std::ranges::count_if(
        conflicts, [&](const Conflict& c) { return c.ttc_s.value_or(HUGE_VAL) < study_.ttc_s; });
    std::string text = fmt::format(
        "road users:  {} in {:.1f} s ({}{})\nconflicts:   {} ({} with TTC under {} s, {} more with "
        "PET under {} s)\n",
        file.user_count(), duration_s_, file.info().format,
        file.info().in_pixels ? ", in pixels" : "", conflicts.size(), by_ttc, study_.ttc_s,
        std::ssize(conflicts) - by_ttc, study_.pet_s);
    for (const auto type :
         {ConflictType::rear_end, ConflictType::lane_change, ConflictType::crossing})
      text += fmt::format("{:<13}{}\n", fmt::format("{}:", name_of(type)),
                          std::ranges::count(conflicts, type, &Conflict::type));
    return text;
  }

  std::string input_;
  std::string output_;
  std::string pairs_;
  std::string tracks_;
  std::string video_;
  std::string scene_file_;
  study::ReportOptions report_;
  ConflictOptions study_;
  TrackFileOptions reading_;
  std::optional<GeoPoint> origin_;
  bool aircraft_ = false;
  SeparationOptions separation_;
  double first_s_ = HUGE_VAL;
  double duration_s_ = 0;
};

}  // namespace

std::unique_ptr<Command> make_conflicts_command() { return std::make_unique<ConflictsCommand>(); }

}  // namespace kdt::cli
