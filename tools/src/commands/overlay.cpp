#include <filesystem>

#include <fmt/core.h>

#include "cli/command.h"
#include "cli/open_video.h"
#include "cli/recording.h"
#include "overlay/alerts.h"
#include "overlay/analysis.h"
#include "overlay/pictures.h"
#include "overlay/tables.h"
#include "study/study_report.h"
#include "traffic/opencv_settings.h"

namespace kdt::cli {
namespace {

using overlay::Foresight;

class OverlayCommand final : public Command {
 public:
  void declare(Options& options) override {
    options.describe(
        "Finds and tracks the road users in a fixed camera's video, keeps their Gabriel graph, "
        "finds near misses, and draws it all on the video. With a calibrated scene, results are in "
        "metres; without one they are in pixels.");
    options.argument("IN", input_, "a video, a camera's address, or - for a Y4M pipe");
    options.value("output,o", "FILE", output_, "the video to draw: .mp4, .mkv or .y4m");
    options
        .value("scene", "FILE", scene_file_, "the calibration, masks and lines from kdt calibrate")
        .input();
    declare_detection(options);
    declare_conflicts(options);
    options.value("tracks", "FILE", tables_.tracks, "write the tracks: .csv, .trj or .geojson");
    options.value("mot", "FILE", tables_.mot, "write the tracks' boxes in MOTChallenge's format");
    options.value("edges", "FILE", tables_.edges, "write the Gabriel graph of every frame");
    options.value("conflicts", "FILE", tables_.conflicts,
                  "write the near misses: .csv or .geojson");
    report_.declare(options);
    recording_.declare(options);
    options.flag("live", live_,
                 "never look ahead, and print each conflict as a line of JSON; "
                 "cameras are always live");
    options.example("Take a first look:", "kdt overlay camera.mp4 -o overlay.mp4");
    options.example(
        "Measure in metres, with a detector that also finds people:",
        "kdt overlay camera.mp4 --scene scene.json --model yolox.onnx --conflicts events.csv");
  }

  void run(Context& context) override {
    check_options(context);
    traffic::show_opencv_log(context.common().verbose);
    traffic::set_opencv_threads(analysis_.model.empty() ? 1 : context.threads());
    std::error_code ignored;
    // A file can be read a second time for drawing, so its analysis need not hold any pictures.
    const bool reads_twice = !output_.empty() && !live_ && input_ != "-" &&
                             std::filesystem::is_regular_file(input_, ignored);
    const auto video =
        reads_twice
            ? recording_.limited(open_video(input_, {.threads = context.threads(), .sound = false}))
            : recording_.open(context, input_, !output_.empty());
    live_ = live_ || video->info().live;
    const Scene scene = scene_for(video->format());
    const bool in_segments = recording_.segment_us > 0;
    overlay::Tables tables(context, in_segments ? overlay::TableNames{} : tables_, scene,
                           analysis_.conflicts.ttc_s, live_);
    overlay::Alerts alerts(context, scene, analysis_.conflicts.ttc_s);
    overlay::Analysis analysis(scene, analysis_);
    const auto without_pictures = [&](Stream<TrafficFrame> items) {
      return analysis.add(items, std::make_unique<overlay::PictureDropper>());
    };

    Graph graph;
    const Foresight foresight = live_ ? Foresight::none : Foresight::full;
    const bool carries_pictures = !output_.empty() && !reads_twice;
    const auto detected = analysis.detect(graph.from(*video), foresight, Context::warn);
    const auto tracked =
        analysis.track(carries_pictures ? detected : without_pictures(detected), foresight);
    const auto study = analysis.assess(
        analysis.locate(live_ ? tracked : without_pictures(tracked), foresight), foresight);
    study.into(tables);
    const auto table_segments = in_segments ? rolling_tables(context, *video, scene) : nullptr;
    if (table_segments) study.into(*table_segments);
    if (live_) study.into(alerts);
    const auto report = report_for(context, *video, scene);
    if (report) study.into(*report);

    std::unique_ptr<Stage<TrafficFrame, Frame>> painter;
    std::unique_ptr<Sink<Frame>> writer;
    if (!output_.empty()) {
      Stream<TrafficFrame> shown = study;
      VideoFormat format = video->format();
      if (reads_twice) {
        auto again = context.open_video(input_);
        format = again->format();
        shown = analysis.add(study, std::make_unique<overlay::PictureRestorer>(std::move(again)));
      } else if (!live_) {
        shown = analysis.assess(analysis.locate(tracked, Foresight::brief), Foresight::brief);
      }
      look_.ttc_s = analysis_.conflicts.ttc_s;
      painter = make_painter(scene, look_);
      writer = open_segments<Frame>(
          context, recording_, video->info(), [this, format](Context& own, const Segment& segment) {
            return own.create_video(segment.name_for(output_), format, {.live = live_});
          });
      shown.then(*painter).into(*writer);
    }
    context.run(graph);
    if (report) report->write({input_, in_segments ? "" : output_});
    context.commit();
    if (!live_) context.summarise(tables.summary());
  }

