#include "overlay/job.h"

#include <filesystem>

#include <fmt/core.h>

#include "cli/open_video.h"
#include "overlay/alerts.h"
#include "overlay/archive.h"
#include "overlay/pictures.h"
#include "overlay/stored_analysis.h"

namespace kdt::overlay {
namespace {

using cli::Context;
using cli::Segment;
using Items = Stream<TrafficFrame>;

/// Ends stored tracks after --duration.
class LimitedTracks final : public Source<TrafficFrame> {
 public:
  LimitedTracks(Source<TrafficFrame>& tracks, std::int64_t duration_us)
      : tracks_(tracks), duration_us_(duration_us) {}

  std::optional<TrafficFrame> next() override {
    std::optional<TrafficFrame> item = tracks_.next();
    return item && duration_us_ > 0 && item->frame.time_us >= duration_us_ ? std::nullopt : item;
  }

 private:
  Source<TrafficFrame>& tracks_;
  std::int64_t duration_us_;
};

bool wants_new_tracks(const Request& request) {
  return request.analyse_again || !request.analysis.model.empty() ||
         !request.analysis.detections.empty();
}

bool can_be_read_twice(const std::string& input) {
  std::error_code ignored;
  return input != "-" && std::filesystem::is_regular_file(input, ignored);
}

/// The tables need no pictures, and look far ahead. The overlay and the archive get theirs in one
/// of two ways: from a reading of their own that keeps pace with that analysis, or, when the input
/// is read once, down a second branch that looks only a few seconds ahead.
class Job {
 public:
  Job(Context& context, const Request& request)
      : context_(context),
        request_(request),
        stored_(open_stored_analysis(request.input, Context::warn)),
        stored_tracks_(stored_ && !wants_new_tracks(request) ? std::move(stored_->tracks)
                                                             : nullptr),
        wants_pictures_(!request.output.empty() || !request.archive.empty()),
        restores_pictures_(wants_pictures_ &&
                           (stored_tracks_ || (request.archive.empty() && !request.live &&
                                               can_be_read_twice(request.input)))),
        video_(request.recording.open(context, request.input, wants_pictures_)),
        format_(video_->format()),
        info_(video_->info()),
        live_(request.live || info_.live),
        scene_(load_scene()),
        analysis_(scene_, request.analysis) {}

  void run() {
    if (stored_tracks_ && context_.given("longest-wait"))
      throw UsageError("--longest-wait does not change stored tracks; add --analyse-again");
    const Foresight foresight = live_ ? Foresight::none : Foresight::full;
    const Items tracked = stored_tracks_ ? recall() : track(foresight);
    // Stored tracks have their footprints already, unless another scene is given.
    const bool located = stored_tracks_ && request_.scene_file.empty();
    const Items light =
        wants_pictures_ && !restores_pictures_ && !live_ ? without_pictures(tracked) : tracked;
    const Items study =
        analysis_.assess(located ? light : analysis_.locate(light, foresight), foresight);

    Tables tables(context_, in_segments() ? TableNames{} : request_.tables, scene_, ttc_s(), live_);
    study.into(tables);
    if (in_segments()) attach(study, rolling_tables());
    if (live_) attach(study, std::make_unique<Alerts>(context_, scene_, ttc_s()));
    const auto report = make_report();
    if (report) study.into(*report);
    if (wants_pictures_) {
      const Items shown = with_pictures(tracked, study);
      if (!request_.output.empty()) draw(shown);
      if (!request_.archive.empty()) archive(shown, study);
    }

    context_.run(graph_);
    if (whole_archive_) whole_archive_->attach();
    if (report)
      report->write(in_segments() ? std::vector{request_.input}
                                  : std::vector{request_.input, request_.archive, request_.output});
    context_.commit();
    if (!live_)
      context_.summarise((stored_tracks_ ? "From the stored tracks: " : "") + tables.summary());
  }

 private:
  bool in_segments() const { return request_.recording.segment_us > 0; }
  double ttc_s() const { return request_.analysis.conflicts.ttc_s; }

  /// From --start-time, now or when the archive was made.
  std::optional<study::ClockTime> told_start() const {
    return request_.report.start || !stored_ ? request_.report.start : stored_->start;
  }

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

  void attach(Items items, std::unique_ptr<Sink<TrafficFrame>> sink) {
    items.into(*sinks_.emplace_back(std::move(sink)));
  }
  Items without_pictures(Items items) {
    return analysis_.add(items, std::make_unique<PictureDropper>());
  }

