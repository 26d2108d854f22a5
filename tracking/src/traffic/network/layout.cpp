#include "traffic/network/layout.h"

#include "traffic/boxes.h"

namespace kdt::traffic {
namespace {

using Boxes = Layout::Boxes;
using Scores = Layout::Scores;
using Colours = Layout::Colours;

constexpr std::array strides{8, 16, 32};
constexpr double weakest_score = 0.1;
constexpr int coco_classes = 80;
constexpr int coco_class_numbers = 91;
/// A softmax is far surer of itself: its 0.8 is worth about another network's 0.4.
constexpr double softmax_power = 4;
/// Networks that pick their own candidates give no more than these.
constexpr int most_queries = 1000;

int cell_count(int width, int height) {
  int cells = 0;
  for (const int stride : strides) cells += (width / stride) * (height / stride);
  return cells;
}

/// Turns YOLOX's offsets and log sizes into a centre and a size in pixels.
Sides from_cell(const Sides& raw, int cell, int width, int height) {
  for (const int stride : strides) {
    const int columns = width / stride;
    const int row = cell / columns;
    if (row < height / stride) {
      return {(raw[0] + cell % columns) * stride, (raw[1] + row) * stride,
              std::exp(raw[2]) * stride, std::exp(raw[3]) * stride};
    }
    cell -= columns * (height / stride);
  }
  return {};
}

const Output* output_named(const std::vector<Output>& outputs, std::string_view name) {
  const auto found = std::ranges::find(outputs, name, &Output::name);
  return found == outputs.end() ? nullptr : &*found;
}

/// The candidates of a network's outputs, whichever way they are laid out.
class Candidates {
 public:
  Candidates(const std::vector<Output>& outputs, bool by_columns)
      : logits_(output_named(outputs, "logits")),
        boxes_(logits_ ? output_named(outputs, "pred_boxes") : &outputs.front()),
        by_columns_(by_columns) {}

  int count() const { return by_columns_ ? boxes_->columns : boxes_->rows; }
  /// The four of the box come first.
  double field(int candidate, int number) const {
    if (logits_ && number >= 4) return logits_->at(candidate, number - 4);
    return by_columns_ ? boxes_->at(number, candidate) : boxes_->at(candidate, number);
  }

  /// No box in pixels is so near the corner.
  bool are_fractions() const {
    double farthest = 0;
    for (int i = 0; i < count(); ++i) farthest = std::max({farthest, field(i, 0), field(i, 1)});
    return farthest > 0 && farthest < 2;
  }

