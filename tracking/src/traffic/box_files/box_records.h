#pragma once

#include <array>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "kdt_support/text_input.h"
#include "tracks/time_sorter.h"
#include "traffic/box_files/box_file.h"

namespace kdt::traffic {

/// A row of a table or an object of JSON: cells with names.
class BoxRecord {
 public:
  virtual ~BoxRecord() = default;
  virtual const std::vector<std::string>& names() const = 0;
  virtual std::string_view text(std::size_t cell) const = 0;
  /// Nothing if the cell is empty.
  virtual std::optional<double> number(std::size_t cell) const = 0;
  /// The file and the place in it, for messages.
  virtual std::string place() const = 0;

  [[noreturn]] void fail(std::string_view cause) const;
};

/// Which cells hold what, by the names that detectors and trackers give them.
struct BoxColumns {
  /// Throws Error if there is no box, or nothing to say when it was.
  explicit BoxColumns(const BoxRecord& record);

  static std::vector<std::string> known_names();
  static bool name_a_box(const std::vector<std::string>& names);

  BoxLayout layout;
  std::size_t when = 0;
  /// Four cells, or one with four numbers in it.
  std::vector<std::size_t> box;
  std::optional<std::size_t> score;
  std::optional<std::size_t> label;
  std::optional<std::size_t> camera;
  std::optional<std::size_t> picture_width;
  std::optional<std::size_t> picture_height;
  double seconds_per_unit = 1;
};

/// Checks records and gathers them into a file.
class BoxCollector {
 public:
  explicit BoxCollector(std::string name) { file_.name = std::move(name); }

  void add(const BoxRecord& record, const BoxColumns& columns);
  void set_picture_size(const BoxRecord& record, Point size);
  BoxFile finish();

 private:
  BoxFile file_;
  NameTable labels_;
  std::optional<std::string> camera_;
};

/// Any JSON, or lines of it, whose boxes are objects with the names of a table's columns.
BoxFile read_box_json(TextInput input);

}  // namespace kdt::traffic
