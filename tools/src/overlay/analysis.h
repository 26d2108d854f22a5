#pragma once

#include <cstdint>

#include "kdt/traffic.h"

namespace kdt::overlay {

struct AnalysisOptions {
  std::string model;
  NetworkOptions network;
  std::string detections;
  MotionDetectorOptions motion;
  ConflictOptions conflicts;
  ProximityOptions proximity;
};

/// How far the stages look ahead.
enum class Foresight : std::uint8_t {
  /// Not at all, for a camera.
  none,
  /// A few seconds, for items that carry their pictures.
  brief,
  /// Over most of each track, for items without pictures.
  full
};

/// Makes and owns the stages of an analysis, and connects them.
class Analysis {
 public:
  Analysis(Scene scene, AnalysisOptions options)
      : scene_(std::move(scene)), options_(std::move(options)) {}

  Stream<TrafficFrame> detect(Stream<Frame> frames, Foresight foresight,
                              const WarningHandler& warn);
  Stream<TrafficFrame> track(Stream<TrafficFrame> items, Foresight foresight);
  Stream<TrafficFrame> locate(Stream<TrafficFrame> items, Foresight foresight);
  /// Adds the conflicts and the proximity graph.
  Stream<TrafficFrame> assess(Stream<TrafficFrame> items, Foresight foresight);
  Stream<TrafficFrame> add(Stream<TrafficFrame> items, std::unique_ptr<TrafficStage> stage);

 private:
  Scene scene_;
  AnalysisOptions options_;
  std::unique_ptr<Stage<Frame, TrafficFrame>> detector_;
  std::vector<std::unique_ptr<TrafficStage>> stages_;
};

}  // namespace kdt::overlay
