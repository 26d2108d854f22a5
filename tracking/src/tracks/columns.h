#pragma once

#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string_view>

#include "kdt/clock.h"
#include "kdt_support/table_reader.h"

namespace kdt {

enum class Quantity : std::uint8_t { time, length, speed, angle };

inline constexpr double metres_per_foot = 0.3048;
inline constexpr double metres_per_nautical_mile = 1852;
inline constexpr double knot = metres_per_nautical_mile / 3600;

/// A column of numbers, converted to seconds, metres or degrees from the unit that its header names
/// in brackets, such as "x (ft)". It may be absent from the table.
class NumberColumn {
 public:
  NumberColumn() = default;
  /// `factor` applies if the header names no unit. Throws if it names an unknown one.
  NumberColumn(const TableReader& table, std::optional<std::size_t> index, Quantity quantity,
               double factor = 1);

  explicit operator bool() const { return table_ != nullptr; }
  double factor() const { return factor_; }
  /// In the table's present row. Throws if the cell is empty.
  double value() const { return table_->number(index_) * factor_; }
  std::optional<double> optional_value() const;
  /// As value(), but also reads a time of day, or an ISO 8601 date and time as seconds since 1970.
  double time_s() const;
  /// The cell as a clock shows it; nothing if it is a plain number.
  std::optional<ClockTime> clock() const;

 private:
  const TableReader* table_ = nullptr;
  std::size_t index_ = 0;
  double factor_ = 1;
};

/// A ClockTime that has its seconds, as seconds in UTC.
std::optional<double> parse_clock(std::string_view text);

}  // namespace kdt
