#include <fmt/core.h>

#include "traffic/detect/foreground.h"
#include "traffic/network/far_road.h"
#include "traffic/network/network.h"
#include "traffic/network/road_users.h"

namespace kdt::traffic {
namespace {

/// Enough to follow a collision. Networks in larger files take several times as long.
constexpr double usual_rate_hz = 10;
constexpr double large_network_rate_hz = 4;
constexpr std::size_t large_network_bytes = 60'000'000;

/// In the input's pixels. Anything smaller is seen poorly, and is looked at again at twice the
/// size, in a window that costs about a third more time.
constexpr double small_px = 24;
constexpr double closer_zoom = 2;
const cv::Size closer_input(576, 288);
/// So many runs with something moving and nothing found are no accident.
constexpr int runs_to_doubt = 30;

class NetworkDetector final : public TrafficStage {
 public:
  NetworkDetector(const std::string& path, const Scene& scene, const NetworkOptions& options)
      : path_(path),
        warn_(options.warn),
        picture_(0, 0, scene.width, scene.height),
        pixel_aspect_(scene.pixel_aspect),
        network_(path, wanted_input(scene), options),
        scale_(std::min(network_.input_size().width / (scene.width * pixel_aspect_),
                        1.0 * network_.input_size().height / scene.height)),
        closer_input_(network_.is_flexible() ? closer_input : network_.input_size()),
        far_road_(picture_.size(), closer_window()) {
    const double affordable_hz =
        network_.file_bytes() < large_network_bytes ? usual_rate_hz : large_network_rate_hz;
    interval_s_ = 1 / (options.rate_hz > 0 ? options.rate_hz : affordable_hz);
  }

  void push(TrafficFrame item, const Emit<TrafficFrame>& emit) override {
    const double time_s = item.frame.time_s();
    if (!item.repeated && time_s >= due_s_ - 1e-3) {
      if (!item.frame.picture ||
          cv::Size(item.frame.picture->width(), item.frame.picture->height()) != picture_.size())
        throw UsageError("a network needs pictures of the scene's size");
      try {
        item.detections = detect(item);
      } catch (const Error& error) {
        throw Error(fmt::format("{}: {}", path_, error.what()));
      }
      due_s_ = std::max(due_s_, time_s - interval_s_ / 2) + interval_s_;
    }
    emit(std::move(item));
  }

  void flush(const Emit<TrafficFrame>& /*emit*/) override { doubt(); }

 private:
  cv::Size closer_window() const {
    const double scale = closer_zoom * scale_;
    return {std::clamp(cvRound(closer_input_.width / (scale * pixel_aspect_)), 1, picture_.width),
            std::clamp(cvRound(closer_input_.height / scale), 1, picture_.height)};
  }

  std::vector<Detection> detect(const TrafficFrame& item) {
    std::vector<Detection> found =
        network_.look(item.frame, picture_, pixel_aspect_, network_.input_size());
    bool moves = false;
    for (const Blob& blob : item.foreground ? item.foreground->blobs : std::vector<Blob>()) {
      moves = moves || blob.strong;
      if (blob.strong && size_of(blob.box) * scale_ < small_px) far_road_.note(blob.box);
    }
    if (const auto window = far_road_.window()) look_closer(item.frame, *window, found);
    found = road_users_among(std::move(found));
    for (const Detection& detection : found) {
      if (size_of(detection.box) * scale_ < small_px) far_road_.note(detection.box);
    }
    has_found_ = has_found_ || !found.empty();
    if (moves && ++runs_with_motion_ == runs_to_doubt) doubt();
    return found;
  }

  /// Adds what is small, and whole within the window.
  void look_closer(const Frame& frame, const cv::Rect& window, std::vector<Detection>& found) {
    for (Detection& detection : network_.look(frame, window, pixel_aspect_, closer_input_)) {
      if (size_of(detection.box) * scale_ < closer_zoom * small_px &&
          (!is_cut(detection.box, box_of(window)) ||
           cut_sides(detection.box, box_of(window)) == cut_sides(detection.box, box_of(picture_))))
        found.push_back(std::move(detection));
    }
  }

  void doubt() {
    if (has_found_ || !warn_) return;
    std::exchange(warn_, {})(
        path_ +
        ": it has found no road user so far; if there are any, check that it is a YOLO or DETR "
        "detector, and that its classes are COCO's or named with --model-classes");
  }

  std::string path_;
  WarningHandler warn_;
  cv::Rect picture_;
  double pixel_aspect_;
  Network network_;
  /// From the picture's rows to the input's.
  double scale_;
  cv::Size closer_input_;
  FarRoad far_road_;
  double interval_s_ = 0;
  double due_s_ = 0;
  int runs_with_motion_ = 0;
  bool has_found_ = false;
};

}  // namespace
}  // namespace kdt::traffic

namespace kdt {

std::unique_ptr<TrafficStage> make_network_detector(const std::string& onnx_path,
                                                    const Scene& scene,
                                                    const NetworkOptions& options) {
  return std::make_unique<traffic::NetworkDetector>(onnx_path, scene, options);
}

}  // namespace kdt
