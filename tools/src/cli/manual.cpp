#include "cli/manual.h"

#include <fmt/format.h>

#include "cli/command.h"
#include "cli/help.h"

namespace kdt::cli {
namespace {

/// A line of text in which nothing is taken for a roff request.
std::string roff(std::string_view text) {
  std::string line = "\\&";
  for (const char character : text) {
    switch (character) {
      case '\\':
        line += "\\e";
        break;
      case '-':
        line += "\\-";
        break;
      case '\'':
        line += "\\(aq";
        break;
      case '\n':
        line += "\n\\&";
        break;
      default:
        line += character;
    }
  }
  return line + '\n';
}

std::string man_options(const Options& options) {
  std::string text;
  for (const Option& option : options.all()) {
    text += fmt::format(".TP\n.B\n{}{}", roff(option_heading(option)), roff(option_text(option)));
  }
  return text;
}

std::string man_command(const CommandEntry& entry) {
  Options options;
  const std::unique_ptr<Command> command = entry.make();
  command->declare(options);
  std::string text = fmt::format(".SS\n{}{}{}", roff(synopsis(entry.name, options)),
                                 roff(options.description()), man_options(options));
  for (const Example& example : options.examples()) {
    text +=
        fmt::format(".PP\n{}.RS\n.nf\n{}.fi\n.RE\n", roff(example.purpose), roff(example.command));
  }
  return text;
}

/// The branches of two `case` statements: a command's options, and what follows each of them.
void complete_command(const CommandEntry& entry, std::string& names, std::string& values) {
  Options options;
  CommonOptions common;
  const std::unique_ptr<Command> command = entry.make();
  command->declare(options);
  common.declare(options);
  std::vector<std::string> words;
  for (const Option& option : options.all()) {
    if (option.name.empty()) continue;
    words.push_back("--" + option.name);
    if (option.choices.empty()) continue;
    values += fmt::format("        '{} --{}') words='{}' ;;\n", entry.name, option.name,
                          fmt::join(option.choices, " "));
  }
  names += fmt::format("            {}) words='{}' ;;\n", entry.name, fmt::join(words, " "));
}

}  // namespace

std::string man_page() {
  std::string page =
      ".TH KDT 1 \"\" \"kdt " KDT_VERSION
      "\" \"User Commands\"\n.nh\n.ad l\n"
      ".SH NAME\nkdt \\- video coding and conflict analysis for fixed traffic cameras\n"
      ".SH SYNOPSIS\n.B kdt\n.I COMMAND\n[arguments] [options]\n"
      ".SH DESCRIPTION\n"
      "kdt compresses video with a moving mesh, finds near misses between road users, and "
      "measures\n"
      "quality. Results go to standard output, and messages to standard error. An output is "
      "written\n"
      "as NAME.part and renamed when it is whole. Ctrl\\-C finishes it properly; a second one "
      "aborts.\n"
      ".SH COMMANDS\n";
  for (const CommandEntry& entry : command_table()) page += man_command(entry);
  Options options;
  CommonOptions common;
  common.declare(options);
  return page + ".SH OPTIONS OF EVERY COMMAND\n" + man_options(options) +
         ".SH EXIT STATUS\n.TP\n0\nDone, with or without warnings.\n.TP\n1\nFailed.\n.TP\n2\nWrong "
         "usage.\n";
}

std::string bash_completion() {
  std::vector<std::string_view> commands;
  std::string names;
  std::string values;
  for (const CommandEntry& entry : command_table()) {
    commands.push_back(entry.name);
    complete_command(entry, names, values);
  }
  return fmt::format(
      R"(# Bash completion for kdt. Where there are no words to offer, the shell offers files.
_kdt() {{
    local current=${{COMP_WORDS[COMP_CWORD]}} words=
    case "${{COMP_WORDS[1]}} ${{COMP_WORDS[COMP_CWORD - 1]}}" in
{}    esac
    if [ "$COMP_CWORD" -eq 1 ]; then
        words='{} --help --version'
    elif [[ $current == -* ]]; then
        case ${{COMP_WORDS[1]}} in
{}        esac
    fi
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}}
complete -o default -F _kdt kdt
)",
      values, fmt::join(commands, " "), names);
}

}  // namespace kdt::cli
