#include "cli/help.h"

#include <algorithm>
#include <numeric>
#include <sstream>
#include <utility>

#include <fmt/format.h>

#include "cli/command.h"

namespace kdt::cli {
namespace {

constexpr std::size_t page_width = 80;
constexpr std::size_t help_column = 26;

/// Breaks text that starts at `indent` between words. Its own line breaks stay.
std::string wrap(const std::string& text, std::size_t indent) {
  std::string page;
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) {
    if (!page.empty()) page.append(indent, ' ');
    std::istringstream words(line);
    std::size_t column = indent;
    for (std::string word; words >> word; column += word.size()) {
      if (column > indent && column + 1 + word.size() > page_width) {
        page.append("\n").append(indent, ' ');
        column = indent;
      } else if (column > indent) {
        page += ' ';
        ++column;
      }
      page += word;
    }
    page += '\n';
  }
  return page;
}

std::string entry(const std::string& heading, const std::string& text, std::size_t column) {
  std::string line = "  " + heading;
  if (line.size() + 2 > column) {
    line.append("\n").append(column, ' ');
  } else {
    line.resize(column, ' ');
  }
  return line + wrap(text, column);
}

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const std::size_t best =
          std::min({row[j] + 1, row[j - 1] + 1, diagonal + (letter != b[j - 1])});
      diagonal = std::exchange(row[j], best);
    }
  }
  return row.back();
}

}  // namespace

std::string synopsis(std::string_view command, const Options& options) {
  std::string text = fmt::format("kdt {}", command);
  for (const Option& option : options.all()) {
    if (option.name.empty()) {
      text += option.is_required ? " " + option.placeholder : " [" + option.placeholder + "]";
    } else if (option.is_required) {
      const std::string name = option.letter ? std::string(1, option.letter) : "-" + option.name;
      text += fmt::format(" -{} {}", name, option.placeholder);
    }
  }
  return text + " [options]";
}

std::string option_heading(const Option& option) {
  if (option.name.empty()) return option.placeholder;
  std::string text = option.letter ? fmt::format("-{}, ", option.letter) : "";
  text += "--" + option.name;
  return option.placeholder.empty() ? text : text + " " + option.placeholder;
}

std::string option_text(const Option& option) {
  std::vector<std::string> notes;
  if (!option.choices.empty()) notes.push_back(fmt::to_string(fmt::join(option.choices, ", ")));
  if (!option.default_text.empty() && !option.is_required) {
    notes.push_back("default: " + option.default_text);
  }
  return notes.empty() ? option.help : fmt::format("{} ({})", option.help, fmt::join(notes, "; "));
}

std::string program_help() {
  std::string page =
      "Usage: kdt COMMAND [arguments] [options]\n\n"
      "Video coding and conflict analysis for fixed traffic cameras.\n";
  std::string_view group;
  for (const CommandEntry& command : command_table()) {
    if (std::exchange(group, command.group) != command.group) page += fmt::format("\n{}:\n", group);
    page += entry(std::string(command.name), std::string(command.summary), 14);
  }
  return page +
         "\n'kdt COMMAND --help' gives a command's options, with examples.\n"
         "'kdt --version' gives the version.\n";
}

std::string command_help(std::string_view command, const Options& options) {
  std::string page =
      fmt::format("Usage: {}\n\n{}\n", synopsis(command, options), wrap(options.description(), 0));
  for (const Option& option : options.all()) {
    page += entry(option_heading(option), option_text(option), help_column);
  }
  if (!options.examples().empty()) page += "\nExamples:\n";
  for (const Example& example : options.examples()) {
    page += fmt::format("  {}    {}\n", wrap(example.purpose, 2), example.command);
  }
  return page;
}

std::string suggestion(std::string_view typed, const std::vector<std::string>& words) {
  const auto distance = [&](const std::string& word) {
    return typed.size() > 3 && word.starts_with(typed) ? 1 : edit_distance(typed, word);
  };
  const auto nearest = std::ranges::min_element(words, {}, distance);
  if (nearest == words.end() || distance(*nearest) > 2) return {};
  return fmt::format("; did you mean {}?", *nearest);
}

}  // namespace kdt::cli
