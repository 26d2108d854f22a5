#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace kdt::traffic {

/// An input or output of a network.
struct Port {
  std::string name;
  /// ONNX's code: 1 is float, and 7 a 64-bit integer.
  int element_type = 0;
  /// 0 where the file leaves a side open.
  std::vector<std::int64_t> shape;
};

/// An ONNX model, and what it declares.
struct OnnxFile {
  /// Throws Error if it is not one.
  static OnnxFile read(const std::string& path);
  /// The same model, with the picture's width and height and all shapes after it left open.
  OnnxFile with_open_size() const;

  std::string bytes;
  /// Without the weights, which old files list too. The picture comes first.
  std::vector<Port> inputs;
  std::vector<Port> outputs;
};

}  // namespace kdt::traffic
