#include "overlay/job.h"

#include <fmt/core.h>

#include "kdt/privacy.h"
#include "kdt/tracked_archive.h"

namespace kdt::cli {
namespace {

using Items = Stream<TrafficFrame>;

bool recalls(const OverlayRequest& request, const std::optional<StoredAnalysis>& stored) {
  return stored && !request.analyse_again && !request.detection.wanted();
}

Footage open_input(Context& context, const OverlayRequest& request,
                   const std::optional<Recording>& files, std::optional<StoredAnalysis>& stored) {
  const RecordingOptions& options = request.recording;
  const bool sound = (!request.output.empty() || !request.archive.empty()) && !options.no_sound;
  if (!files) return {options.open(context, files, request.inputs.front(), sound)};
  Footage footage = open_footage(*files, {context.threads(), sound, Context::warn});
  if (stored && recalls(request, stored)) footage.tracks = std::move(stored->tracks);
  // A file of detections numbers all the frames, so those before the start must be counted.
  footage = rest_of(std::move(footage), options.start_us, files->name(),
                    request.detection.detections.empty());
  footage.video =
      first_part_of(context.with_progress(std::move(footage.video)), options.duration_us);
  return footage;
}

/// Opens what the request names, and hands it to the analysis.
class Job {
 public:
  Job(Context& context, const OverlayRequest& request)
      : context_(context),
        request_(request),
        files_(context.find_recording(request.inputs, request.recording.join)),
        name_(files_ ? files_->name() : request.inputs.front()),
        stored_(files_ ? open_stored_analysis(*files_, Context::warn) : std::nullopt),
        footage_(open_input(context, request, files_, stored_)),
        format_(footage_.video->format()),
        info_(footage_.video->info()),
        live_(request.analysis.live || info_.live),
        scene_(load_scene()) {
    scene_.pixel_aspect = format_.pixel_aspect.value();
  }

  void run() {
    const bool is_recalled = recalls(request_, stored_);
    if (is_recalled && context_.given("longest-wait"))
      throw UsageError("--longest-wait does not change stored tracks; add --analyse-again");
    const auto detector = request_.detection.make(context_, scene_, info_);
    open_outputs();

    AnalysisOptions options = request_.analysis;
    options.scene = scene_;
    options.motion.warn = [this](const std::string& message) {
      Context::warn(name_ + ": " + message);
    };
    options.detector = detector.get();
    options.start_from_motion = request_.detection.detections.empty();
    options.locate_again = !request_.scene_file.empty();
    options.duration_us = request_.recording.duration_us;
    options.results = [this](Items items) { connect_results(items); };
    if (painter_ || archive_) options.pictures = [this](Items items) { connect_pictures(items); };
    options.threads = context_.threads();
    options.should_stop = Context::interrupted;
    Context::run_until_interrupted([&] { analyse(std::move(footage_), options); });

    if (!request_.detection.detections.empty() && tables_->totals().road_users == 0) {
      Context::warn(request_.detection.detections +
                    ": no road user was tracked from its boxes; check their frames, sizes, scores "
                    "and classes");
    }
    if (report_ && !request_.archive.empty() && !in_segments())
      report_->export_from({{request_.archive}, start()});
    if (report_)
      report_->write(files_, in_segments() ? std::vector<std::string>()
                                           : std::vector{request_.archive, request_.output});
    context_.commit();
    if (!live_) {
      context_.summarise((is_recalled ? "From the stored tracks: " : "") +
                         summary_of(tables_->totals(), scene_));
    }
  }

 private:
  bool in_segments() const { return request_.recording.segment_us > 0; }
  const ConflictOptions& thresholds() const { return request_.analysis.conflicts; }

  /// From --start-time, now or when the archive was made.
  std::optional<ClockTime> told_start() const {
    const auto start =
        request_.report.start() || !stored_ ? request_.report.start() : stored_->start;
    return start ? std::optional(start->after(static_cast<double>(info_.skipped_us) / 1e6)) : start;
  }

  std::optional<ClockTime> start() const { return told_start() ? told_start() : info_.clock; }

  Scene load_scene() const {
    if (request_.scene_file.empty()) {
      return stored_ ? resized(stored_->scene, format_.width, format_.height)
                     : Scene{format_.width, format_.height};
    }
    Scene scene = read_scene(request_.scene_file, Context::warn);
    try {
      return resized(std::move(scene), format_.width, format_.height);
    } catch (const Error& error) {
      throw Error(fmt::format("{}: {}; calibrate this video with kdt calibrate",
                              request_.scene_file, error.what()));
    }
  }

