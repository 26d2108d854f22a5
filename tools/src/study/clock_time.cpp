#include "study/clock_time.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <optional>

#include <fmt/core.h>

#include "kdt/error.h"

namespace kdt::study {
namespace {

constexpr double seconds_a_day = 86'400;

class Scanner {
 public:
  explicit Scanner(std::string_view text) : rest_(text) {}

  std::string_view rest() const { return rest_; }
  std::size_t digits_ahead() const {
    return std::min(rest_.find_first_not_of("0123456789"), rest_.size());
  }

  bool skip_one_of(std::string_view characters) {
    const bool found = !rest_.empty() && characters.find(rest_[0]) != std::string_view::npos;
    if (found) rest_.remove_prefix(1);
    return found;
  }

  /// Up to `most` digits, whose value must not be above `highest`.
  int number(std::size_t most, int highest) {
    const std::size_t count = std::min(most, digits_ahead());
    const int value = count == 0 ? -1 : std::stoi(std::string(rest_.substr(0, count)));
    if (value < 0 || value > highest) fail();
    rest_.remove_prefix(count);
    return value;
  }

  [[noreturn]] static void fail() {
    throw UsageError(
        "expected a time such as \"2024-05-01 08:30:00\", with the year first, or 08:30");
  }

 private:
  std::string_view rest_;
};

/// With dots the day may come first. With slashes nobody could tell it from the month.
double read_date(Scanner& text) {
  const bool day_first = text.digits_ahead() <= 2;
  const int first = text.number(4, 9999);
  text.skip_one_of("-/.");
  const std::chrono::month month(text.number(2, 12));
  text.skip_one_of("-/.");
  if (day_first && text.digits_ahead() != 4) Scanner::fail();
  const int last = day_first ? text.number(4, 9999) : text.number(2, 31);
  const std::chrono::year_month_day date(std::chrono::year(day_first ? last : first), month,
                                         std::chrono::day(day_first ? first : last));
  if (!date.ok()) Scanner::fail();
  return std::chrono::sys_days(date).time_since_epoch().count() * seconds_a_day;
}

double read_time_of_day(Scanner& text) {
  double seconds = 3600.0 * text.number(2, 23);
  text.skip_one_of(":");
  seconds += 60 * text.number(2, 59);
  if (!text.skip_one_of(":") && text.digits_ahead() == 0) return seconds;
  seconds += text.number(2, 60);
  if (!text.skip_one_of(".,")) return seconds;
  for (double place = 0.1; text.digits_ahead() > 0; place /= 10)
    seconds += place * text.number(1, 9);
  return seconds;
}

std::string read_zone(Scanner& text) {
  text.skip_one_of(" ");
  const std::string zone(text.rest());
  if (zone.empty()) return {};
  if (zone == "Z" || zone == "UTC") return "UTC";
  if (!text.skip_one_of("+-")) Scanner::fail();
  text.number(2, 14);
  if (text.skip_one_of(":") || text.digits_ahead() > 0) text.number(2, 59);
  if (!text.rest().empty()) Scanner::fail();
  return "UTC" + zone;
}

}  // namespace

ClockTime ClockTime::parse(const std::string& text) {
  Scanner scanner(text);
  ClockTime time;
  const std::size_t digits = scanner.digits_ahead();
  time.has_date = digits == 4 || digits == 8 || text.substr(digits).starts_with('.');
  if (time.has_date) {
    time.seconds = read_date(scanner);
    if (!scanner.skip_one_of("T _")) Scanner::fail();
  }
  time.seconds += read_time_of_day(scanner);
  time.zone = read_zone(scanner);
  return time;
}

std::optional<ClockTime> ClockTime::from_utc(std::optional<std::int64_t> time_us) {
  if (!time_us) return std::nullopt;
  return ClockTime{*time_us / 1e6, true, "UTC"};
}

std::string ClockTime::text(double offset_s) const {
  constexpr double latest_s = 9e11;
  const double whole = std::floor(std::clamp(seconds + offset_s, -latest_s, latest_s));
  const double days = std::floor(whole / seconds_a_day);
  const auto second = static_cast<int>(whole - days * seconds_a_day);
  std::string time = fmt::format("{:02}:{:02}:{:02}", second / 3600, second / 60 % 60, second % 60);
  if (!has_date) return time;
  const std::chrono::year_month_day date{
      std::chrono::sys_days(std::chrono::days(static_cast<int>(days)))};
  return fmt::format("{:04}-{:02}-{:02} {}", static_cast<int>(date.year()),
                     static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()), time);
}

std::string ClockTime::iso_text(double offset_s) const {
  const double exact_ms = std::round(1e3 * (seconds + offset_s));
  const double whole_s = std::floor(exact_ms / 1e3);
  std::string iso = ClockTime{whole_s, has_date}.text();
  std::ranges::replace(iso, ' ', 'T');
  if (exact_ms > 1e3 * whole_s) iso += fmt::format(".{:03.0f}", exact_ms - 1e3 * whole_s);
  if (zone.empty()) return iso;
  return iso + (zone == "UTC" ? "Z" : zone.substr(std::string_view("UTC").size()));
}

}  // namespace kdt::study
