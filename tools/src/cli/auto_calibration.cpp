#include "cli/auto_calibration.h"

#include <cmath>

#include <fmt/core.h>

#include "cli/ground_input.h"
#include "kdt/tracked_archive.h"
#include "kdt_support/address.h"

namespace kdt::cli {

void AutoCalibration::declare(Options& options) {
  options.flag("auto", wanted, "estimate the ground from the sizes of the cars along their ways");
  options
      .value("camera-height", "METRES", known.camera_height_m, "--auto: above the road, if known")
      .range(2, 1000);
  options.value("duration", "TIME", duration_s, "--auto: watch no more video than this")
      .time()
      .range(1, 1e7);
  detection.declare(options);
}

void AutoCalibration::prepare(Context& context) {
  for (const char* name : {"camera-height", "duration", "model", "detections"})
    if (!wanted && context.given(name)) throw UsageError(fmt::format("--{} needs --auto", name));
  detection.prepare(context);
}

GroundEstimate AutoCalibration::estimate(Context& context, const std::optional<Recording>& files,
                                         const std::string& address, const CameraOptions& camera,
                                         Scene scene) const {
  if (!scene.points.empty() || scene.origin) {
    throw UsageError(
        "the --scene has surveyed points or a place on the map, which --auto would undo; give it "
        "to --points instead, or remove them");
  }
  if (files && !files->can_reopen())
    throw UsageError("--auto needs a file or a camera, not a pipe");
  const std::string name = files ? files->name() : shown_name(address);
  Footage footage = files ? open_footage(*files, {context.threads(), false, Context::warn})
                          : Footage{context.open_video(address, false, camera)};
  if (files) footage.video = context.with_progress(std::move(footage.video));
  scene.calibration.reset();
  scene.zones.clear();
  GroundEstimator estimator(scene, known);
  const auto detector = detection.make(context, scene, footage.video->info());
  const AnalysisOptions options{
      .scene = scene,
      .detector = detector.get(),
      .start_from_motion = detection.detections.empty(),
      .duration_us = std::llround(duration_s * 1e6),
      .motion = {.warn = [&](const std::string& text) { Context::warn(name + ": " + text); }},
      .results = [&](Stream<TrafficFrame> items) { items.into(estimator); },
      .threads = context.threads(),
      .should_stop = [&] { return estimator.has_enough() || Context::interrupted(); }};
  Context::run_until_interrupted([&] { analyse(std::move(footage), options); });
  GroundEstimate estimate;
  about_file(name, [&] { estimate = estimator.estimate(); });
  return estimate;
}

std::string estimate_text(const GroundEstimate& estimate) {
  return fmt::format(
      "Estimated from {} cars: the camera is {:.1f} m up, looks {:.0f} degrees down and sees "
      "{:.0f} "
      "degrees across.\nLengths and speeds may be off by {:.0f}%.\n",
      estimate.vehicles, estimate.camera_height_m, estimate.pitch_deg, estimate.field_of_view_deg,
      100 * estimate.calibration.scale_error.value_or(0));
}

}  // namespace kdt::cli
