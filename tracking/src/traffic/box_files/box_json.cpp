#include <algorithm>
#include <map>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "kdt_support/table_cells.h"
#include "tracks/json_stream.h"
#include "traffic/box_files/box_records.h"

namespace kdt::traffic {
namespace {

using Json = nlohmann::json;

/// Only the objects and arrays that are open are in memory, and only this much of each.
constexpr std::size_t deepest_nesting = 16;
constexpr std::size_t most_cells = 100;
constexpr std::size_t longest_cell_bytes = 200;
constexpr std::size_t most_layouts = 100;

/// An open object, with those of its members that are plain values, or an open array.
struct Level final : BoxRecord {
  const std::vector<std::string>& names() const override { return keys; }
  std::string_view text(std::size_t cell) const override { return cells[cell]; }
  std::optional<double> number(std::size_t cell) const override {
    if (const auto spelled = read_number(cells[cell])) return spelled->value;
    if (!is_missing(cells[cell])) fail(fmt::format("its {} is not a number", keys[cell]));
    return std::nullopt;
  }
  std::string place() const override { return where; }

  std::optional<std::size_t> find(std::string_view key) const {
    const auto found = std::ranges::find(keys, key);
    return found == keys.end() ? std::nullopt : std::optional<std::size_t>(found - keys.begin());
  }
  void add(std::string key, std::string_view cell) {
    if (keys.size() == most_cells || find(key)) return;
    keys.push_back(std::move(key));
    cells.emplace_back(cell.substr(0, longest_cell_bytes));
  }

  bool is_array = false;
  /// Its name in the object around it, or its index in the array.
  std::string name;
  std::vector<std::string> keys;
  std::vector<std::string> cells;
  /// An array's plain values, with spaces between.
  std::string values;
  std::int64_t children = 0;
  std::string where;
};

class BoxParser final : public nlohmann::json_sax<Json> {
 public:
  explicit BoxParser(TextInput& input) : name_(input.name()), json_(input), collector_(name_) {}

  BoxFile read() {
    while ((json_.stream() >> std::ws).good())
      Json::sax_parse(json_.stream(), this, Json::input_format_t::json, false);
    return collector_.finish();
  }

  bool null() override { return value(""); }
  bool boolean(bool /*truth*/) override { return value(""); }
  bool number_integer(number_integer_t number) override { return value(std::to_string(number)); }
  bool number_unsigned(number_unsigned_t number) override { return value(std::to_string(number)); }
  bool number_float(number_float_t /*number*/, const string_t& text) override {
    return value(text);
  }
  bool string(string_t& text) override { return value(text); }
  bool binary(binary_t& /*bytes*/) override { return true; }
  bool key(string_t& text) override {
    key_ = text.substr(0, longest_cell_bytes);
    return true;
  }
  bool start_object(std::size_t /*size*/) override { return open(false); }
  bool start_array(std::size_t /*size*/) override { return open(true); }

  bool end_array() override {
    const Level array = close();
    if (!levels_.empty() && !levels_.back().is_array && !array.values.empty())
      levels_.back().add(array.name, array.values);
    return true;
  }

  bool end_object() override {
    Level object = close();
    object.where = fmt::format("{}: box {}", name_, boxes_ + 1);
    if (!levels_.empty() && (object.name == "box" || object.name == "bbox")) {
      for (std::size_t i = 0; i < object.keys.size(); ++i)
        levels_.back().add(object.keys[i], object.cells[i]);
    } else if (object.name == "video") {
      take_picture_size(object);
    } else {
      take_box(object);
    }
    return true;
  }

  bool parse_error(std::size_t /*position*/, const std::string& /*token*/,
                   const Json::exception& /*error*/) override {
    throw Error(fmt::format("{}: the JSON is damaged or cut short after {} boxes", name_, boxes_));
  }

 private:
  bool value(std::string_view text) {
    json_.note_progress();
    if (levels_.empty()) return true;
    Level& level = levels_.back();
    if (!level.is_array) {
      level.add(key_, text);
    } else if (level.values.size() < longest_cell_bytes) {
      level.values.append(text.substr(0, longest_cell_bytes)).push_back(' ');
    }
    return true;
  }

  bool open(bool is_array) {
    json_.note_progress();
    if (levels_.size() == deepest_nesting) throw Error(name_ + ": the JSON is nested too deeply");
    Level level;
    level.is_array = is_array;
    if (!levels_.empty())
      level.name = levels_.back().is_array ? std::to_string(levels_.back().children++) : key_;
    levels_.push_back(std::move(level));
    return true;
  }

  Level close() {
    Level level = std::move(levels_.back());
    levels_.pop_back();
    return level;
  }

  /// From OpenTrafficCam's metadata.
  void take_picture_size(const Level& video) {
    const auto width = video.find("width");
    const auto height = video.find("height");
    if (!width || !height) return;
    collector_.set_picture_size(
        video, {video.number(*width).value_or(0), video.number(*height).value_or(0)});
  }

  /// A box that does not name its frame is in an object that does, or that is named after it, or in
  /// a list that has one list of boxes for each frame.
  void add_frame(Level& box) const {
    for (std::size_t depth = levels_.size(); depth-- > 0;) {
      const Level& level = levels_[depth];
      for (std::size_t i = 0; i < level.keys.size(); ++i) {
        if (column_key(level.keys[i]).starts_with("frame")) box.add(level.keys[i], level.cells[i]);
      }
      if (depth == 0 || !read_number(level.name)) continue;
      if (!levels_[depth - 1].is_array) {
        box.add("frame", level.name);
      } else if (level.is_array) {
        box.add("frame_index", level.name);
      }
    }
  }

  void take_box(Level& box) {
    add_frame(box);
    auto known = columns_.find(box.keys);
    if (known == columns_.end()) {
      if (columns_.size() == most_layouts) columns_.clear();
      known = columns_.try_emplace(box.keys).first;
      if (BoxColumns::name_a_box(box.keys)) known->second.emplace(box);
    }
    std::optional<BoxColumns>& columns = known->second;
    if (!columns) return;
    // An .otdet has this shape, and its x and y are the corner.
    if (!levels_.empty() && levels_.back().name == "detections" && levels_.size() > 2 &&
        levels_[1].name == "data")
      columns->layout.is_form_usual = true;
    collector_.add(box, *columns);
    ++boxes_;
  }

  std::string name_;
  JsonStream json_;
  BoxCollector collector_;
  std::vector<Level> levels_;
  std::string key_;
  /// For each set of keys that was met; nothing if it is not a box's.
  std::map<std::vector<std::string>, std::optional<BoxColumns>> columns_;
  std::int64_t boxes_ = 0;
};

}  // namespace

BoxFile read_box_json(TextInput input) { return BoxParser(input).read(); }

}  // namespace kdt::traffic
