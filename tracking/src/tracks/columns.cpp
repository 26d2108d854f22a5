#include "tracks/columns.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <chrono>
#include <numbers>

#include <fmt/format.h>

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

/// Takes numbers and single characters off the front of a text.
class Scanner {
 public:
  explicit Scanner(std::string_view text) : rest_(text) {}

  bool done() const { return rest_.empty(); }
  std::size_t characters_left() const { return rest_.size(); }
  /// Takes one of these characters, and returns it or 0.
  char take(std::string_view characters) {
    if (done() || characters.find(rest_[0]) == std::string_view::npos) return 0;
    const char taken = rest_[0];
    rest_.remove_prefix(1);
    return taken;
  }
  template <typename Number>
  bool number(Number& value, double limit) {
    const char* start = std::to_address(rest_.begin());
    const auto [end, error] = std::from_chars(start, start + rest_.size(), value);
    rest_.remove_prefix(end - start);
    return error == std::errc() && value >= 0 && value < limit;
  }

 private:
  std::string_view rest_;
};

std::optional<double> scan_date(Scanner& scanner) {
  int year = 0;
  unsigned month = 0;
  unsigned day = 0;
  if (!scanner.number(year, 1e4) || !scanner.take("-") || !scanner.number(month, 13) ||
      !scanner.take("-") || !scanner.number(day, 32) || !scanner.take("T "))
    return std::nullopt;
  const auto date = std::chrono::year(year) / std::chrono::month(month) / std::chrono::day(day);
  if (!date.ok() || year < 1000) return std::nullopt;
  return 86400.0 * std::chrono::sys_days(date).time_since_epoch().count();
}

}  // namespace

std::optional<double> parse_clock(std::string_view text) {
  Scanner scanner(text);
  const std::optional<double> date_s = scan_date(scanner);
  if (!date_s) scanner = Scanner(text);
  int hours = 0;
  int minutes = 0;
  double seconds = 0;
  if (!scanner.number(hours, 1e4) || !scanner.take(":") || !scanner.number(minutes, 60) ||
      !scanner.take(":") || !scanner.number(seconds, 61))
    return std::nullopt;
  double time_s = date_s.value_or(0) + 3600.0 * hours + 60 * minutes + seconds;
  if (const char sign = scanner.take("+-Z"); sign == '+' || sign == '-') {
    // +02:00, +0200 or +02.
    const bool is_packed = scanner.characters_left() == 4 &&
                           text.substr(text.size() - 4).find(':') == std::string_view::npos;
    if (!scanner.number(hours, 2400)) return std::nullopt;
    minutes = is_packed ? hours % 100 : 0;
    hours /= is_packed ? 100 : 1;
    if ((scanner.take(":") && !scanner.number(minutes, 60)) || hours > 23 || minutes > 59)
      return std::nullopt;
    time_s -= (sign == '+' ? 1 : -1) * (3600 * hours + 60 * minutes);
  }
  return scanner.done() ? std::optional(time_s) : std::nullopt;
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
  const std::string_view text = table_->text(index_);
  if (text.find(':') == std::string_view::npos) return value();
  if (const auto clock_s = parse_clock(text)) return *clock_s;
  table_->fail(fmt::format(
      "\"{:.40}\" is not a time; write seconds, 12:34:56.7 or 2024-05-31T12:34:56.7Z", text));
}

}  // namespace kdt
