#include "kdt_support/table_reader.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <deque>
#include <set>

#include <fmt/format.h>

#include "kdt/error.h"
#include "kdt_support/table_cells.h"

namespace kdt {
namespace {

/// How much is read ahead to find the header, the separator and the decimal mark.
constexpr std::size_t preview_lines = 1000;
constexpr std::size_t max_title_lines = 100;
/// A longer list of names would bury a message.
constexpr std::size_t max_example_columns = 12;
/// Where several fit, the earlier wins: a file with semicolons often has commas in its numbers.
constexpr std::string_view separators = "\t;,| ";

using Cells = std::vector<std::string>;

struct Line {
  std::string text;
  std::int64_t number = 0;
};

struct Layout {
  /// The header, or the first row of a table without one, as an index into the preview.
  std::size_t line = 0;
  char separator = ',';
  std::size_t score = 0;
};

/// Shortened and without control characters, to stand in a message.
std::string excerpt(std::string_view text) {
  std::size_t length = std::min<std::size_t>(text.size(), 60);
  while (length < text.size() && (text[length] & 0xc0) == 0x80) ++length;
  std::string shown(text.substr(0, length));
  std::ranges::replace_if(shown, [](unsigned char c) { return c < ' '; }, '?');
  return length < text.size() ? shown + "..." : shown;
}

template <class Score>
Layout best_layout(const std::deque<Line>& preview, Score score_of) {
  Layout best;
  Cells cells;
  for (std::size_t line = 0; line < std::min(preview.size(), max_title_lines); ++line) {
    for (const char separator : separators) {
      split_cells(preview[line].text, separator, cells);
      std::size_t score = 2 * score_of(cells);
      // A title in plain words must not beat a header that has real separators.
      if (score > 0 && separator != ' ' && cells.size() > 1) ++score;
      if (score > best.score) best = {line, separator, score};
    }
  }
  return best;
}

Layout find_header(const std::deque<Line>& preview, const std::vector<std::string>& known_columns) {
  std::set<std::string> known;
  for (const std::string& name : known_columns) known.insert(column_key(name));
  return best_layout(preview, [&](const Cells& cells) {
    std::set<std::string> found;
    for (const std::string& cell : cells) {
      if (known.contains(column_key(cell))) found.insert(column_key(cell));
    }
    return found.size();
  });
}

/// The first line that is mostly numbers.
Layout find_first_row(const std::deque<Line>& preview) {
  for (std::size_t line = 0; line < std::min(preview.size(), max_title_lines); ++line) {
    Layout layout = best_layout({preview[line]}, [](const Cells& cells) -> std::size_t {
      const std::size_t numbers = std::ranges::count_if(
          cells, [](const std::string& cell) { return read_number(cell).has_value(); });
      const std::size_t empty = std::ranges::count(cells, "");
      return numbers >= 2 && 4 * numbers >= 3 * (cells.size() - empty);
    });
    layout.line = line;
    if (layout.score > 0 && !preview[line].text.starts_with('#')) return layout;
  }
  return {};
}

}  // namespace

struct TableReader::State {
  State(TextInput text, const TableOptions& options) : input(std::move(text)) {
    std::size_t bytes = 0;
    for (std::string read;
         preview.size() < preview_lines && bytes < max_line_bytes && input.read_line(read);
         bytes += read.size()) {
      preview.push_back({read, input.line_number()});
    }
    const bool empty =
        std::ranges::all_of(preview, [](const Line& l) { return trim_cell(l.text).empty(); });
    Layout layout = find_header(preview, options.known_columns);
    const Layout first_row = options.default_columns.empty() ? Layout{} : find_first_row(preview);
    const bool headless = first_row.score > 0 && (layout.score < 4 || first_row.line < layout.line);
    if (headless || (empty && !options.default_columns.empty())) {
      layout = first_row;
      header = options.default_columns;
    } else if (empty) {
      throw Error(fmt::format("{}: the file is empty", input.name()));
    } else if (layout.score == 0) {
      Cells examples = options.known_columns;
      examples.resize(std::min(examples.size(), max_example_columns));
      throw Error(
          fmt::format("{}: no header was found; the table needs a line of column names such "
                      "as {}",
                      input.name(), fmt::join(examples, ", ")));
    } else {
      has_header = true;
      split_cells(preview[layout.line++].text, layout.separator, header);
      while (header.back().empty()) header.pop_back();
    }
    separator = layout.separator;
    preview.erase(preview.begin(), preview.begin() + static_cast<std::ptrdiff_t>(layout.line));
    for (const std::string& name : header) keys.push_back(column_key(name));
    survey_numbers();
  }

  /// "1,234" can be read only once other numbers have shown which the decimal mark is.
  void survey_numbers() {
    for (const Line& row : preview) {
      split_cells(row.text, separator, cells);
      for (const std::string& cell : cells) {
        const auto number = read_number(cell);
        if (number && number->decimal_mark == '.') seen_point = true;
        if (number && number->decimal_mark == ',') seen_comma = true;
      }
    }
    cells.clear();
  }

  bool read_line(Line& into) {
    if (!preview.empty()) {
      into = std::move(preview.front());
      preview.pop_front();
      return true;
    }
    if (!input.read_line(into.text)) return false;
    into.number = input.line_number();
    return true;
  }

  [[noreturn]] void fail(const std::string& cause) const {
    if (line.number == 0) throw Error(fmt::format("{}: {}", input.name(), cause));
    throw Error(fmt::format("{}: line {}: {}", input.name(), line.number, cause));
  }

  /// Splits the line, with those that follow if a quoted cell runs on.
  void split_row() {
    Line more;
    while (!split_cells(line.text, separator, cells)) {
      do {
        if (!read_line(more) || line.text.size() > max_line_bytes) fail("a quote is never closed");
        line.text.append("\n").append(more.text);
      } while (std::ranges::count(more.text, '"') % 2 == 0);
    }
  }

