#pragma once

#include <optional>

#include <opencv2/core.hpp>

#include "kdt/traffic.h"

namespace kdt::traffic {

/// Learns where in the picture things move that are too small for a network to see well.
class FarRoad {
 public:
  FarRoad(cv::Size picture, cv::Size window) : picture_(picture), window_(window) {}

  void note(const Box& small);
  /// The window that holds most of them lately, if that is worth a look. Call it once for each run.
  std::optional<cv::Rect> window();

 private:
  static constexpr int cells = 32;

  cv::Size picture_;
  cv::Size window_;
  cv::Mat1f counts_ = cv::Mat1f::zeros(cells, cells);
  std::optional<cv::Rect> chosen_;
};

}  // namespace kdt::traffic
