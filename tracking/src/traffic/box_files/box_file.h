#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "kdt/error.h"
#include "kdt/point.h"

namespace kdt::traffic {

/// What a box's four numbers are.
enum class BoxForm : std::uint8_t { corner_and_size, corners, centre_and_size };

/// What classes that are numbers mean. Detectors count COCO's from 0, and its own files from 1.
enum class ClassNumbers : std::uint8_t { coco_from_0, coco_from_1, mot };

/// What the names in a file, or their absence, say about its boxes.
struct BoxLayout {
  BoxForm form = BoxForm::corner_and_size;
  /// What else the names are used for, if the numbers have to decide.
  std::optional<BoxForm> other_form;
  /// MOTChallenge counts pixels from 1.
  int first_pixel = 0;
  /// The number of the video's first frame, unless there is a frame 0. Nothing for seconds.
  std::optional<int> first_frame = 1;
  ClassNumbers class_numbers = ClassNumbers::coco_from_0;
  /// Whether the program that wrote it is known to prefer `form`.
  bool is_form_usual = true;

  bool operator==(const BoxLayout&) const = default;
};

/// A compact form, since the rows may come in any order and so are all held.
struct BoxRow {
  /// A frame's number, or seconds.
  double when = 0;
  std::array<float, 4> numbers{};
  float score = 1;
  /// An index into the file's labels.
  int label = 0;

  auto operator<=>(const BoxRow&) const = default;
};

/// Another program's boxes, as they were written.
struct BoxFile {
  std::string name;
  BoxLayout layout;
  /// In time order.
  std::deque<BoxRow> rows;
  /// The distinct names or numbers of classes.
  std::vector<std::string> labels;
  /// The width and height of the picture that the boxes are of, if the file says.
  std::optional<Point> picture_size;
};

/// Reads a table, JSON, or a folder of YOLO labels. Throws Error with the name and the cause.
BoxFile read_box_file(const std::string& path, const WarningHandler& warn);

}  // namespace kdt::traffic
