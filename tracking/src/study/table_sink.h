#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace kdt::study {

/// Takes a table cell by cell, so that one description of it gives both CSV and a sheet.
class TableSink {
 public:
  virtual ~TableSink() = default;

  virtual void begin(const std::vector<std::string>& columns) = 0;
  virtual TableSink& text(std::string_view value) = 0;
  /// The cell is empty if there is no value.
  virtual TableSink& number(std::optional<double> value, int decimals) = 0;
  virtual void end_row() = 0;

  TableSink& count(std::int64_t value) { return number(static_cast<double>(value), 0); }
};

}  // namespace kdt::study