  void open_outputs() {
    if (!live_ && request_.alerts.wanted())
      throw UsageError("--webhook and --mqtt need a camera, or --live");
    if (live_) alerts_.emplace(context_, request_.alerts, scene_, AlertSource{name_, start()});
    tables_ = open_tables(context_, in_segments() ? TableNames{} : request_.tables, scene_,
                          thresholds(), live_, start());
    if (in_segments()) open_rolling_tables();
    if (request_.report.wanted()) {
      report_.emplace(
          context_, request_.report,
          StudySubject{.name = name_, .scene = scene_, .conflicts = thresholds(), .start = start()},
          info_.skipped_us);
    }
    if (!request_.output.empty()) open_drawing();
    if (!request_.archive.empty()) open_archive();
  }

  /// Times and ids run on from one segment's tables to the next.
  void open_rolling_tables() {
    const auto open = [this](Context& own, const Segment& segment) {
      const TableNames& all = request_.tables;
      const TableNames names{segment.name_for(all.tracks),
                             segment.name_for(all.mot),
                             segment.name_for(all.edges),
                             segment.name_for(all.conflicts),
                             "",
                             segment.name_for(all.incidents)};
      return open_tables(own, names, scene_, thresholds(), live_, start());
    };
    rolling_tables_ = std::make_unique<Rolling<TrafficFrame>>(
        context_, request_.recording.segment_us, info_, false, open);
  }

  void open_drawing() {
    PainterOptions look = request_.look;
    look.ttc_s = thresholds().ttc_s;
    look.start = told_start() ? told_start() : ClockTime::from_utc(info_.start_time_us);
    painter_ = make_painter(scene_, look);
    video_ = open_segments<Frame>(
        context_, request_.recording, info_, [this](Context& own, const Segment& segment) {
          return own.create_video(segment.name_for(request_.output), format_,
                                  {.live = live_, .clock = segment.clock});
        });
  }

  void open_archive() {
    EncoderOptions encoder = request_.encoder;
    encoder.live = live_;
    if (info_.live && !context_.given("preset")) encoder.preset = Preset::fast;
    if (!in_segments()) encoder.expected_duration_us = info_.expected_duration_us;
    // A pipe's pictures come with rougher tracks than the tables get.
    const bool takes_results = !footage_.reopen && !live_ && !in_segments();
    archive_ = open_segments<TrafficFrame>(
        context_, request_.recording, info_,
        [this, encoder, takes_results](Context& own, const Segment& segment) {
          TrackedArchiveOptions options{
              encoder, {.live = live_, .warn = Context::warn, .clock = segment.clock}};
          if (const auto start = told_start()) options.start = start->after(segment.start_us / 1e6);
          auto archive = std::make_unique<TrackedArchiveWriter>(
              own.output(segment.name_for(request_.archive), live_).path(), format_, scene_,
              options);
          if (takes_results) archive_tracks_ = &archive->other_tracks();
          return archive;
        });
  }

  void connect_results(Items items) {
    items.into(*tables_);
    if (rolling_tables_) items.into(*rolling_tables_);
    if (alerts_) alerts_->connect(items);
    if (report_) report_->record(items, live_ && !(files_ && files_->can_reopen()));
    if (archive_tracks_) items.into(*archive_tracks_);
  }

  void connect_pictures(Items items) {
    if (request_.anonymise) {
      anonymiser_ = make_anonymiser(scene_, live_);
      items = items.then(*anonymiser_);
    }
    if (painter_) items.then(*painter_).into(*video_);
    if (archive_) items.into(*archive_);
  }

  Context& context_;
  const OverlayRequest& request_;
  /// Nothing for a camera.
  std::optional<Recording> files_;
  std::string name_;
  std::optional<StoredAnalysis> stored_;
  Footage footage_;
  VideoFormat format_;
  SourceInfo info_;
  bool live_;
  Scene scene_;

  std::unique_ptr<TrafficTables> tables_;
  std::unique_ptr<Sink<TrafficFrame>> rolling_tables_;
  std::optional<AlertOutputs> alerts_;
  std::optional<StudyReport> report_;
  std::unique_ptr<TrafficStage> anonymiser_;
  std::unique_ptr<Stage<TrafficFrame, Frame>> painter_;
  std::unique_ptr<Sink<Frame>> video_;
  std::unique_ptr<Sink<TrafficFrame>> archive_;
  Sink<TrafficFrame>* archive_tracks_ = nullptr;
};

}  // namespace

void run_overlay(Context& context, const OverlayRequest& request) { Job(context, request).run(); }

}  // namespace kdt::cli
