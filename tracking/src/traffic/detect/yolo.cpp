#include "traffic/detect/yolo.h"

#include "traffic/boxes.h"

namespace kdt::traffic {
namespace {

using Family = YoloLayout::Family;

constexpr std::array strides{8, 16, 32};
constexpr double weakest_score = 0.1;

int cell_count(int width, int height) {
  int cells = 0;
  for (const int stride : strides) cells += (width / stride) * (height / stride);
  return cells;
}

/// Turns YOLOX's offsets and log sizes into a centre and a size in pixels.
Sides from_cell(const Sides& raw, int cell, const YoloLayout& layout) {
  for (const int stride : strides) {
    const int columns = layout.input_width / stride;
    const int row = cell / columns;
    if (row < layout.input_height / stride) {
      return {(raw[0] + cell % columns) * stride, (raw[1] + row) * stride,
              std::exp(raw[2]) * stride, std::exp(raw[3]) * stride};
    }
    cell -= columns * (layout.input_height / stride);
  }
  return {};
}

bool is_person(const Detection& detection) { return detection.kind == "pedestrian"; }
bool is_cycle(const Detection& detection) {
  return detection.kind == "bicycle" || detection.kind == "motorcycle";
}

/// Keeps the best of overlapping boxes, whatever their class, since a van is often both a car and a
/// truck. People compete only with each other.
std::vector<Detection> without_duplicates(std::vector<Detection> candidates) {
  std::ranges::sort(candidates, {}, [](const Detection& found) {
    return std::pair(-found.score, sides_of(found.box));
  });
  std::vector<Detection> kept;
  for (Detection& candidate : candidates) {
    const auto repeats = [&](const Detection& better) {
      return is_person(better) == is_person(candidate) &&
             (overlap(better.box, candidate.box) > 0.5 ||
              (candidate.score < 0.6 * better.score &&
               std::max(share_inside(candidate.box, better.box),
                        share_inside(better.box, candidate.box)) > 0.85));
    };
    if (std::ranges::none_of(kept, repeats)) kept.push_back(std::move(candidate));
  }
  return kept;
}

/// A rider and a cycle are one road user.
void join_riders(std::vector<Detection>& detections) {
  for (Detection& cycle : detections) {
    if (!is_cycle(cycle)) continue;
    for (Detection& person : detections) {
      if (!is_person(person) || share_inside(person.box, cycle.box) < 0.3) continue;
      cycle.box = enclosing(cycle.box, person.box);
      cycle.score = std::max(cycle.score, std::exchange(person.score, 0));
    }
  }
  std::erase_if(detections, [](const Detection& detection) { return detection.score == 0; });
}

}  // namespace

std::optional<YoloLayout> recognise_layout(std::span<const float> output, int rows, int columns,
                                           int input_width, int input_height) {
  const int cells = cell_count(input_width, input_height);
  if (columns == cells && rows > 4) {
    return YoloLayout{Family::yolov8, input_width, input_height, cells, rows - 4};
  }
  if (columns <= 5 || (rows != cells && rows != 3 * cells)) return std::nullopt;
  YoloLayout layout{Family::yolov5, input_width, input_height, rows, columns - 5};
  if (rows == cells) {
    // The last cell is at the far right, where a position in pixels is large and an offset is not.
    const bool in_pixels = output[static_cast<std::size_t>(rows - 1) * columns] > 0.5 * input_width;
    layout.family = in_pixels ? Family::yolox_decoded : Family::yolox;
  }
  return layout;
}

std::vector<std::string> coco_road_users() {
  std::vector<std::string> names{"pedestrian", "bicycle", "car",  "motorcycle",
                                 "",           "bus",     "tram", "truck"};
  names.resize(80);
  return names;
}

std::vector<Detection> decode_detections(std::span<const float> output, const YoloLayout& layout,
                                         const std::vector<std::string>& names) {
  const bool by_columns = layout.family == Family::yolov8;
  const int first_class = by_columns ? 4 : 5;
  std::vector<Detection> candidates;
  for (int index = 0; index < layout.candidates; ++index) {
    const auto field = [&](int number) -> double {
      return output[by_columns ? number * layout.candidates + index
                               : index * (first_class + layout.classes) + number];
    };
    const double objectness = by_columns ? 1 : field(4);
    if (objectness < weakest_score) continue;
    int best = 0;
    double score = 0;
    for (int kind = 0; kind < layout.classes; ++kind) {
      if ((names.empty() || !names[kind].empty()) &&
          objectness * field(first_class + kind) > score) {
        score = objectness * field(first_class + kind);
        best = kind;
      }
    }
    Sides raw{field(0), field(1), field(2), field(3)};
    if (layout.family == Family::yolox) raw = from_cell(raw, index, layout);
    const auto [x, y, width, height] = raw;
    if (score < weakest_score || !std::isfinite(x + y + width + height)) continue;
    candidates.push_back({{x - width / 2, y - height / 2, x + width / 2, y + height / 2},
                          std::min(score, 1.0),
                          names.empty() ? "" : names[best]});
  }
  std::vector<Detection> detections = without_duplicates(std::move(candidates));
  join_riders(detections);
  return detections;
}

}  // namespace kdt::traffic
