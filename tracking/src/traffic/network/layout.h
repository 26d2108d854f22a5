#pragma once

#include <cstdint>
#include <optional>

#include "kdt/traffic.h"
#include "traffic/network/engine.h"

namespace kdt::traffic {

/// What a detector takes, and how it lays out what it finds.
struct Layout {
  enum class Boxes : std::uint8_t {
    /// YOLOX's offsets within a cell, and log sizes.
    in_cells,
    /// A centre and a size.
    in_pixels,
    as_fractions,
    /// Corners in pixels, then one score and the number of its class.
    as_finished_list
  };
  enum class Scores : std::uint8_t { plain, with_objectness, sigmoid, softmax };
  enum class Colours : std::uint8_t { bgr_bytes, unit_rgb, standardised_rgb };

  Boxes boxes = Boxes::in_pixels;
  Scores scores = Scores::plain;
  Colours colours = Colours::unit_rgb;
  /// A column for each candidate, instead of a row.
  bool by_columns = false;
  /// The picture is stretched to the input, instead of padded.
  bool stretches = false;
  /// 0 if the output does not tell.
  int classes = 0;
};

/// Tells the layout from the outputs for a blank picture; nothing if it is none that is known.
/// `named_classes` settles doubts, unless it is 0.
std::optional<Layout> recognise_layout(const std::vector<Output>& outputs, int width, int height,
                                       int named_classes);

/// The names of the road users among COCO's classes, in its lists of 80 or of 91. The others are
/// empty, and so is the list for any other count.
std::vector<std::string> coco_road_users(int classes);

/// Every candidate that scores enough, in the input's pixels. Classes with empty names are dropped;
/// with no names at all, every class is kept.
std::vector<Detection> decode(const std::vector<Output>& outputs, const Layout& layout, int width,
                              int height, const std::vector<std::string>& names);

}  // namespace kdt::traffic
