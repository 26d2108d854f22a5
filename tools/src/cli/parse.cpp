#include <algorithm>
#include <array>

#include <boost/program_options/options_description.hpp>
#include <boost/program_options/parsers.hpp>
#include <fmt/format.h>

#include "cli/help.h"
#include "cli/options.h"
#include "kdt/error.h"
#include "kdt_support/file.h"

namespace kdt::cli {
namespace {

namespace po = boost::program_options;

std::vector<po::option> tokenise(const std::deque<Option>& options,
                                 const std::vector<std::string>& arguments) {
  po::options_description known;
  std::vector<std::string> names;
  for (const Option& option : options) {
    if (option.name.empty()) continue;
    names.push_back("--" + option.name);
    const std::string spelling = option.letter ? option.name + ',' + option.letter : option.name;
    known.add_options()(spelling.c_str(), new po::untyped_value(option.placeholder.empty()));
  }
  // An abbreviation that works today would break when an option is added.
  constexpr int style = po::command_line_style::unix_style ^ po::command_line_style::allow_guessing;
  try {
    return po::command_line_parser(arguments).options(known).style(style).run().options;
  } catch (const po::unknown_option& error) {
    const std::string name = error.get_option_name();
    throw UsageError(fmt::format("there is no option {}{}", name, suggestion(name, names)));
  } catch (const po::error& error) {
    throw UsageError(error.what());
  }
}

void check_limits(const Option& option, const std::string& value) {
  if (!option.choices.empty() && std::ranges::count(option.choices, value) == 0) {
    throw UsageError(fmt::format("expected one of {}", fmt::join(option.choices, ", ")));
  }
  const Option unlimited;
  if (option.minimum == unlimited.minimum && option.maximum == unlimited.maximum) return;
  const double number = parse_number(value);
  if (number >= option.minimum && number <= option.maximum) return;
  throw UsageError(fmt::format("expected a number from {} to {}", option.minimum, option.maximum));
}

/// Plain text under such a name would be a file that nothing opens.
void check_table_name(const std::vector<std::string>& other_extensions, const std::string& name) {
  constexpr std::array misleading{".gz",  ".zip",  ".xls",     ".xlsx", ".ods", ".parquet",
                                  ".xml", ".json", ".geojson", ".trj",  ".htm", ".html",
                                  ".mp4", ".mkv",  ".y4m",     ".kdt"};
  const std::string extension = extension_of(name);
  if (std::ranges::count(misleading, extension) == 0 ||
      std::ranges::count(other_extensions, extension) > 0) {
    return;
  }
  throw UsageError(fmt::format("this table cannot be written as {}; end its name in .csv{}{}",
                               extension, other_extensions.empty() ? "" : ", ",
                               fmt::join(other_extensions, ", ")));
}

std::string label(const Option& option) {
  if (option.name.empty()) return option.placeholder;
  return option.letter ? fmt::format("-{}", option.letter) : "--" + option.name;
}

void store(Option& option, const std::string& value) {
  const bool takes_value = !option.placeholder.empty();
  if (takes_value && !option.repeats && !option.given.empty()) {
    throw UsageError(fmt::format("{} is given twice", label(option)));
  }
  if (takes_value && (value.empty() || (!option.name.empty() && value.starts_with("--")))) {
    throw UsageError(fmt::format("{} needs a value", label(option)));
  }
  option.given.push_back(value);
  try {
    const std::string plain =
        option.parse_as_number ? fmt::to_string(option.parse_as_number(value)) : value;
    if (option.table_extensions) check_table_name(*option.table_extensions, value);
    check_limits(option, plain);
    option.store(plain);
  } catch (const UsageError& error) {
    throw UsageError(fmt::format("{} {}: {}", label(option), value, error.what()));
  }
}

}  // namespace

void Options::parse(const std::vector<std::string>& arguments) {
  for (const po::option& token : tokenise(options_, arguments)) {
    const std::string value = token.value.empty() ? "" : token.value.front();
    const auto option = std::ranges::find_if(options_, [&](const Option& candidate) {
      const bool free = !candidate.name.empty() || candidate.given.empty() || candidate.repeats;
      return candidate.name == token.string_key && free;
    });
    if (option == options_.end()) {
      throw UsageError(fmt::format("one argument too many: {}", value));
    }
    store(*option, value);
  }
  for (const Option& option : options_) {
    if (!option.is_required || !option.given.empty()) continue;
    throw UsageError(fmt::format("{} is missing ({})", label(option), option.help));
  }
}

}  // namespace kdt::cli