  bool is_comment() const {
    const std::string_view text = trim_cell(line.text);
    if (text == "```") return true;  // The end of a table that was copied from Markdown.
    if (!text.starts_with('#')) return false;
    // A row may start with an id such as "#12".
    const std::size_t count = std::ranges::count(text, separator) + 1;
    return text.starts_with("# ") || separator == ' ' || count < header.size();
  }

  bool repeats_header() const {
    if (!has_header || cells.size() < keys.size()) return false;
    return std::equal(keys.begin(), keys.end(), cells.begin(),
                      [](const auto& key, const auto& cell) { return key == column_key(cell); });
  }

  void check_width() const {
    if (!has_header) return;
    for (std::size_t extra = header.size(); extra < cells.size(); ++extra) {
      if (cells[extra].empty()) continue;
      fail(fmt::format("it has {} cells but the header has {}{}", cells.size(), header.size(),
                       separator == ',' ? "; a cell with a comma in it needs quotes" : ""));
    }
  }

  double resolve(const SpelledNumber& number, std::size_t column) const {
    const char mark = number.doubtful_mark;
    if (!mark) return number.value;
    const bool seen_as_decimal = mark == '.' ? seen_point : seen_comma;
    const bool other_is_decimal = mark == '.' ? seen_comma : seen_point;
    if (mark == '.' && !other_is_decimal) return number.value;
    if (seen_as_decimal != other_is_decimal) {
      return seen_as_decimal ? number.value : std::round(number.value * 1000);
    }
    fail(fmt::format(
        "\"{}\" in the column {} could be {} or {}; save the numbers with a decimal "
        "point and no thousands separator",
        cells[column], excerpt(header[column]), number.value, std::round(number.value * 1000)));
  }

  TextInput input;
  std::deque<Line> preview;
  char separator = ',';
  bool has_header = false;
  bool seen_point = false;
  bool seen_comma = false;
  Cells header;
  Cells keys;
  Line line;
  Cells cells;
};

TableReader::TableReader(const std::string& path, const TableOptions& options)
    : TableReader(TextInput(path), options) {}
TableReader::TableReader(TextInput input, const TableOptions& options)
    : state_(std::make_unique<State>(std::move(input), options)) {}
TableReader::TableReader(TableReader&&) noexcept = default;
TableReader::~TableReader() = default;

const std::string& TableReader::name() const { return state_->input.name(); }
const std::vector<std::string>& TableReader::header() const { return state_->header; }
std::int64_t TableReader::line_number() const { return state_->line.number; }
std::string TableReader::unit(std::size_t column) const { return column_unit(header().at(column)); }
void TableReader::fail(const std::string& cause) const { state_->fail(cause); }

std::optional<std::size_t> TableReader::find_column(std::string_view name) const {
  const Cells& keys = state_->keys;
  const std::string key = column_key(name);
  if (std::ranges::count(keys, key) > 1) {
    throw Error(fmt::format("{}: the header has the column {} more than once", this->name(), name));
  }
  const auto found = std::ranges::find(keys, key);
  return found == keys.end() ? std::nullopt : std::optional<std::size_t>(found - keys.begin());
}

std::optional<std::size_t> TableReader::find_column(
    std::initializer_list<std::string_view> names) const {
  for (const std::string_view name : names) {
    if (const auto found = find_column(name)) return found;
  }
  return std::nullopt;
}

std::size_t TableReader::column(std::initializer_list<std::string_view> names) const {
  if (const auto found = find_column(names)) return *found;
  throw Error(fmt::format("{}: the column {} is missing; the header has {}", name(),
                          fmt::join(names, " or "),
                          excerpt(fmt::to_string(fmt::join(header(), ", ")))));
}

std::size_t TableReader::column(std::string_view name) const {
  return column(std::initializer_list<std::string_view>{name});
}

bool TableReader::next() {
  State& state = *state_;
  while (state.read_line(state.line)) {
    if (state.is_comment()) continue;
    state.split_row();
    const bool blank = std::ranges::all_of(state.cells, &std::string::empty);
    if (blank || state.repeats_header()) continue;
    state.check_width();
    return true;
  }
  state.line = {};
  state.cells.clear();
  return false;
}

std::string_view TableReader::text(std::size_t column) const {
  if (column >= state_->cells.size()) return {};
  const std::string_view cell = state_->cells[column];
  return cell.starts_with('\'') && looks_like_formula(cell) ? cell.substr(1) : cell;
}

std::optional<double> TableReader::optional_number(std::size_t column) const {
  const std::string_view cell = text(column);
  if (const auto number = read_number(cell)) return state_->resolve(*number, column);
  if (is_missing(cell)) return std::nullopt;
  fail(fmt::format("\"{}\" in the column {} is not a number", excerpt(cell),
                   excerpt(header().at(column))));
}

double TableReader::number(std::size_t column) const {
  if (const auto value = optional_number(column)) return *value;
  fail(fmt::format("the column {} has no value", excerpt(header().at(column))));
}

std::int64_t TableReader::integer(std::size_t column) const {
  const std::string_view cell = text(column);
  std::int64_t whole = 0;
  const auto [end, error] = std::from_chars(cell.data(), cell.data() + cell.size(), whole);
  if (error == std::errc() && end == cell.data() + cell.size()) return whole;
  const double value = number(column);
  if (value != std::floor(value) || std::abs(value) > 0x1p53) {
    fail(fmt::format("\"{}\" in the column {} is not a whole number", excerpt(cell),
                     excerpt(header().at(column))));
  }
  return static_cast<std::int64_t>(value);
}

}  // namespace kdt
