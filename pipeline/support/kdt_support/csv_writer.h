#pragma once

#include <cstdint>
#include <iosfwd>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace kdt {

/// Writes CSV a row at a time:
///
///     CsvWriter csv(stream, {"id", "x"});
///     csv.text(id).number(x, 3).end_row();
class CsvWriter {
 public:
  /// Writes the header, unless there are no columns.
  CsvWriter(std::ostream& stream, const std::vector<std::string>& columns);

  /// Text that a spreadsheet would run as a formula gets an apostrophe in front, which TableReader
  /// takes off again.
  CsvWriter& text(std::string_view value);
  CsvWriter& integer(std::int64_t value);
  /// Rounded to `decimals` places, without trailing zeros. The cell is empty if there is no value
  /// or it is not finite.
  CsvWriter& number(std::optional<double> value, int decimals);
  /// The shortest text that reads back as the same number.
  CsvWriter& number(double value);
  void end_row();

 private:
  void start_cell();

  std::ostream& stream_;
  std::string row_;
  bool row_started_ = false;
};

}  // namespace kdt
