#include "cli/detection.h"

#include "kdt/analysis.h"
#include "kdt/models.h"

namespace kdt::cli {

void DetectionOptions::declare(Options& options) {
  options
      .value("model", "NAME_OR_FILE", model,
             "detect with a YOLO or DETR network: a name from kdt model list, or an ONNX file")
      .input();
  options
      .value("model-rate", "HZ", network.rate_hz,
             "runs of the network for each second of video; 0 chooses")
      .range(0, 1000);
  options.custom(
      "model-classes", "A,B,...",
      [this](const std::string& text) { network.classes = split_list(text); },
      "the network's classes, if they are not COCO's; an empty name drops one");
  options
      .value("detections", "FILE", detections,
             "take another program's boxes: a table, JSON or a folder of YOLO labels")
      .input();
}

void DetectionOptions::prepare(Context& context) {
  if (!model.empty() && !detections.empty())
    throw UsageError("give --model or --detections, not both");
  if (model.empty() && (context.given("model-rate") || context.given("model-classes"))) {
    throw UsageError("--model-rate and --model-classes need --model");
  }
  if (!model.empty()) {
    model = model_path(model);
    context.protect(model);
  }
  configure_opencv(model.empty() ? 1 : context.threads(), context.common().verbose);
}

std::unique_ptr<TrafficStage> DetectionOptions::make(const Context& context, const Scene& scene,
                                                     const SourceInfo& source) const {
  if (!detections.empty())
    return make_detection_reader(detections, Context::warn,
                                 {.index = source.skipped_frames, .time_us = source.skipped_us});
  if (model.empty()) return nullptr;
  NetworkOptions options = network;
  options.threads = context.threads();
  options.warn = Context::warn;
  return make_network_detector(model, scene, options);
}

}  // namespace kdt::cli
