#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "cli/options.h"

namespace kdt::cli {

/// The list of commands.
std::string program_help();
std::string command_help(std::string_view command, const Options& options);

/// "kdt encode IN -o OUT.kdt [options]"
std::string synopsis(std::string_view command, const Options& options);
/// "-o, --output FILE"
std::string option_heading(const Option& option);
/// The option's help with its choices and default.
std::string option_text(const Option& option);

/// "; did you mean X?" if one of the words is close to the one typed, otherwise nothing.
std::string suggestion(std::string_view typed, const std::vector<std::string>& words);

}  // namespace kdt::cli
