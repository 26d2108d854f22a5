#pragma once

#include <deque>
#include <functional>
#include <limits>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace kdt::cli {

/// One option or positional argument of a command.
struct Option {
  Option& required() {
    is_required = true;
    return *this;
  }
  /// The inclusive limits of a number.
  Option& range(double low, double high) {
    minimum = low;
    maximum = high;
    return *this;
  }
  /// Lets it be given more than once.
  Option& repeated() {
    repeats = true;
    return *this;
  }
  /// Marks the value as a file that is read, which no output may replace. Positional arguments
  /// are marked already.
  Option& input() {
    is_input = true;
    return *this;
  }

  /// Lets a number be written as a time, such as 90s or 1:30.
  Option& time();
  /// Lets a number be written as a fraction, such as 30000/1001.
  Option& rate();
  /// Marks the value as a table that is written: as CSV, or in the formats of these extensions.
  Option& table(std::vector<std::string> other_extensions = {}) {
    table_extensions = std::move(other_extensions);
    return *this;
  }
  bool is_output() const { return !is_input && placeholder.starts_with("FILE"); }

  /// Without dashes. Empty for a positional argument.
  std::string name;
  char letter = 0;
  /// What the help calls the value. Empty for a flag.
  std::string placeholder;
  std::string help;
  std::string default_text;
  std::vector<std::string> choices;
  double minimum = std::numeric_limits<double>::lowest();
  double maximum = std::numeric_limits<double>::max();
  bool is_required = false;
  bool is_input = false;
  bool repeats = false;
  std::optional<std::vector<std::string>> table_extensions;
  /// Turns the value into a plain number, if it may be written in another way.
  double (*parse_as_number)(const std::string&) = nullptr;
  /// The values that the command line gave.
  std::vector<std::string> given;
  std::function<void(const std::string& value)> store;
};

struct Example {
  std::string purpose;
  std::string command;
};

/// What a command accepts. The parser, the help, the man page and the completion all work from it.
/// A name is "crf", or "output,o" with a letter. A target's present value is shown as the default.
class Options {
 public:
  void describe(std::string text) { description_ = std::move(text); }
  void example(std::string purpose, std::string command);

  Option& argument(const std::string& placeholder, std::string& target, const std::string& help);
  /// One or more.
  Option& argument(const std::string& placeholder, std::vector<std::string>& target,
                   const std::string& help);
  Option& flag(const std::string& name, bool& target, const std::string& help);

  /// T is std::string, int or double, or a std::optional of one of them. An option with a
  /// std::vector<std::string> may be repeated.
  template <class T>
  Option& value(const std::string& name, const std::string& placeholder, T& target,
                const std::string& help);

  /// `store` throws UsageError to say what it expected; the option and value are put in front.
  Option& custom(const std::string& name, const std::string& placeholder,
                 std::function<void(const std::string&)> store, const std::string& help);

  template <class T>
  Option& choice(const std::string& name, T& target,
                 const std::vector<std::pair<std::string, std::type_identity_t<T>>>& choices,
                 const std::string& help) {
    const auto store = [&target, choices](const std::string& text) {
      for (const auto& [word, meaning] : choices) {
        if (word == text) target = meaning;
      }
    };
    Option& option = custom(name, "NAME", store, help);
    for (const auto& [word, meaning] : choices) {
      option.choices.push_back(word);
      if (meaning == target) option.default_text = word;
    }
    return option;
  }

  /// Stores the arguments in their targets. Throws UsageError.
  void parse(const std::vector<std::string>& arguments);
  bool given(const std::string& name) const;

  const std::string& description() const { return description_; }
  const std::vector<Example>& examples() const { return examples_; }
  const std::deque<Option>& all() const { return options_; }

 private:
  std::string description_;
  std::vector<Example> examples_;
  std::deque<Option> options_;
};

// Parsers for Options::custom. Each throws UsageError.

/// The words between commas, without the spaces around them. There is at least one.
std::vector<std::string> split_list(const std::string& text);
/// A finite number.
double parse_number(const std::string& text);
/// "25", "29.97" or "30000/1001".
double parse_fraction(const std::string& text);
/// "2.5", "90s", "10m", "2h", "1:30" or "1:02:03.5".
double parse_seconds(const std::string& text);
/// "300000", "300k" or "1.5M".
double parse_bits_per_second(const std::string& text);
/// "640x360", as width and height.
std::pair<int, int> parse_size(const std::string& text);

}  // namespace kdt::cli