 private:
  void declare_detection(Options& options) {
    options
        .value("model", "FILE.onnx", analysis_.model,
               "also detect with a YOLOX, YOLOv5 or YOLOv8 network")
        .input();
    options
        .value("model-rate", "HZ", analysis_.network.rate_hz,
               "runs of the network for each second of video; 0 chooses")
        .range(0, 1000);
    options.custom(
        "model-classes", "A,B,...",
        [this](const std::string& text) { analysis_.network.classes = split_list(text); },
        "the network's classes, if they are not COCO's; an empty name drops one");
    options.value("detections", "FILE", analysis_.detections, "take boxes from a MOTChallenge file")
        .input();
    options
        .value("longest-wait", "SECONDS", analysis_.motion.longest_wait_s,
               "how long a vehicle may stand before it counts as background")
        .range(1, 86400);
  }

  void declare_conflicts(Options& options) {
    ConflictOptions& conflicts = analysis_.conflicts;
    options.choice("rule", look_.rule, {{"ttc", AlarmRule::ttc}, {"distance", AlarmRule::distance}},
                   "what turns an edge red: a conflict, or being short");
    options
        .value("distance", "LENGTH", look_.distance,
               "the limit for --rule distance, in metres or else pixels (default: 6 m, or 8% of "
               "the width)")
        .range(0, 1e5);
    options.value("ttc", "SECONDS", conflicts.ttc_s, "a time to collision below this is a conflict")
        .range(0, 60);
    options.value("pet", "SECONDS", conflicts.pet_s, "so is a post-encroachment time below this")
        .range(0, 60);
    options.choice("predict", conflicts.prediction,
                   {{"path", Prediction::path}, {"straight", Prediction::straight}},
                   "where road users are taken to be going; always straight when live");
    options
        .value("tolerance", "LENGTH", analysis_.proximity.tolerance,
               "how far a road user may stray from its trajectory in the graph (default: 0.05 m or "
               "0.5 px)")
        .range(0, 100);
  }

  void check_options(const Context& context) const {
    if (!analysis_.model.empty() && !analysis_.detections.empty())
      throw UsageError("give --model or --detections, not both");
    if (analysis_.model.empty() &&
        (context.given("model-rate") || context.given("model-classes"))) {
      throw UsageError("--model-rate and --model-classes need --model");
    }
    if (look_.distance && look_.rule != AlarmRule::distance)
      throw UsageError("--distance needs --rule distance");
    if (!output_.empty()) VideoWriter::check_name(output_);
  }

  /// Times and ids run on from one segment's tables to the next.
  std::unique_ptr<Sink<TrafficFrame>> rolling_tables(Context& context, const VideoSource& video,
                                                     const Scene& scene) const {
    const auto open = [this, &scene](Context& own, const Segment& segment) {
      const overlay::TableNames names{
          segment.name_for(tables_.tracks), segment.name_for(tables_.mot),
          segment.name_for(tables_.edges), segment.name_for(tables_.conflicts)};
      return std::make_unique<overlay::Tables>(own, names, scene, analysis_.conflicts.ttc_s, live_);
    };
    return std::make_unique<Rolling<TrafficFrame>>(context, recording_.segment_us,
                                                   video.info().start_time_us, false, open);
  }

  std::unique_ptr<study::StudyReport> report_for(Context& context, const VideoSource& video,
                                                 const Scene& scene) const {
    if (!report_.wanted()) return nullptr;
    return std::make_unique<study::StudyReport>(
        context, report_,
        study::Subject{input_, scene, !scene.calibration, analysis_.conflicts.ttc_s,
                       analysis_.conflicts.pet_s,
                       study::ClockTime::from_utc(video.info().start_time_us)});
  }

  Scene scene_for(const VideoFormat& format) const {
    if (scene_file_.empty()) return {format.width, format.height};
    Scene scene = read_scene(scene_file_, Context::warn);
    try {
      return resized(std::move(scene), format.width, format.height);
    } catch (const Error& error) {
      throw Error(fmt::format("{}: {}; calibrate this video with kdt calibrate", scene_file_,
                              error.what()));
    }
  }

  std::string input_;
  std::string output_;
  std::string scene_file_;
  bool live_ = false;
  overlay::AnalysisOptions analysis_;
  overlay::TableNames tables_;
  PainterOptions look_;
  RecordingOptions recording_;
  study::ReportOptions report_;
};

}  // namespace

std::unique_ptr<Command> make_overlay_command() { return std::make_unique<OverlayCommand>(); }

}  // namespace kdt::cli
