#include "kdt/analysis.h"

#include <algorithm>

#include "kdt/zones.h"
#include "traffic/ground/scale_check.h"
#include "traffic/live_assessor.h"
#include "traffic/picture_stages.h"

namespace kdt {
namespace {

using Items = Stream<TrafficFrame>;

/// How far the stages look ahead.
enum class Foresight : std::uint8_t {
  /// A few seconds, for items that carry their pictures.
  brief,
  /// Over most of each track, for items without pictures.
  full
};

constexpr double live_warm_up_s = 2;
constexpr double brief_look_ahead_s = 2;
constexpr double full_look_ahead_s = 30;

/// Ends a source where the options say.
template <class Item>
class Ending final : public Source<Item> {
 public:
  Ending(Source<Item>& source, const AnalysisOptions& options)
      : source_(source), options_(options) {}

  std::optional<Item> next() override {
    if (options_.should_stop && options_.should_stop()) return std::nullopt;
    std::optional<Item> item = source_.next();
    if (item && options_.duration_us > 0 && time_us_of(*item) >= options_.duration_us)
      return std::nullopt;
    return item;
  }

 private:
  static std::int64_t time_us_of(const Frame& frame) { return frame.time_us; }
  static std::int64_t time_us_of(const TrafficFrame& item) { return item.frame.time_us; }

  Source<Item>& source_;
  const AnalysisOptions& options_;
};

/// Makes and owns the stages, and connects them.
class Analysis {
 public:
  Analysis(Footage footage, const AnalysisOptions& options)
      : footage_(std::move(footage)),
        options_(options),
        live_(options.live || footage_.video->info().live) {}

  void run() {
    warn_if_classless();
    if (footage_.tracks) {
      connect_stored_tracks();
    } else if (live_) {
      connect_live();
    } else if (!options_.pictures || footage_.reopen) {
      connect_file();
    } else {
      connect_pipe();
    }
    graph_.run(options_.threads);
  }

 private:
  /// Without a detector, road users get their classes from their sizes in metres.
  void warn_if_classless() const {
    const auto forbids = [](const Zone& zone) { return !zone.forbidden.empty(); };
    if (options_.detector || footage_.tracks || options_.scene.calibration ||
        !options_.motion.warn || std::ranges::none_of(options_.scene.zones, forbids))
      return;
    options_.motion.warn("forbidden classes are not watched without a calibration or a model");
  }

  void connect_stored_tracks() {
    const Items tracked = graph_.from(stored_tracks_.emplace(*footage_.tracks, options_));
    if (live_) {
      deliver_and_restore(assess_live(tracked));
    } else {
      deliver_and_restore(assess(options_.locate_again ? locate(tracked, Foresight::full) : tracked,
                                 Foresight::full));
    }
  }

  /// Nothing is held back, so the pictures can stay with their items.
  void connect_live() {
    const Items items = assess_live(track(detect(*footage_.video)));
    deliver_results(items);
    deliver(options_.pictures, items);
  }

  /// The analysis looks far ahead without holding pictures, and a second reading supplies them.
  void connect_file() {
    if (options_.pictures) first_reading_ = footage_.reopen();
    const Items detected = detect(first_reading_ ? *first_reading_ : *footage_.video);
    deliver_and_restore(
        assess(locate(track(without_pictures(detected)), Foresight::full), Foresight::full));
  }

  /// There is no second reading, so the pictures take a branch that holds only a few seconds.
  void connect_pipe() {
    const Items tracked = track(detect(*footage_.video));
    // Each branch would renumber after its own splits, and the labels would not match the tables.
    const LocatorOptions keeping_ids{.split_tracks = false};
    deliver_results(
        assess(locate(without_pictures(tracked), Foresight::full, keeping_ids), Foresight::full));
    deliver(options_.pictures,
            assess(locate(tracked, Foresight::brief, keeping_ids), Foresight::brief));
  }

  static void deliver(const std::function<void(Items)>& connect, Items items) {
    if (connect) connect(items);
  }

  void deliver_results(Items items) {
    deliver(options_.results, items);
    if (options_.scene.calibration) items.into(scale_check_);
  }

  void deliver_and_restore(Items items) {
    deliver_results(items);
    if (options_.pictures)
      options_.pictures(add(items, std::make_unique<traffic::PictureRestorer>(*footage_.video)));
  }

  Items add(Items items, std::unique_ptr<TrafficStage> stage) {
    return items.then(*stages_.emplace_back(std::move(stage)));
  }

  Items without_pictures(Items items) {
    return add(items, std::make_unique<traffic::PictureDropper>());
  }

  Items detect(VideoSource& video) {
    MotionDetectorOptions motion = options_.motion;
    if (live_) motion.warm_up_s = live_warm_up_s;
    motion_detector_ = make_motion_detector(options_.scene, motion);
    const Items items = graph_.from(frames_.emplace(video, options_)).then(*motion_detector_);
    return options_.detector ? items.then(*options_.detector) : items;
  }

  Items track(Items items) {
    TrackerOptions tracker{.start_from_motion = options_.start_from_motion};
    if (live_) tracker.look_ahead_s = 0;
    return add(items, make_tracker(options_.scene, tracker));
  }

  Items locate(Items items, Foresight foresight, LocatorOptions locator = {.split_tracks = true}) {
    if (foresight == Foresight::brief) locator.look_ahead_s = brief_look_ahead_s;
    if (foresight == Foresight::full) locator.look_ahead_s = full_look_ahead_s;
    return add(items, make_locator(options_.scene, locator));
  }

  /// Adds the conflicts, the proximity graph and the incidents.
  Items assess(Items items, Foresight foresight) {
    ConflictFinderOptions finder{options_.conflicts};
    if (foresight == Foresight::full) finder.look_ahead_s = full_look_ahead_s;
    if (foresight == Foresight::brief) finder.study.path_lookahead_s = finder.look_ahead_s;
    return finish(add(items, make_conflict_finder(options_.scene, finder)));
  }

  Items assess_live(Items items) {
    return finish(add(items, traffic::make_live_assessor(options_.scene, options_.conflicts)));
  }

  Items finish(Items items) {
    items = add(items, make_proximity_graph(options_.scene, options_.proximity));
    return options_.scene.zones.empty() ? items : add(items, make_incident_finder(options_.scene));
  }

  Footage footage_;
  const AnalysisOptions& options_;
  bool live_;
  Graph graph_;
  traffic::ScaleCheck scale_check_{options_.motion.warn};
  std::unique_ptr<VideoSource> first_reading_;
  std::optional<Ending<Frame>> frames_;
  std::optional<Ending<TrafficFrame>> stored_tracks_;
  std::unique_ptr<Stage<Frame, TrafficFrame>> motion_detector_;
  std::vector<std::unique_ptr<TrafficStage>> stages_;
};

}  // namespace

void analyse(Footage footage, const AnalysisOptions& options) {
  if (!footage.video) throw UsageError("the footage has no video");
  const VideoFormat& format = footage.video->format();
  if (options.scene.width != format.width || options.scene.height != format.height)
    throw UsageError("the scene must have the video's size; see resized()");
  Analysis(std::move(footage), options).run();
}

}  // namespace kdt
