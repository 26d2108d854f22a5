#include "study/workbook.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <filesystem>
#include <utility>

#include <fmt/core.h>

#include "kdt_support/unicode.h"

namespace kdt::study {
namespace {

/// In characters: for a column of numbers, and for one with a clock or a name.
constexpr double narrow_column = 12;
constexpr double wide_column = 26;
/// Excel's limit for a cell, in characters.
constexpr std::size_t longest_text = 32767;

/// As UTF-8, and no longer than a cell can be.
std::string storable(std::string_view value) {
  std::string text = as_utf8(value);
  if (text.size() > longest_text) text.resize(longest_text);
  while (!is_utf8(text)) text.pop_back();
  return text;
}

double width_of(const std::string& column) {
  constexpr std::array wide{"clock", "event_id", "item", "name", "quarter_hour", "value"};
  return std::ranges::count(wide, column) > 0 ? wide_column : narrow_column;
}

}  // namespace

Workbook::Workbook(const std::string& folder, const std::string& name, const StudyHeading& heading)
    : folder_(folder.empty() ? "." : folder), path_(std::filesystem::path(folder_) / name) {
  lxw_workbook_options options{.constant_memory = LXW_TRUE, .tmpdir = folder_.data()};
  book_ = workbook_new_opt(path_.c_str(), &options);
  if (!book_) check(LXW_ERROR_CREATING_XLSX_FILE);
  std::string title = storable(heading.title);
  std::string author = storable(heading.author);
  // With the time of writing in it, the same study would not give the same file.
  constexpr std::time_t start_of_2000 = 946'684'800;
  lxw_doc_properties properties{
      .title = title.data(), .author = author.data(), .created = start_of_2000};
  workbook_set_properties(book_, &properties);
  bold_ = workbook_add_format(book_);
  format_set_bold(bold_);
}

Workbook::~Workbook() {
  // Only closing gives the scratch files back.
  if (book_) workbook_close(book_);
}

void Workbook::check(int status) const {
  if (status != LXW_NO_ERROR) {
    throw Error(
        fmt::format("{}: cannot write: {}", path_, lxw_strerror(static_cast<lxw_error>(status))));
  }
}

void Workbook::close() { check(workbook_close(std::exchange(book_, nullptr))); }

TableSink& Workbook::sheet(const std::string& name) {
  sheet_name_ = name;
  part_ = 0;
  return *this;
}

void Workbook::begin(const std::vector<std::string>& columns) {
  columns_ = columns;
  add_sheet();
}

void Workbook::add_sheet() {
  const std::string name = ++part_ == 1 ? sheet_name_ : fmt::format("{} {}", sheet_name_, part_);
  sheet_ = workbook_add_worksheet(book_, name.c_str());
  if (!sheet_) check(LXW_ERROR_CREATING_TMPFILE);
  worksheet_freeze_panes(sheet_, 1, 0);
  check(worksheet_repeat_rows(sheet_, 0, 0));
  lxw_col_t column = 0;
  for (const std::string& heading : columns_) {
    check(worksheet_set_column(sheet_, column, column, width_of(heading), nullptr));
    check(worksheet_write_string(sheet_, 0, column++, heading.c_str(), bold_));
  }
  row_ = 1;
}

std::uint16_t Workbook::next_cell() {
  if (row_ == LXW_ROW_MAX) add_sheet();
  return column_++;
}

TableSink& Workbook::text(std::string_view value) {
  const lxw_col_t column = next_cell();
  std::string text = storable(value);
  // The library takes what is in these brackets for its own markup.
  if (text.starts_with("<r>") && text.ends_with("</r>")) text.insert(0, " ");
  if (!text.empty()) check(worksheet_write_string(sheet_, row_, column, text.c_str(), nullptr));
  return *this;
}

TableSink& Workbook::number(std::optional<double> value, int decimals) {
  const lxw_col_t column = next_cell();
  if (!value || !std::isfinite(*value)) return *this;
  // Rounded by way of text, to give just what the CSV file has.
  const std::string digits = fmt::format("{:.{}f}", *value, decimals);
  double shown = 0;
  std::from_chars(digits.data(), digits.data() + digits.size(), shown);
  check(worksheet_write_number(sheet_, row_, column, shown, nullptr));
  return *this;
}

void Workbook::end_row() {
  ++row_;
  column_ = 0;
}

}  // namespace kdt::study
