#include "overlay/analysis.h"

namespace kdt::overlay {

Stream<TrafficFrame> Analysis::add(Stream<TrafficFrame> items,
                                   std::unique_ptr<TrafficStage> stage) {
  return items.then(*stages_.emplace_back(std::move(stage)));
}

Stream<TrafficFrame> Analysis::detect(Stream<Frame> frames, Foresight foresight,
                                      const WarningHandler& warn) {
  MotionDetectorOptions motion = options_.motion;
  if (foresight == Foresight::none) motion.warm_up_s = 2;
  detector_ = make_motion_detector(scene_, motion);
  const Stream<TrafficFrame> items = frames.then(*detector_);
  if (!options_.detections.empty())
    return add(items, make_detection_reader(options_.detections, warn));
  if (options_.model.empty()) return items;
  return add(items, make_network_detector(options_.model, scene_, options_.network));
}

Stream<TrafficFrame> Analysis::track(Stream<TrafficFrame> items, Foresight foresight) {
  TrackerOptions options{.start_from_motion = options_.detections.empty()};
  if (foresight == Foresight::none) options.look_ahead_s = 0;
  return add(items, make_tracker(scene_, options));
}

Stream<TrafficFrame> Analysis::locate(Stream<TrafficFrame> items, Foresight foresight) {
  LocatorOptions options;
  if (foresight == Foresight::none) options.look_ahead_s = 0;
  if (foresight == Foresight::full) options.look_ahead_s = 30;
  return add(items, make_locator(scene_, options));
}

Stream<TrafficFrame> Analysis::assess(Stream<TrafficFrame> items, Foresight foresight) {
  ConflictFinderOptions options{options_.conflicts};
  if (foresight == Foresight::none) {
    options.study.prediction = Prediction::straight;
    options.look_ahead_s = 0;
  }
  if (foresight == Foresight::brief) options.study.path_lookahead_s = options.look_ahead_s;
  return add(add(items, make_conflict_finder(scene_, options)),
             make_proximity_graph(scene_, options_.proximity));
}

}  // namespace kdt::overlay
