#include <cerrno>
#include <fstream>
#include <system_error>

#include <fmt/core.h>
#include <opencv2/dnn.hpp>
#include <opencv2/imgproc.hpp>

#include "traffic/detect/foreground.h"
#include "traffic/detect/yolo.h"
#include "traffic/luma_weights.h"

namespace kdt::traffic {
namespace {

constexpr int longest_input_side = 640;
constexpr double padding_level = 114;
/// What one core can feed to a small network in real time, with some to spare.
constexpr double input_pixels_per_s = 0.8e6;

/// OpenCV's message without its file names and line breaks.
std::string cause_of(const cv::Exception& exception) {
  std::string cause = exception.err;
  for (char& letter : cause) {
    if (letter == '\n' || letter == '>') letter = ' ';
  }
  const auto doubled =
      std::ranges::unique(cause, [](char a, char b) { return a == ' ' && b == ' '; });
  cause.erase(doubled.begin(), doubled.end());
  cause.erase(0, cause.find_first_not_of(' '));
  return cause.substr(0, std::min<std::size_t>(cause.find(" OpenCV("), 200));
}

cv::dnn::Net load_network(const std::string& path) {
  if (!std::ifstream(path)) {
    throw Error(fmt::format("{}: {}", path, std::generic_category().message(errno)));
  }
  try {
    return cv::dnn::readNetFromONNX(path);
  } catch (const cv::Exception& exception) {
    if (exception.err.find("parse ONNX model") != std::string::npos) {
      throw Error(fmt::format(
          "{}: not an ONNX model, or not all of one; export the network as ONNX", path));
    }
    throw Error(fmt::format(
        "{}: OpenCV {} cannot load this model ({}); export it with 32-bit weights, a fixed input "
        "size and opset 12 or lower. YOLOv8 may need OpenCV 4.7 or later",
        path, CV_VERSION, cause_of(exception)));
  }
}

std::span<const float> values_of(const cv::Mat& output) {
  return {output.ptr<float>(), output.total()};
}

/// The picture as BGR from 0 to 255, resized.
cv::Mat3b to_bgr(const Frame& frame, cv::Size size) {
  Planes planes;
  for (std::size_t plane = 0; plane < planes.size(); ++plane) {
    const cv::Mat1b source = as_mat(frame.picture->planes[plane]);
    cv::resize(source, planes[plane], size, 0, 0,
               source.cols >= 2 * size.width ? cv::INTER_AREA : cv::INTER_LINEAR);
  }
  cv::Mat3b colours;
  cv::merge(planes.data(), planes.size(), colours);
  const float y = frame.colour.full_range ? 1 : 255.0f / 219;
  const float black = frame.colour.full_range ? 0 : -16 * y;
  const float c = frame.colour.full_range ? 1 : 255.0f / 224;
  const auto row = [&](float u, float v) {
    return cv::Matx14f(y, u * c, v * c, black - 128 * c * (u + v));
  };
  const auto [red, blue] = luma_weights(frame.colour, frame.picture->height());
  const float blue_gain = 2 * (1 - blue);
  const float red_gain = 2 * (1 - red);
  const float green = 1 - red - blue;
  cv::Mat matrix;
  cv::vconcat(std::vector{cv::Mat(row(blue_gain, 0)),
                          cv::Mat(row(-blue_gain * blue / green, -red_gain * red / green)),
                          cv::Mat(row(0, red_gain))},
              matrix);
  cv::transform(colours, colours, matrix);
  return colours;
}

class NetworkDetector final : public TrafficStage {
 public:
  NetworkDetector(const std::string& path, const Scene& scene, const NetworkOptions& options)
      : names_(options.classes), picture_(picture_box(scene)) {
    choose_input(path, scene);
    if (names_.empty() && layout_.classes == 80) names_ = coco_road_users();
    if (!names_.empty() && std::ssize(names_) != layout_.classes) {
      throw Error(fmt::format("{}: the model has {} classes, but {} were named", path,
                              layout_.classes, names_.size()));
    }
    const double affordable_hz = input_pixels_per_s / (layout_.input_width * layout_.input_height);
    interval_s_ =
        1 / (options.rate_hz > 0 ? options.rate_hz : std::clamp(affordable_hz, 3.0, 15.0));
  }

  void push(TrafficFrame item, const Emit<TrafficFrame>& emit) override {
    const double time_s = item.frame.time_s();
    if (!item.repeated && time_s >= due_s_ - 1e-3) {
      item.detections = detect(item.frame);
      due_s_ = std::max(due_s_, time_s - interval_s_ / 2) + interval_s_;
    }
    emit(std::move(item));
  }

 private:
  /// Tries the picture's own shape, which wastes no time on padding, and then the squares that
  /// networks with a fixed input are exported for.
  void choose_input(const std::string& path, const Scene& scene) {
    const double shrink =
        std::min(1.0, 1.0 * longest_input_side / std::max(scene.width, scene.height));
    const auto padded = [&](int side) { return std::max(cvCeil(side * shrink / 32), 1) * 32; };
    std::string problem;
    for (const cv::Size size : {cv::Size(padded(scene.width), padded(scene.height)),
                                {640, 640},
                                {416, 416},
                                {320, 320},
                                {512, 512},
                                {640, 384},
                                {640, 480},
                                {960, 960},
                                {1280, 1280}}) {
      network_ = load_network(path);
      try {
        const cv::Mat output = run(cv::Mat3b(size, cv::Vec3b::all(0)));
        const int columns = output.size[output.dims - 1];
        const int rows = static_cast<int>(output.total()) / std::max(columns, 1);
        const auto layout =
            recognise_layout(values_of(output), rows, columns, size.width, size.height);
        if (layout) {
          layout_ = *layout;
          return;
        }
        problem = fmt::format("its output of {} by {} is not that of YOLOX, YOLOv5 or YOLOv8", rows,
                              columns);
      } catch (const cv::Exception& exception) {
        if (problem.empty()) problem = "OpenCV cannot run it (" + cause_of(exception) + ")";
      }
    }
    throw Error(fmt::format(
        "{}: {}; export a detector for an input of 640x640, without non-maximum suppression", path,
        problem));
  }

  cv::Mat run(const cv::Mat3b& input) {
    const bool unit_rgb = layout_.takes_unit_rgb();
    network_.setInput(cv::dnn::blobFromImage(input, unit_rgb ? 1 / 255.0 : 1, {}, {}, unit_rgb));
    return network_.forward();
  }

  std::vector<Detection> detect(const Frame& frame) {
    const double scale =
        std::min(layout_.input_width / picture_.width(), layout_.input_height / picture_.height());
    const cv::Size size(std::max(cvRound(picture_.width() * scale), 1),
                        std::max(cvRound(picture_.height() * scale), 1));
    cv::Mat3b input(layout_.input_height, layout_.input_width, cv::Vec3b::all(padding_level));
    to_bgr(frame, size).copyTo(input(cv::Rect({}, size)));
    const cv::Mat output = run(input);
    std::vector<Detection> detections = decode_detections(values_of(output), layout_, names_);
    for (Detection& detection : detections) {
      detection.box = intersection(scaled(detection.box, 1 / scale), picture_);
    }
    return detections;
  }

  cv::dnn::Net network_;
  YoloLayout layout_;
  std::vector<std::string> names_;
  Box picture_;
  double interval_s_ = 0;
  double due_s_ = 0;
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