 private:
  const Output* logits_;
  const Output* boxes_;
  bool by_columns_;
};

std::optional<Layout> detr_layout(const Output& logits, const Output* boxes) {
  if (!boxes || boxes->columns != 4 || boxes->rows != logits.rows) return std::nullopt;
  // In a blank picture, a network with a last class for "nothing" finds mostly that.
  int nothings = 0;
  for (int row = 0; row < logits.rows; ++row) {
    const auto scores =
        logits.values.subspan(std::size_t{1} * row * logits.columns, logits.columns);
    nothings += scores.back() > 0 && scores.back() == std::ranges::max(scores);
  }
  const bool softmax = logits.columns > 1 && 2 * nothings > logits.rows;
  // RT-DETR and D-FINE, which have neither mark, take their colours unstandardised.
  const bool original = softmax || logits.columns == coco_class_numbers;
  return Layout{.boxes = Boxes::as_fractions,
                .scores = softmax ? Scores::softmax : Scores::sigmoid,
                .colours = original ? Colours::standardised_rgb : Colours::unit_rgb,
                .stretches = true,
                .classes = logits.columns - softmax};
}

/// One row for each cell is YOLOX, raw or decoded, or an export of Ultralytics' that was
/// transposed.
Layout layout_of_cell_rows(const Output& output, int width, int named_classes) {
  // The first row of cells runs from left to right, which shows in positions and not in offsets.
  const int last_in_row = width / strides[0] - 1;
  const double rise = output.at(last_in_row, 0) - output.at(0, 0);
  const double middle = output.at(last_in_row / 2, 0);
  const bool in_pixels = output.at(output.rows - 1, 0) > 0.5 * width;
  const bool as_fractions = std::abs(rise - 0.9) < 0.2 && std::abs(middle - 0.5) < 0.1;
  const int expected_classes = named_classes > 0 ? named_classes : coco_classes;
  if ((in_pixels || as_fractions) &&
      (output.columns == 4 + expected_classes || output.columns == 5))
    return {.boxes = in_pixels ? Boxes::in_pixels : Boxes::as_fractions,
            .classes = output.columns - 4};
  return {in_pixels ? Boxes::in_pixels : Boxes::in_cells,
          Scores::with_objectness,
          Colours::bgr_bytes,
          false,
          false,
          output.columns - 5};
}

/// The best class of those that are wanted, and its score.
std::pair<int, double> best_class(const Candidates& candidates, int index, const Layout& layout,
                                  const std::vector<int>& wanted) {
  const auto field = [&](int number) { return candidates.field(index, number); };
  if (layout.boxes == Boxes::as_finished_list) {
    const auto kind = std::ranges::find(wanted, field(5));
    if (kind == wanted.end()) return {0, wanted.empty() ? field(4) : 0};
    return {*kind, field(4)};
  }
  const bool has_objectness = layout.scores == Scores::with_objectness;
  if (wanted.empty() || (has_objectness && field(4) < weakest_score)) return {};
  const int first = has_objectness ? 5 : 4;
  const int best = std::ranges::max(wanted, {}, [&](int kind) { return field(first + kind); });
  const double value = field(first + best);
  if (layout.scores == Scores::sigmoid) return {best, 1 / (1 + std::exp(-value))};
  if (layout.scores != Scores::softmax) return {best, has_objectness ? value * field(4) : value};
  double sum = 0;
  for (int kind = 0; kind <= layout.classes; ++kind) sum += std::exp(field(first + kind) - value);
  return {best, std::pow(1 / sum, softmax_power)};
}

}  // namespace

std::optional<Layout> recognise_layout(const std::vector<Output>& outputs, int width, int height,
                                       int named_classes) {
  if (const Output* logits = output_named(outputs, "logits"))
    return detr_layout(*logits, output_named(outputs, "pred_boxes"));
  if (outputs.empty()) return std::nullopt;
  const Output& output = outputs.front();
  const int cells = cell_count(width, height);
  const auto units = [&](bool by_columns) {
    return Candidates(outputs, by_columns).are_fractions() ? Boxes::as_fractions : Boxes::in_pixels;
  };
  // Some exports add a finer or a coarser grid.
  if (output.columns >= cells && output.rows > 4 &&
      (output.columns == cells || output.rows < output.columns / 4))
    return Layout{.boxes = units(true), .by_columns = true, .classes = output.rows - 4};
  if (output.columns < 5 || cells == 0) return std::nullopt;
  if (output.rows == cells) return layout_of_cell_rows(output, width, named_classes);
  if (output.rows == 3 * cells && output.columns > 5)
    return Layout{
        .boxes = units(false), .scores = Scores::with_objectness, .classes = output.columns - 5};
  if (output.rows > most_queries) return std::nullopt;
  if (units(false) == Boxes::as_fractions)
    return Layout{.boxes = Boxes::as_fractions, .stretches = true, .classes = output.columns - 4};
  return output.columns == 6 ? std::optional(Layout{Boxes::as_finished_list}) : std::nullopt;
}

std::vector<std::string> coco_road_users(int classes) {
  if (classes != coco_classes && classes != coco_class_numbers) return {};
  std::vector<std::string> names{"pedestrian", "bicycle", "car",  "motorcycle",
                                 "",           "bus",     "tram", "truck"};
  if (classes == coco_class_numbers) names.insert(names.begin(), "");
  names.resize(classes);
  return names;
}

std::vector<Detection> decode(const std::vector<Output>& outputs, const Layout& layout, int width,
                              int height, const std::vector<std::string>& names) {
  std::vector<int> wanted;
  for (int kind = 0; kind < (names.empty() ? layout.classes : std::ssize(names)); ++kind) {
    if (names.empty() || !names[kind].empty()) wanted.push_back(kind);
  }
  const Candidates candidates(outputs, layout.by_columns);
  std::vector<Detection> found;
  for (int index = 0; index < candidates.count(); ++index) {
    const auto [kind, score] = best_class(candidates, index, layout, wanted);
    if (std::isnan(score) || score < weakest_score) continue;
    Sides raw{};
    for (int i = 0; i < 4; ++i) {
      const int side = i % 2 == 0 ? width : height;
      raw[i] = candidates.field(index, i) * (layout.boxes == Boxes::as_fractions ? side : 1);
    }
    if (layout.boxes == Boxes::in_cells) raw = from_cell(raw, index, width, height);
    const auto [x, y, across, down] = raw;
    if (!std::isfinite(x + y + across + down)) continue;
    found.push_back({layout.boxes == Boxes::as_finished_list
                         ? box_of(raw)
                         : Box{x - across / 2, y - down / 2, x + across / 2, y + down / 2},
                     std::min(score, 1.0), names.empty() ? "" : names[kind]});
  }
  return found;
}

}  // namespace kdt::traffic
