#include "cli/options.h"

#include <algorithm>
#include <charconv>
#include <cmath>

#include <fmt/format.h>

#include "kdt/error.h"
#include "kdt/frame.h"
#include "kdt_support/table_cells.h"

namespace kdt::cli {
namespace {

std::optional<double> to_number(std::string_view text) {
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size() || !std::isfinite(value)) return {};
  return value;
}

/// A number and a last letter that multiplies it.
std::optional<double> to_scaled(std::string_view text,
                                std::initializer_list<std::pair<char, double>> units) {
  for (const auto& [letter, factor] : units) {
    if (!text.ends_with(letter)) continue;
    const auto value = to_number(text.substr(0, text.size() - 1));
    return value ? std::optional(*value * factor) : std::nullopt;
  }
  return to_number(text);
}

void assign(std::string& target, const std::string& text) { target = text; }
void assign(std::vector<std::string>& target, const std::string& text) { target.push_back(text); }
void assign(double& target, const std::string& text) { target = parse_number(text); }

void assign(int& target, const std::string& text) {
  const auto value = to_number(text);
  if (!value || *value != std::floor(*value) ||
      std::abs(*value) > std::numeric_limits<int>::max()) {
    throw UsageError("expected a whole number");
  }
  target = static_cast<int>(*value);
}

template <class T>
void assign(std::optional<T>& target, const std::string& text) {
  assign(target.emplace(), text);
}

template <class T>
std::string default_text(const T& value) {
  if constexpr (std::is_arithmetic_v<T> || std::is_same_v<T, std::string>) {
    return fmt::to_string(value);
  } else {
    return {};
  }
}

}  // namespace

Option& Option::time() {
  parse_as_number = parse_seconds;
  return *this;
}

Option& Option::rate() {
  parse_as_number = parse_fraction;
  return *this;
}

void Options::example(std::string purpose, std::string command) {
  examples_.push_back({std::move(purpose), std::move(command)});
}

Option& Options::custom(const std::string& name, const std::string& placeholder,
                        std::function<void(const std::string&)> store, const std::string& help) {
  const std::size_t comma = name.find(',');
  return options_.emplace_back(Option{.name = name.substr(0, comma),
                                      .letter = comma == std::string::npos ? '\0' : name.back(),
                                      .placeholder = placeholder,
                                      .help = help,
                                      .store = std::move(store)});
}

template <class T>
Option& Options::value(const std::string& name, const std::string& placeholder, T& target,
                       const std::string& help) {
  Option& option =
      custom(name, placeholder, [&target](const std::string& text) { assign(target, text); }, help);
  option.default_text = default_text(target);
  option.repeats = std::is_same_v<T, std::vector<std::string>>;
  return option;
}

using Text = const std::string&;
template Option& Options::value(Text, Text, std::string&, Text);
template Option& Options::value(Text, Text, int&, Text);
template Option& Options::value(Text, Text, double&, Text);
template Option& Options::value(Text, Text, std::optional<std::string>&, Text);
template Option& Options::value(Text, Text, std::optional<int>&, Text);
template Option& Options::value(Text, Text, std::optional<double>&, Text);
template Option& Options::value(Text, Text, std::vector<std::string>&, Text);

Option& Options::argument(const std::string& placeholder, std::string& target,
                          const std::string& help) {
  return value("", placeholder, target, help).required().input();
}

Option& Options::argument(const std::string& placeholder, std::vector<std::string>& target,
                          const std::string& help) {
  return value("", placeholder, target, help).required().input();
}

Option& Options::flag(const std::string& name, bool& target, const std::string& help) {
  return custom(name, "", [&target](const std::string&) { target = true; }, help);
}

bool Options::given(const std::string& name) const {
  return std::ranges::any_of(
      options_, [&](const Option& option) { return option.name == name && !option.given.empty(); });
}

std::vector<std::string> split_list(const std::string& text) {
  std::vector<std::string> words;
  split_cells(text, ',', words);
  return words;
}

double parse_number(const std::string& text) {
  if (const auto value = to_number(text)) return *value;
  throw UsageError("expected a number, such as 2 or 1.5");
}

double parse_fraction(const std::string& text) {
  const std::size_t slash = text.find('/');
  const auto above = to_number(std::string_view(text).substr(0, slash));
  const auto below = slash == std::string::npos ? 1.0 : to_number(text.substr(slash + 1));
  if (!above || !below || !std::isfinite(*above / *below))
    throw UsageError("expected a rate, such as 25, 29.97 or 30000/1001");
  return *above / *below;
}

double parse_seconds(const std::string& text) {
  double seconds = 0;
  std::string_view rest = text;
  for (int field = 0; field < 3; ++field) {
    const std::size_t colon = rest.find(':');
    const auto value = rest == text && colon == std::string_view::npos
                           ? to_scaled(rest, {{'s', 1}, {'m', 60}, {'h', 3600}, {'d', 86400}})
                           : to_number(rest.substr(0, colon));
    if (!value || *value < 0 || *value > 1e9 || (field > 0 && *value >= 60)) break;
    seconds = 60 * seconds + *value;
    if (colon == std::string_view::npos) return seconds;
    rest.remove_prefix(colon + 1);
  }
  throw UsageError("expected a time, such as 2.5, 90s, 10m, 2h or 1:30");
}

double parse_bits_per_second(const std::string& text) {
  const auto value = to_scaled(text, {{'k', 1e3}, {'K', 1e3}, {'M', 1e6}, {'m', 1e6}});
  if (!value || *value <= 0 || *value > 1e12) {
    throw UsageError("expected bits a second, such as 300k or 1.5M");
  }
  return *value;
}

std::pair<int, int> parse_size(const std::string& text) {
  const auto side = [](const std::string& digits) {
    const auto value = to_number(digits);
    if (!value || *value != std::floor(*value) || *value < 1 || *value > max_picture_side) {
      throw UsageError(
          fmt::format("expected a size such as 640x360, of at most {0}x{0}", max_picture_side));
    }
    return static_cast<int>(*value);
  };
  const std::size_t cross = std::min(text.find_first_of("xX"), text.size());
  return {side(text.substr(0, cross)), side(text.substr(std::min(cross + 1, text.size())))};
}

}  // namespace kdt::cli
