#include "cli/anonymise.h"
#include "cli/command.h"
#include "cli/encoder_options.h"
#include "overlay/job.h"
#include "overlay/layers.h"

namespace kdt::cli {
namespace {

class OverlayCommand final : public Command {
 public:
  void declare(Options& options) override {
    options.describe(
        "Finds and tracks the road users in a fixed camera's video, keeps their Gabriel graph, "
        "finds near misses and incidents, and draws it all on the video. With a calibrated scene, "
        "results are in "
        "metres; without one they are in pixels.");
    options.argument("IN...", request_.inputs,
                     "a video's files or folder, a camera's address, or - for a Y4M pipe");
    options.value("output,o", "FILE", request_.output, "the video to draw: .mp4, .mkv or .y4m");
    options
        .value("scene", "FILE", request_.scene_file,
               "the calibration, masks, lines and zones from kdt calibrate")
        .input();
    declare_detection(options);
    declare_conflicts(options);
    declare_layers(options, request_.look.layers);
    declare_anonymise(options, request_.anonymise);
    options.choice("graph", request_.look.graph,
                   {{"gabriel", DrawnGraph::gabriel}, {"voronoi", DrawnGraph::voronoi}},
                   "what is drawn between road users: neighbours, or the free space around each");
    options.flag("groups", request_.look.groups, "outline each queue and platoon");
    options
        .value("tracks", "FILE", request_.tables.tracks, "write the tracks: .csv, .trj or .geojson")
        .table({".trj", ".geojson", ".json"});
    options
        .value("mot", "FILE", request_.tables.mot,
               "write the tracks' boxes in MOTChallenge's format")
        .table();
    options.value("edges", "FILE", request_.tables.edges, "write the Gabriel graph of every frame")
        .table();
    options
        .value("conflicts", "FILE", request_.tables.conflicts,
               "write the near misses: .csv or .geojson")
        .table({".geojson", ".json"});
    options
        .value("incidents", "FILE", request_.tables.incidents,
               "write the incidents in the scene's zones")
        .table();
    request_.report.declare(options);
    options.value("archive", "FILE.kdt", request_.archive,
                  "also store the clean video, with its tracks and scene");
    declare_quality_options(options, request_.encoder);
    options.flag("analyse-again", request_.analyse_again,
                 "ignore the tracks that a .kdt input has stored");
    request_.recording.declare(options);
    options.flag("live", request_.analysis.live,
                 "never look ahead, and print each conflict and incident as a line of JSON; "
                 "cameras are always live");
    request_.alerts.declare(options);
    options.example("Take a first look:", "kdt overlay camera.mp4 -o overlay.mp4");
    options.example(
        "Measure in metres, with a detector that also finds people:",
        "kdt overlay camera.mp4 --scene scene.json --model yolox_nano --conflicts events.csv");
    options.example(
        "Watch a camera, and pass its alerts on:",
        "kdt overlay rtsp://camera/stream --scene scene.json --mqtt mqtt://broker/north");
    options.example(
        "Show it in public:",
        "kdt overlay camera.mp4 --scene scene.json --layers plain --anonymise -o public.mp4");
    options.example("Keep the video and its analysis as one file:",
                    "kdt overlay camera.mp4 --scene scene.json --archive camera.kdt");
  }

  void run(Context& context) override {
    check_options(context);
    request_.recording.join.starts = request_.report.file_starts();
    request_.encoder = checked_encoder_options(context, request_.encoder);
    request_.detection.prepare(context);
    run_overlay(context, request_);
  }

 private:
  void declare_detection(Options& options) {
    request_.detection.declare(options);
    options
        .value("longest-wait", "TIME", request_.analysis.motion.longest_wait_s,
               "how long a vehicle may stand before it counts as background")
        .time()
        .range(1, 86400);
  }

  void declare_conflicts(Options& options) {
    ConflictOptions& conflicts = request_.analysis.conflicts;
    options.choice("rule", request_.look.rule,
                   {{"ttc", AlarmRule::ttc}, {"distance", AlarmRule::distance}},
                   "what turns an edge red: a conflict, or being short");
    options
        .value("distance", "LENGTH", request_.look.distance,
               "the limit for --rule distance, in metres or else pixels (default: 6 m, or 8% of "
               "the width)")
        .range(0, 1e5);
    options.value("ttc", "TIME", conflicts.ttc_s, "a time to collision below this is a conflict")
        .time()
        .range(0, 60);
    options.value("pet", "TIME", conflicts.pet_s, "so is a post-encroachment time below this")
        .time()
        .range(0, 60);
    options
        .value("min-confidence", "P", conflicts.min_confidence,
               "list only conflicts that are at least this likely to be real")
        .range(0, 1);
    options.choice("predict", conflicts.prediction,
                   {{"path", Prediction::path}, {"straight", Prediction::straight}},
                   "where road users are taken to be going; live alerts are always straight");
    options.value("persistence", "TIME", conflicts.persistence_s, "how long a low TTC must last")
        .time()
        .range(0, 60);
    options.value("min-speed", "M/S", conflicts.min_closing_speed, "slower approaches do not count")
        .range(0, 1000);
    options
        .value("tolerance", "LENGTH", request_.analysis.proximity.tolerance,
               "how far a road user may stray from its trajectory in the graph (default: 0.05 m or "
               "0.5 px)")
        .range(0, 100);
  }

  void check_options(const Context& context) const {
    if (request_.look.distance && request_.look.rule != AlarmRule::distance)
      throw UsageError("--distance needs --rule distance");
    if (!request_.look.layers.graph && context.given("graph"))
      throw UsageError("--graph needs graph among the --layers");
    for (const std::string name : {"crf", "bitrate", "preset", "gop"}) {
      if (request_.archive.empty() && context.given(name))
        throw UsageError("--" + name + " needs --archive");
    }
    if (!request_.archive.empty() && !request_.archive.ends_with(".kdt")) {
      throw UsageError(request_.archive +
                       ": an archive is a .kdt file; give it a name that ends so");
    }
    request_.report.check(!request_.archive.empty() || request_.look.layers.clock ||
                          !request_.tables.incidents.empty() || request_.analysis.live);
    if (!request_.output.empty()) VideoWriter::check_name(request_.output);
  }

  OverlayRequest request_;
};

}  // namespace

std::unique_ptr<Command> make_overlay_command() { return std::make_unique<OverlayCommand>(); }

}  // namespace kdt::cli
