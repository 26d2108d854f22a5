#pragma once

/// The whole analysis of a fixed camera's video in one call: detecting, tracking, placing on the
/// ground, finding conflicts and keeping the proximity graph.
///
///     kdt::analyse(kdt::open_footage("north.mp4"),
///                  {.scene = scene, .results = [&](auto items) { items.into(my_sink); }});

#include <functional>
#include <memory>

#include "kdt/traffic.h"
#include "kdt/video.h"

namespace kdt {

/// What is analysed. kdt/tracked_archive.h opens one from a path.
struct Footage {
  /// The frames that the outputs get.
  std::unique_ptr<VideoSource> video;
  /// Gives the same frames from the start. Empty for a pipe or a camera.
  std::function<std::unique_ptr<VideoSource>()> reopen;
  /// Tracks that were stored with the video. If set, they take the place of detecting and tracking.
  std::unique_ptr<Source<TrafficFrame>> tracks;
};

/// As rest_of() for a video, with its second reading and its tracks.
Footage rest_of(Footage footage, std::int64_t start_us, const std::string& name, bool seek = true);

struct AnalysisOptions {
  /// In the video's size.
  Scene scene;
  /// Runs after the motion detector, and fills in each item's detections. The caller owns it.
  TrafficStage* detector = nullptr;
  /// Whether motion alone may start a track.
  bool start_from_motion = true;
  /// Places stored tracks anew from their boxes, as another scene than theirs needs.
  bool locate_again = false;
  /// Never looks ahead. A camera is always analysed so.
  bool live = false;
  /// Ends after this much video, if above zero.
  std::int64_t duration_us = 0;
  MotionDetectorOptions motion;
  ConflictOptions conflicts;
  ProximityOptions proximity;

  /// Each is called once, to connect the caller's stages and sinks to the finished items. Those of
  /// `results` may have no pictures. Those of `pictures` have them, and are the same otherwise
  /// unless the footage cannot be reopened: they then rest on a shorter look ahead.
  std::function<void(Stream<TrafficFrame>)> results;
  std::function<void(Stream<TrafficFrame>)> pictures;

  /// As for Graph::run().
  int threads = 0;
  /// Asked before each frame. Once it returns true the video ends there, and all is flushed.
  std::function<bool()> should_stop;
};

void analyse(Footage footage, const AnalysisOptions& options);

/// Sets OpenCV's threads (0 for one a core) and its log for the whole process. Only a network gains
/// from more than one thread, since the stages already run side by side.
void configure_opencv(int threads, bool show_log);

}  // namespace kdt
