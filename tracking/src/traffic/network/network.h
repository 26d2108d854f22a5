#pragma once

#include <opencv2/core.hpp>

#include "traffic/network/layout.h"

namespace kdt::traffic {

/// A detector of any known family, at the size of input that suits it.
class Network {
 public:
  /// `wanted` is the size of input to use if the model allows it. Throws Error, which names the
  /// file.
  Network(const std::string& path, cv::Size wanted, const NetworkOptions& options);

  cv::Size input_size() const { return size_; }
  /// Whether the input may have any other size too.
  bool is_flexible() const { return flexible_; }
  /// What the latest look gave to the network.
  std::span<float> latest_input() { return input_; }
  std::size_t file_bytes() const { return file_bytes_; }

  /// The candidates in a part of a frame, in the frame's pixels. The part is given the shape that
  /// it has on a screen.
  std::vector<Detection> look(const Frame& frame, const cv::Rect& part, double pixel_aspect,
                              cv::Size input);

 private:
  using MakeEngine = std::function<std::unique_ptr<Engine>(const OnnxFile&)>;

  void start(const OnnxFile& file, const MakeEngine& make_engine, cv::Size wanted);
  /// Runs on a blank picture. Throws Error if that fails or cannot be understood.
  Layout probe(Engine& engine, cv::Size size);
  void fill_input(const Frame& frame, const cv::Rect& part, const cv::Rect& used, cv::Size input);

  std::unique_ptr<Engine> engine_;
  Layout layout_;
  cv::Size size_;
  bool flexible_ = false;
  std::size_t file_bytes_ = 0;
  std::vector<std::string> names_;
  std::vector<float> input_;
};

/// The size of input that suits a scene, for a network that takes any.
cv::Size wanted_input(const Scene& scene);

}  // namespace kdt::traffic
