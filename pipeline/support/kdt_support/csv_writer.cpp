#include "kdt_support/csv_writer.h"

#include <cmath>
#include <iterator>
#include <ostream>

#include <fmt/format.h>

#include "kdt_support/table_cells.h"
#include "kdt_support/unicode.h"

namespace kdt {

CsvWriter::CsvWriter(std::ostream& stream, const std::vector<std::string>& columns)
    : stream_(stream) {
  for (const std::string& column : columns) text(column);
  if (!columns.empty()) end_row();
}

void CsvWriter::start_cell() {
  if (row_started_) row_ += ',';
  row_started_ = true;
}

CsvWriter& CsvWriter::text(std::string_view value) {
  start_cell();
  // Semicolons and tabs too, because spreadsheets in many countries split at them.
  const bool quoted =
      value.find_first_of(",;\t\"\r\n") != std::string_view::npos || value.starts_with('#');
  if (quoted) row_ += '"';
  if (looks_like_formula(value)) row_ += '\'';
  for (const char character : as_utf8(value)) row_.append(character == '"' ? 2 : 1, character);
  if (quoted) row_ += '"';
  return *this;
}

CsvWriter& CsvWriter::integer(std::int64_t value) {
  start_cell();
  row_ += fmt::format_int(value).c_str();
  return *this;
}

CsvWriter& CsvWriter::number(std::optional<double> value, int decimals) {
  start_cell();
  if (!value || !std::isfinite(*value)) return *this;
  std::string digits = fmt::format("{:.{}f}", *value, decimals);
  if (decimals > 0) digits.erase(digits.find_last_not_of('0') + 1);
  if (digits.ends_with('.')) digits.pop_back();
  row_ += digits == "-0" ? "0" : digits;
  return *this;
}

CsvWriter& CsvWriter::number(double value) {
  start_cell();
  if (std::isfinite(value)) fmt::format_to(std::back_inserter(row_), "{}", value);
  return *this;
}

void CsvWriter::end_row() {
  row_ += '\n';
  stream_ << row_;
  row_.clear();
  row_started_ = false;
}

}  // namespace kdt
