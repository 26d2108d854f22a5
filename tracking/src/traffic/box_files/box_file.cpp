#include "traffic/box_files/box_file.h"

#include <algorithm>
#include <filesystem>

#include <fmt/core.h>

#include "kdt_support/table_cells.h"
#include "kdt_support/table_reader.h"
#include "tracks/import_formats.h"
#include "traffic/box_files/box_records.h"

namespace kdt::traffic {
namespace {

using Cells = std::vector<std::string>;

class TableRecord final : public BoxRecord {
 public:
  explicit TableRecord(const TableReader& table) : table_(table) {}

  const Cells& names() const override { return table_.header(); }
  std::string_view text(std::size_t cell) const override { return table_.text(cell); }
  std::optional<double> number(std::size_t cell) const override {
    return table_.optional_number(cell);
  }
  std::string place() const override {
    if (table_.line_number() == 0) return table_.name();
    return fmt::format("{}: line {}", table_.name(), table_.line_number());
  }

 private:
  const TableReader& table_;
};

/// The cells of the last line above the first row that has enough to be the names of its columns.
Cells names_above(std::string_view start, std::int64_t first_row) {
  constexpr std::size_t fewest_columns = 5;
  Cells names;
  Cells cells;
  for (std::int64_t number = 1; number <= first_row && !start.empty(); ++number) {
    const std::string_view line = start.substr(0, start.find_first_of("\r\n"));
    start.remove_prefix(line.size());
    start.remove_prefix(start.starts_with("\r\n") ? 2 : std::min<std::size_t>(start.size(), 1));
    const std::size_t mark = line.find_first_of("\t;,|");
    split_cells(line, mark == std::string_view::npos ? ' ' : line[mark], cells);
    std::erase(cells, "");
    if (number < first_row && cells.size() >= fewest_columns) names = cells;
    // Words between spaces are a title, unless the rows are written so too.
    if (number == first_row && mark != std::string_view::npos && !names.empty() &&
        names.size() != cells.size())
      names.clear();
  }
  return names;
}

BoxFile read_table(TextInput input, const WarningHandler& warn) {
  constexpr std::size_t top_bytes = 1 << 16;
  const std::string top(input.peek(top_bytes));
  // The last name, which no header has, marks a table that has none.
  const Cells mot_columns{"frame", "id", "left", "top", "width", "height", "score", "(unnamed)"};
  TableReader table(std::move(input), {BoxColumns::known_names(), mot_columns});
  const bool is_bare = table.header() == mot_columns;
  const TableRecord record(table);
  BoxColumns columns(record);
  if (is_bare) columns.layout.other_form = BoxForm::corners;
  BoxCollector collector(table.name());
  for (bool is_first = true; table.next(); is_first = false) {
    if (is_bare && is_first && !names_above(top, table.line_number()).empty()) {
      warn(table.name() +
           ": the names in its header are not known, so the columns are taken for frame, id, left, "
           "top, width, height and score");
    }
    if (is_bare && table.number(columns.when) < 1) {
      table.fail(
          "frames are numbered from 1 in MOTChallenge's rows; other layouts need a header, and "
          "YOLO's labels are given as their folder");
    }
    collector.add(record, columns);
  }
  return collector.finish();
}

/// A line of a YOLO label file, whose name ends in the number of its frame.
class LabelRecord final : public BoxRecord {
 public:
  LabelRecord(const std::string& path, std::string frame)
      : input_(path), frame_(std::move(frame)) {}

  bool next() {
    // Ultralytics adds the score and the track's id, if it is asked to.
    constexpr std::size_t fewest_cells = 5;
    constexpr std::size_t most_cells = 7;
    std::string line;
    do {
      if (!input_.read_line(line)) return false;
    } while (trim_cell(line).empty());
    split_cells(line, ' ', cells_);
    if (cells_.size() < fewest_cells || cells_.size() > most_cells)
      fail("a YOLO label is a class, a centre and a size, and perhaps a score and an id");
    cells_.resize(fewest_cells + 1);
    if (number(fewest_cells).value_or(0) > 1) cells_.back().clear();
    cells_.push_back(frame_);
    return true;
  }

  const Cells& names() const override {
    static const Cells names{"class", "cx", "cy", "w", "h", "score", "frame"};
    return names;
  }
  std::string_view text(std::size_t cell) const override { return cells_[cell]; }
  std::optional<double> number(std::size_t cell) const override {
    if (const auto spelled = read_number(cells_[cell])) return spelled->value;
    if (!cells_[cell].empty()) fail(fmt::format("\"{:.40}\" is not a number", cells_[cell]));
    return std::nullopt;
  }
  std::string place() const override {
    return fmt::format("{}: line {}", input_.name(), input_.line_number());
  }

 private:
  TextInput input_;
  std::string frame_;
  Cells cells_;
};

BoxFile read_label_folder(const std::string& folder) {
  BoxCollector collector(folder);
  std::optional<BoxColumns> columns;
  std::optional<std::string> video;
  std::error_code failure;
  for (const auto& entry : std::filesystem::directory_iterator(folder, failure)) {
    const std::string stem = entry.path().stem();
    const std::size_t digits = stem.find_last_not_of("0123456789") + 1;
    if (entry.path().extension() != ".txt" || digits == stem.size()) continue;
    if (!video) video = stem.substr(0, digits);
    if (*video != stem.substr(0, digits)) {
      throw Error(fmt::format("{}: it has the labels of two videos, {}N.txt and {}N.txt", folder,
                              *video, stem.substr(0, digits)));
    }
    LabelRecord record(entry.path(), stem.substr(digits));
    if (!columns) columns.emplace(record);
    while (record.next()) collector.add(record, *columns);
  }
  if (failure) throw Error(fmt::format("{}: {}", folder, failure.message()));
  if (!video) throw Error(folder + ": it has no YOLO labels, with names such as video_1.txt");
  return collector.finish();
}

}  // namespace

BoxFile read_box_file(const std::string& path, const WarningHandler& warn) {
  if (std::error_code ignored; std::filesystem::is_directory(path, ignored))
    return read_label_folder(path);
  TextInput input(path);
  const char first = first_character(input);
  return first == '{' || first == '[' ? read_box_json(std::move(input))
                                      : read_table(std::move(input), warn);
}

}  // namespace kdt::traffic
