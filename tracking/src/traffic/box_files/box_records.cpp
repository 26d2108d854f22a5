#include "traffic/box_files/box_records.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "kdt_support/table_cells.h"

namespace kdt::traffic {
namespace {

constexpr double farthest_px = 1e6;
/// No video is so long, so these are seconds since 1970.
constexpr double earliest_epoch_s = 1e9;
/// Each distinct label is held in memory. No class has a longer name.
constexpr std::size_t longest_label_bytes = 60;

/// The numbers in "[1, 2, 3, 4]" or "{'x1': 1, 'y1': 2, 'x2': 3, 'y2': 4}", as Python prints them.
std::vector<double> numbers_in(std::string_view text) {
  constexpr std::string_view marks = " ,;:=[](){}";
  std::vector<double> numbers;
  for (std::size_t at = 0; (at = text.find_first_not_of(marks, at)) != std::string_view::npos;) {
    const std::size_t end = std::min(text.find_first_of(marks, at), text.size());
    if (const auto number = read_number(text.substr(at, end - at)))
      numbers.push_back(number->value);
    at = end;
  }
  return numbers;
}

/// Nothing for a row that only says that its frame has no box.
std::optional<std::array<float, 4>> box_in(const BoxRecord& record, const BoxColumns& columns) {
  const auto is_empty = [&](std::size_t cell) { return is_missing(record.text(cell)); };
  if (std::ranges::all_of(columns.box, is_empty)) return std::nullopt;
  std::vector<double> numbers;
  if (columns.box.size() == 1) {
    numbers = numbers_in(record.text(columns.box[0]));
  } else {
    for (const std::size_t cell : columns.box) {
      const std::optional<double> number = record.number(cell);
      if (!number) record.fail(fmt::format("the column {} has no value", record.names()[cell]));
      numbers.push_back(*number);
    }
  }
  std::array<float, 4> box{};
  if (numbers.size() != box.size())
    record.fail(fmt::format("a box is four numbers, not {}", numbers.size()));
  for (std::size_t i = 0; i < box.size(); ++i) {
    if (std::abs(numbers[i]) > farthest_px) record.fail("the box is far outside any picture");
    box[i] = static_cast<float>(numbers[i]);
  }
  const BoxLayout& layout = columns.layout;
  if (layout.form == BoxForm::corners && !layout.other_form) {
    if (box[2] < box[0] || box[3] < box[1])
      record.fail("a box's second corner cannot be left of its first, or above it");
  } else if (box[2] < 0 || box[3] < 0) {
    record.fail("a box's width and height cannot be negative");
  }
  return box;
}

double when_of(const BoxRecord& record, const BoxColumns& columns) {
  const bool is_frame = columns.layout.first_frame.has_value();
  const auto refuse_clock = [&] {
    record.fail("its times are a clock's; give frames, or seconds from the start of the video");
  };
  if (!is_frame && record.text(columns.when).find(':') != std::string_view::npos) refuse_clock();
  const std::optional<double> when = record.number(columns.when);
  if (!when) record.fail(fmt::format("the column {} has no value", record.names()[columns.when]));
  if (is_frame && (*when < 0 || *when != std::floor(*when)))
    record.fail(fmt::format("{} is not the number of a frame", *when));
  if (!is_frame && *when * columns.seconds_per_unit >= earliest_epoch_s) refuse_clock();
  return *when * columns.seconds_per_unit;
}

}  // namespace

void BoxRecord::fail(std::string_view cause) const {
  throw Error(fmt::format("{}: {}", place(), cause));
}

void BoxCollector::add(const BoxRecord& record, const BoxColumns& columns) {
  const auto box = box_in(record, columns);
  if (!box) return;
  if (file_.rows.empty()) file_.layout = columns.layout;
  if (columns.layout != file_.layout) record.fail("its box is in another form than those before");
  if (columns.camera) {
    const std::string_view camera = record.text(*columns.camera);
    if (!camera_) camera_ = camera;
    if (camera != *camera_) {
      record.fail(fmt::format("another video begins, by the column {}; each needs its own file",
                              record.names()[*columns.camera]));
    }
  }
  if (columns.picture_width && columns.picture_height) {
    const auto width = record.number(*columns.picture_width);
    const auto height = record.number(*columns.picture_height);
    if (width && height) set_picture_size(record, {*width, *height});
  }
  const double score = columns.score ? record.number(*columns.score).value_or(1) : 1;
  const std::string_view label = columns.label ? record.text(*columns.label) : "";
  // -1 is MOTChallenge's mark for a value that is not given.
  file_.rows.push_back({when_of(record, columns), *box,
                        score == -1 ? 1 : static_cast<float>(std::clamp(score, 0.0, 100.0)),
                        labels_.number_of(label.substr(0, longest_label_bytes))});
}

void BoxCollector::set_picture_size(const BoxRecord& record, Point size) {
  if (std::min(size.x, size.y) < 1 || size != file_.picture_size.value_or(size))
    record.fail("the picture's size must be positive, and the same throughout");
  file_.picture_size = size;
}

BoxFile BoxCollector::finish() {
  std::ranges::sort(file_.rows);
  for (int label = 0; label < std::ssize(labels_); ++label) file_.labels.push_back(labels_[label]);
  return std::move(file_);
}

}  // namespace kdt::traffic
