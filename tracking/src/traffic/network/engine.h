#pragma once

/// The two libraries that can run a network. Their errors are without the file's name.

#include <memory>
#include <span>

#include "traffic/network/onnx_file.h"

namespace kdt::traffic {

/// A network's output as a table: its last side is the columns.
struct Output {
  float at(int row, int column) const { return values[std::size_t{1} * row * columns + column]; }

  std::string name;
  int rows = 0;
  int columns = 0;
  /// Valid until the next run.
  std::span<const float> values;
};

class Engine {
 public:
  virtual ~Engine() = default;
  /// The picture is three planes, one after the other. Gives the outputs that hold floats.
  virtual std::vector<Output> run(std::span<float> picture, int width, int height) = 0;
};

/// Whether ONNX Runtime is installed. The first call loads it.
bool has_onnx_runtime();
std::unique_ptr<Engine> make_onnx_runtime_engine(const OnnxFile& file, int threads);
std::unique_ptr<Engine> make_opencv_engine(const OnnxFile& file);

}  // namespace kdt::traffic
