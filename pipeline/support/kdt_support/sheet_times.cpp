#include "kdt_support/sheet_times.h"

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <sstream>

#include <fmt/core.h>

#include "kdt/error.h"

namespace kdt {
namespace {

constexpr int months = 12;
constexpr double half_day_s = 43'200;

/// A date's three fields in their order, with a month's name as its number, and the time of day.
struct Spelling {
  std::vector<int> fields;
  std::optional<std::size_t> named_month;
  ClockTime time;
};

std::optional<int> month_named(const std::string& word) {
  constexpr std::array<std::string_view, months> names{
      "JANUARY", "FEBRUARY", "MARCH",     "APRIL",   "MAY",      "JUNE",
      "JULY",    "AUGUST",   "SEPTEMBER", "OCTOBER", "NOVEMBER", "DECEMBER"};
  for (int month = 0; month < months; ++month) {
    if (word.size() >= 3 && names[month].starts_with(word)) return month + 1;
  }
  return std::nullopt;
}

std::optional<ClockTime> time_of_day(std::string text) {
  const bool afternoon = text.ends_with("PM");
  const bool twelve_hours = afternoon || text.ends_with("AM");
  if (twelve_hours) text.erase(text.find_last_not_of(" APM") + 1);
  std::optional<ClockTime> time = ClockTime::try_parse(text);
  if (!time || time->has_date || time->seconds >= (twelve_hours ? 13 : 24) * 3600)
    return std::nullopt;
  if (twelve_hours && time->seconds >= half_day_s) time->seconds -= half_day_s;
  return time->after(afternoon ? half_day_s : 0);
}

std::optional<Spelling> spelling_of(std::string cell) {
  for (char& letter : cell)
    letter = static_cast<char>(std::toupper(static_cast<unsigned char>(letter)));
  const std::size_t space = cell.rfind(' ', cell.find(':'));
  const std::size_t time_at = space == std::string::npos ? 0 : space + 1;
  const std::optional<ClockTime> time = time_of_day(cell.substr(time_at));
  if (!time || cell.find(':') == std::string::npos) return std::nullopt;
  Spelling spelling{.time = *time};
  cell.resize(time_at);
  std::ranges::replace_if(
      cell, [](char c) { return c == '/' || c == '-' || c == '.' || c == ','; }, ' ');
  std::istringstream words(cell);
  for (std::string word; words >> word;) {
    int& field = spelling.fields.emplace_back();
    if (std::from_chars(word.data(), word.data() + word.size(), field).ptr ==
        word.data() + word.size())
      continue;
    const std::optional<int> month = month_named(word);
    if (!month) return std::nullopt;
    field = *month;
    spelling.named_month = spelling.fields.size() - 1;
  }
  if (!spelling.fields.empty() && (spelling.fields.size() != 3 || spelling.named_month == 2U))
    return std::nullopt;
  return spelling;
}

bool starts_with_year(const Spelling& spelling) { return spelling.fields.front() > 31; }

}  // namespace

SheetTimes::SheetTimes(const std::vector<std::string>& cells) {
  for (const std::string& cell : cells) {
    const auto spelling = ClockTime::try_parse(cell) ? std::nullopt : spelling_of(cell);
    if (!spelling || spelling->fields.empty() || spelling->named_month ||
        starts_with_year(*spelling))
      continue;
    day_first_ = day_first_ || spelling->fields[0] > months;
    month_first_ = month_first_ || spelling->fields[1] > months;
  }
}

ClockTime SheetTimes::parse(const std::string& cell) const {
  const auto spelling = ClockTime::try_parse(cell) ? std::nullopt : spelling_of(cell);
  if (!spelling) return ClockTime::parse(cell);
  if (spelling->fields.empty()) return spelling->time;
  std::vector<int> date = spelling->fields;
  if (starts_with_year(*spelling)) {
    std::swap(date[0], date[2]);
  } else if (spelling->named_month) {
    if (spelling->named_month == 0U) std::swap(date[0], date[1]);
  } else if (date[0] <= months && date[0] != date[1]) {
    if (date[1] <= months && day_first_ == month_first_)
      throw UsageError("the day cannot be told from the month; write it as \"2024-05-01 08:30\"");
    if (date[1] > months || month_first_) std::swap(date[0], date[1]);
  }
  const int year = date[2] < 100 ? 2000 + date[2] : date[2];
  ClockTime time = ClockTime::parse(fmt::format("{}-{:02}-{:02} 00:00", year, date[1], date[0]));
  time.utc_offset_min = spelling->time.utc_offset_min;
  return time.after(spelling->time.seconds);
}

}  // namespace kdt