  Items recall() {
    return graph_.from(limited_tracks_.emplace(*stored_tracks_, request_.recording.duration_us));
  }

  Items track(Foresight foresight) {
    // The later reading shows the progress and gives the warnings.
    if (restores_pictures_) {
      first_reading_ = request_.recording.limited(
          cli::open_video(request_.input, {.threads = context_.threads(), .sound = false}));
    }
    const Items detected = analysis_.detect(
        graph_.from(restores_pictures_ ? *first_reading_ : *video_), foresight, Context::warn);
    return analysis_.track(
        wants_pictures_ && !restores_pictures_ ? detected : without_pictures(detected), foresight);
  }

  Items with_pictures(Items tracked, Items study) {
    if (restores_pictures_)
      return analysis_.add(study, std::make_unique<PictureRestorer>(std::move(video_)));
    return live_ ? study
                 : analysis_.assess(analysis_.locate(tracked, Foresight::brief), Foresight::brief);
  }

  void draw(Items shown) {
    PainterOptions look = request_.look;
    look.ttc_s = ttc_s();
    painter_ = make_painter(scene_, look);
    writer_ = open_segments<Frame>(
        context_, request_.recording, info_, [this](Context& own, const Segment& segment) {
          return own.create_video(segment.name_for(request_.output), format_,
                                  {.live = live_, .start_time_us = segment.clock_us});
        });
    shown.then(*painter_).into(*writer_);
  }

  void archive(Items shown, Items study) {
    EncoderOptions options = request_.encoder;
    options.live = live_;
    if (info_.live && !context_.given("preset")) options.preset = Preset::fast;
    if (!in_segments()) options.expected_duration_us = info_.expected_duration_us;
    const auto open = [this, options](Context& own, const Segment& segment) {
      const auto start = told_start();
      return std::make_unique<Archive>(own, segment.name_for(request_.archive), format_, options,
                                       segment.clock_us, scene_,
                                       start ? start->iso_text(segment.start_us / 1e6) : "");
    };
    if (in_segments()) {
      attach(shown, open_segments<TrafficFrame>(context_, request_.recording, info_, open));
      return;
    }
    whole_archive_ = open(context_, {0, info_.start_time_us, true});
    shown.into(*whole_archive_);
    study.into(whole_archive_->other_tracks());
  }

  /// Times and ids run on from one segment's tables to the next.
  std::unique_ptr<Sink<TrafficFrame>> rolling_tables() const {
    const auto open = [this](Context& own, const Segment& segment) {
      const TableNames& all = request_.tables;
      const TableNames names{segment.name_for(all.tracks), segment.name_for(all.mot),
                             segment.name_for(all.edges), segment.name_for(all.conflicts)};
      return std::make_unique<Tables>(own, names, scene_, ttc_s(), live_);
    };
    return std::make_unique<cli::Rolling<TrafficFrame>>(context_, request_.recording.segment_us,
                                                        info_.start_time_us, false, open);
  }

  std::unique_ptr<study::StudyReport> make_report() const {
    if (!request_.report.wanted()) return nullptr;
    return std::make_unique<study::StudyReport>(
        context_, request_.report,
        study::Subject{
            request_.input, scene_, !scene_.calibration, ttc_s(), request_.analysis.conflicts.pet_s,
            told_start() ? told_start() : study::ClockTime::from_utc(info_.start_time_us)});
  }

  Context& context_;
  const Request& request_;
  std::optional<StoredAnalysis> stored_;
  /// Null if the video is to be analysed.
  std::unique_ptr<Source<TrafficFrame>> stored_tracks_;
  bool wants_pictures_;
  bool restores_pictures_;
  std::unique_ptr<VideoSource> video_;
  VideoFormat format_;
  SourceInfo info_;
  bool live_;
  Scene scene_;
  Analysis analysis_;

  Graph graph_;
  std::unique_ptr<VideoSource> first_reading_;
  std::optional<LimitedTracks> limited_tracks_;
  std::unique_ptr<Stage<TrafficFrame, Frame>> painter_;
  std::unique_ptr<Sink<Frame>> writer_;
  std::unique_ptr<Archive> whole_archive_;
  std::vector<std::unique_ptr<Sink<TrafficFrame>>> sinks_;
};

}  // namespace

void run_job(cli::Context& context, const Request& request) { Job(context, request).run(); }

}  // namespace kdt::overlay
