#pragma once

#include "cli/context.h"
#include "kdt/traffic.h"

namespace kdt::cli {

/// What finds the road users, if not their motion alone.
struct DetectionOptions {
  /// Declares --model, --model-rate, --model-classes and --detections.
  void declare(Options& options);
  /// Checks the options, finds the model's file, and sets OpenCV's threads to suit.
  void prepare(Context& context);
  bool wanted() const { return !model.empty() || !detections.empty(); }
  /// Nothing, unless one is wanted.
  std::unique_ptr<TrafficStage> make(const Context& context, const Scene& scene,
                                     const SourceInfo& source) const;

  std::string model;
  NetworkOptions network;
  std::string detections;
};

}  // namespace kdt::cli
