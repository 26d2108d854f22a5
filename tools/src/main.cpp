#include <algorithm>
#include <cstdlib>
#include <new>

#include <fmt/core.h>
#include <malloc.h>

#include "cli/command.h"
#include "cli/help.h"
#include "cli/manual.h"
#include "cli/signals.h"
#include "cli/terminal.h"

namespace kdt::cli {
namespace {

constexpr int exit_failed = 1;
constexpr int exit_wrong_usage = 2;

/// Lets each picture reuse the memory of an earlier one, instead of fresh pages from the kernel.
void keep_freed_memory() {
#ifdef __GLIBC__
  // NOLINTBEGIN(concurrency-mt-unsafe): no other thread has started.
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 64 << 20);
  // NOLINTEND(concurrency-mt-unsafe)
#endif
}

bool is_help(const std::string& word) { return word == "--help" || word == "-h"; }

const CommandEntry& find_command(const std::string& name) {
  std::vector<std::string> names;
  for (const CommandEntry& entry : command_table()) {
    if (entry.name == name) return entry;
    names.emplace_back(entry.name);
  }
  throw UsageError(fmt::format("there is no command {}{}\n'kdt --help' lists the commands.", name,
                               suggestion(name, names)));
}

void run_command(const CommandEntry& entry, const std::vector<std::string>& arguments) {
  const std::unique_ptr<Command> command = entry.make();
  Options options;
  CommonOptions common;
  command->declare(options);
  common.declare(options);
  if (std::any_of(arguments.begin(), std::ranges::find(arguments, "--"), is_help)) {
    show_result(command_help(entry.name, options));
    return;
  }
  try {
    options.parse(arguments);
    Context context(common, options);
    command->run(context);
    context.commit();
  } catch (const UsageError& error) {
    throw UsageError(
        fmt::format("{}\n'kdt {} --help' gives the options.", error.what(), entry.name));
  }
}

int run(const std::vector<std::string>& words) {
  note_addresses(words);
  if (words.empty()) {
    show_result(program_help(), false);
    return exit_wrong_usage;
  }
  if (words[0] == "--version") {
    show_result("kdt " KDT_VERSION "\n");
  } else if (words[0] == "--man-page") {
    show_result(man_page());
  } else if (words[0] == "--bash-completion") {
    show_result(bash_completion());
  } else if (words[0] == "help" && words.size() > 1) {
    run_command(find_command(words[1]), {"--help"});
  } else if (words[0] == "help" || is_help(words[0])) {
    show_result(program_help());
  } else {
    run_command(find_command(words[0]), {words.begin() + 1, words.end()});
  }
  return 0;
}

}  // namespace
}  // namespace kdt::cli

int main(int argc, char** argv) {
  using namespace kdt::cli;
  keep_freed_memory();
  // Newer versions of ONNX Runtime report their use over the network unless they are told not to.
  ::setenv("ORT_DISABLE_TELEMETRY", "1", 0);  // NOLINT(concurrency-mt-unsafe): no thread yet.
  install_signal_handlers();
  try {
    return run({argv + 1, argv + argc});
  } catch (const kdt::UsageError& error) {
    show_message("error", error.what());
    return exit_wrong_usage;
  } catch (const std::bad_alloc&) {
    show_message("error", "out of memory");
  } catch (const std::exception& error) {
    show_message("error", error.what());
  }
  return exit_failed;
}
