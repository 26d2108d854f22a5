#include "kdt_support/table_cells.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

namespace kdt {
namespace {

using namespace std::string_view_literals;

constexpr auto npos = std::string_view::npos;
constexpr std::array wide_spaces{"\u00a0"sv, "\u202f"sv, "\u2009"sv, "\u200b"sv, "\ufeff"sv};

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_blank(char c) { return c == ' ' || c == '\t' || c == '\x1a'; }
char lower(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }

std::string lower(std::string_view text) {
  std::string result(text);
  for (char& c : result) c = lower(c);
  return result;
}

void replace_all(std::string& text, std::string_view from, std::string_view to) {
  for (std::size_t at = text.find(from); at != npos; at = text.find(from, at + to.size())) {
    text.replace(at, from.size(), to);
  }
}

/// Appends what follows an opening quote at `at`, and moves past the closing one.
bool read_quoted(std::string_view line, std::size_t& at, std::string& cell) {
  for (++at; at < line.size(); ++at) {
    if (line[at] == '"') {
      ++at;
      if (!line.substr(at).starts_with('"')) return true;
    }
    cell += line[at];
  }
  return false;
}

std::optional<double> read_plain(std::string_view text) {
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size() || !std::isfinite(value)) return {};
  return value;
}

/// Whether the text is digits in thousands, as in "-12,345,678".
bool is_grouped(std::string_view text, char mark) {
  if (text.starts_with('-')) text.remove_prefix(1);
  if (text.size() < 5 || text.size() % 4 == 0 || text[0] == '0') return false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if ((text.size() - i) % 4 == 0 ? text[i] != mark : !is_digit(text[i])) return false;
  }
  return true;
}

std::optional<SpelledNumber> read_with_one_mark(std::string_view text, double value, char mark) {
  if (text.find(mark) == npos) return SpelledNumber{value};
  return is_grouped(text, mark) ? SpelledNumber{value, 0, mark} : SpelledNumber{value, mark};
}

std::optional<SpelledNumber> read_in_thousands(const std::string& text) {
  for (const auto marks : {",."sv, ".,"sv, " ."sv, " ,"sv, "'."sv, "',"sv}) {
    const std::size_t decimal = text.find(marks[1]);
    if (!is_grouped(std::string_view(text).substr(0, decimal), marks[0])) continue;
    std::string plain = text.substr(0, decimal);
    std::erase(plain, marks[0]);
    if (decimal != npos) plain += "." + text.substr(decimal + 1);
    const bool telling = decimal != npos || marks[0] == ',' || marks[0] == '.';
    if (const auto value = read_plain(plain))
      return SpelledNumber{*value, telling ? marks[1] : '\0'};
  }
  return std::nullopt;
}

}  // namespace

std::string_view trim_cell(std::string_view text) {
  for (std::size_t before = 0; before != text.size();) {
    while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
    while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
    before = text.size();
    if (text.empty() || !((text.front() | text.back()) & 0x80)) break;
    for (const std::string_view space : wide_spaces) {
      if (text.starts_with(space)) text.remove_prefix(space.size());
      if (text.ends_with(space)) text.remove_suffix(space.size());
    }
  }
  return text;
}

bool split_cells(std::string_view line, char separator, std::vector<std::string>& cells) {
  const auto separates = [separator](char c) {
    return separator == ' ' ? is_blank(c) : c == separator;
  };
  if (separator == ' ') line = trim_cell(line);
  std::size_t count = 0;
  bool closed = true;
  for (std::size_t at = 0; at <= line.size() && closed; ++at) {
    if (count == cells.size()) cells.emplace_back();
    std::string& cell = cells[count++];
    cell.clear();
    while (at < line.size() && is_blank(line[at]) && (separator == ' ' || line[at] != separator))
      ++at;
    // Spreadsheet exports write ="007" to keep text as it is.
    if (line.substr(at).starts_with("=\"")) ++at;
    if (line.substr(at).starts_with('"')) closed = read_quoted(line, at, cell);
    const std::size_t start = at;
    while (at < line.size() && !separates(line[at])) ++at;
    cell += line.substr(start, at - start);
    if (const std::string_view core = trim_cell(cell); core.size() != cell.size()) {
      cell = std::string(core);
    }
  }
  cells.resize(count);
  return closed;
}

std::string column_key(std::string_view name) {
  std::string text(name.substr(0, name.find_first_of("([", 1)));
  for (const std::string_view space : wide_spaces) replace_all(text, space, "");
  std::erase_if(text, [](char c) {
    return !(c & 0x80) && !is_digit(c) && (lower(c) < 'a' || lower(c) > 'z');
  });
  return lower(text);
}

std::string column_unit(std::string_view name) {
  const std::size_t open = name.find_first_of("([", 1);
  if (open == npos) return {};
  name.remove_prefix(open + 1);
  return lower(trim_cell(name.substr(0, name.find_first_of(")]"))));
}

bool looks_like_formula(std::string_view text) {
  const std::size_t start = text.find_first_not_of("' ");
  if (start == npos || "=+-@\t\r\n"sv.find(text[start]) == npos) return false;
  return !read_plain(text);
}

bool is_missing(std::string_view cell) {
  constexpr std::array words{""sv,    "-"sv,    "na"sv,   "n/a"sv,  "#n/a"sv,
                             "nan"sv, "null"sv, "none"sv, R"(\n)"sv};
  return cell.size() <= 4 && std::ranges::find(words, lower(cell)) != words.end();
}

std::optional<SpelledNumber> read_number(std::string_view cell) {
  if (const auto value = read_plain(cell)) return read_with_one_mark(cell, *value, '.');
  // A leading apostrophe is how spreadsheets mark a number that is kept as text.
  if (cell.starts_with('\'')) cell.remove_prefix(1);
  if (cell.starts_with('+') && !cell.starts_with("+-")) cell.remove_prefix(1);
  std::string text(cell);
  replace_all(text, "\u2212", "-");
  replace_all(text, "\u2019", "'");
  for (const std::string_view space : wide_spaces) replace_all(text, space, " ");
  if (const auto value = read_plain(text)) return read_with_one_mark(text, *value, '.');
  std::string with_point = text;
  std::ranges::replace(with_point, ',', '.');
  if (const auto value = read_plain(with_point)) return read_with_one_mark(text, *value, ',');
  return read_in_thousands(text);
}

}  // namespace kdt
