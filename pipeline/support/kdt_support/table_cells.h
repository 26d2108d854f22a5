#pragma once

/// The spelling of a table's cells: how a line splits, and what names and numbers mean.

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace kdt {

/// Without spaces at either end, non-breaking ones and stray byte order marks included.
std::string_view trim_cell(std::string_view text);

/// Splits at `separator`, where ' ' stands for any run of blanks. False if a quote is left open.
bool split_cells(std::string_view line, char separator, std::vector<std::string>& cells);

/// Lower-case letters and digits only, up to any bracket: "Track ID (n)" gives "trackid".
std::string column_key(std::string_view name);
/// What stands in brackets, in lower case.
std::string column_unit(std::string_view name);

/// Whether a spreadsheet would run the text as a formula, after any apostrophes in front.
bool looks_like_formula(std::string_view text);

/// Empty, or one of the usual words for "no value".
bool is_missing(std::string_view cell);

struct SpelledNumber {
  double value = 0;
  /// '.' or ',' if the spelling tells which is the decimal mark, otherwise 0.
  char decimal_mark = 0;
  /// The mark in a spelling such as "1,234", which may also be a thousand and more. `value` takes
  /// it for a decimal mark.
  char doubtful_mark = 0;
};

/// Reads "1.5", "1,5", "+1e3", "1,234.5", "1.234,5" or "1 234". Nothing unless it is finite.
std::optional<SpelledNumber> read_number(std::string_view cell);

}  // namespace kdt
