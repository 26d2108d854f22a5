#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "kdt/traffic.h"

namespace kdt::traffic {

/// How a YOLO network lays out its one output.
struct YoloLayout {
  enum class Family : std::uint8_t {
    /// A row for each cell: offsets within the cell, log sizes, objectness and class scores.
    yolox,
    /// The same, exported with boxes already in pixels.
    yolox_decoded,
    /// Three rows for each cell: a box in pixels, objectness and class scores.
    yolov5,
    /// A column for each cell: a box in pixels and class scores.
    yolov8
  };

  Family family = Family::yolox;
  int input_width = 0;
  int input_height = 0;
  int candidates = 0;
  int classes = 0;

  /// YOLOX takes BGR from 0 to 255, and the others RGB from 0 to 1.
  bool takes_unit_rgb() const { return family == Family::yolov5 || family == Family::yolov8; }
};

/// Tells the layout from the shape and values of an output; nothing if it is none of them.
std::optional<YoloLayout> recognise_layout(std::span<const float> output, int rows, int columns,
                                           int input_width, int input_height);

/// The names of the road users among COCO's 80 classes. The others are empty.
std::vector<std::string> coco_road_users();

/// One detection for each road user, in the input's pixels. Classes with empty names are dropped;
/// with no names at all, every class is kept.
std::vector<Detection> decode_detections(std::span<const float> output, const YoloLayout& layout,
                                         const std::vector<std::string>& names);

}  // namespace kdt::traffic
