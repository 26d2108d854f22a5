#include "tracks/columns.h"

#include <algorithm>
#include <array>
#include <numbers>

#include <fmt/format.h>

#include "kdt/clock.h"

namespace kdt {
namespace {

struct Unit {
  Quantity quantity;
  /// Between spaces.
  std::string_view names;
  double factor;
};

constexpr auto units = std::to_array<Unit>({
    {Quantity::time, " s sec secs second seconds utc ", 1},
    {Quantity::time, " ms msec milliseconds ", 1e-3},
    {Quantity::time, " min minutes ", 60},
    {Quantity::length, " m metre metres meter meters px pixel pixels ", 1},
    {Quantity::length, " cm ", 0.01},
    {Quantity::length, " mm ", 0.001},
    {Quantity::length, " km ", 1000},
    {Quantity::length, " ft feet ", metres_per_foot},
    {Quantity::speed, " m/s mps px/s ", 1},
    {Quantity::speed, " km/h kmh kph ", 1 / 3.6},
    {Quantity::speed, " mph ", 0.44704},
    {Quantity::speed, " kt kts kn knots ", knot},
    {Quantity::speed, " ft/s ", metres_per_foot},
    {Quantity::speed, " ft/min fpm ", metres_per_foot / 60},
    {Quantity::angle, " deg degree degrees ° ", 1},
    {Quantity::angle, " rad radian radians ", 180 / std::numbers::pi},
});

std::optional<ClockTime> clock_with_seconds(std::string_view text) {
  // Without seconds it may be minutes and seconds, or a time that a spreadsheet has cut short.
  if (std::ranges::count(text.substr(0, text.find_first_of("+-", text.find(':'))), ':') != 2)
    return std::nullopt;
  return ClockTime::try_parse(text);
}

}  // namespace

std::optional<double> parse_clock(std::string_view text) {
  const auto clock = clock_with_seconds(text);
  return clock ? std::optional(clock->utc_s()) : std::nullopt;
}

NumberColumn::NumberColumn(const TableReader& table, std::optional<std::size_t> index,
                           Quantity quantity, double factor)
    : table_(index ? &table : nullptr), index_(index.value_or(0)), factor_(factor) {
  if (!index || table.unit(index_).empty()) return;
  const std::string name = " " + table.unit(index_) + " ";
  const auto* const unit = std::ranges::find_if(units, [&](const Unit& known) {
    return known.quantity == quantity && known.names.find(name) != std::string_view::npos;
  });
  if (unit == units.end())
    table.fail(fmt::format("the unit of the column \"{}\" is not known", table.header()[index_]));
  factor_ = unit->factor;
}

std::optional<double> NumberColumn::optional_value() const {
  const std::optional<double> number = table_ ? table_->optional_number(index_) : std::nullopt;
  return number ? std::optional(*number * factor_) : std::nullopt;
}

double NumberColumn::time_s() const {
  const std::optional<ClockTime> time = clock();
  return time ? time->utc_s() : value();
}

std::optional<ClockTime> NumberColumn::clock() const {
  const std::string_view text = table_->text(index_);
  if (text.find(':') == std::string_view::npos) return std::nullopt;
  if (const auto time = clock_with_seconds(text)) return time;
  table_->fail(fmt::format(
      "\"{:.40}\" is not a time; write seconds, 12:34:56.7 or 2024-05-31T12:34:56.7Z", text));
}

}  // namespace kdt
