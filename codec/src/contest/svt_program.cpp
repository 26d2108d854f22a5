#include "contest/svt_program.h"

#include <algorithm>
#include <fstream>

#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include "media/ffmpeg_writer.h"

namespace kdt::contest {
namespace {

constexpr const char* program = "SvtAv1EncApp";

/// Returns whether it ran and succeeded. All that it prints goes to the log.
bool run(std::vector<std::string> words, const std::string& log) {
  words.insert(words.begin(), program);
  std::vector<char*> arguments(words.size() + 1);
  std::ranges::transform(words, arguments.begin(), [](std::string& word) { return word.data(); });
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, log.c_str(),
                                   O_WRONLY | O_CREAT | O_TRUNC, S_IRUSR | S_IWUSR);
  posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
  pid_t child = 0;
  const int failure = posix_spawnp(&child, program, &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  int status = 1;
  while (failure == 0 && waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  return status == 0;
}

std::string first_line_with(const std::string& path, std::string_view word) {
  std::ifstream file(path);
  std::string line;
  while (std::getline(file, line) && line.find(word) == std::string::npos) {
  }
  return line;
}

}  // namespace

Contender svt_program(const std::string& name, bool low_delay, const std::string& folder) {
  Contender contender{.name = name, .missing = fmt::format("{} is not on the PATH", program)};
  const std::string log = folder + "/svt.log";
  if (!run({"--version"}, log)) return contender;
  std::vector<std::string> options{
      "--preset", low_delay ? "8" : "4", "--keyint", "250", "--tune", "1", "--lp", "1"};
  if (low_delay) options.insert(options.end(), {"--pred-struct", "1"});
  contender.settings =
      fmt::format("{} {} --crf Q", first_line_with(log, "SVT-AV1"), fmt::join(options, " "));
  contender.encode = [options, log](const RawClip& clip, double level, const std::string& path) {
    const std::string stream = path + ".ivf";
    std::vector<std::string> words = options;
    words.insert(words.end(), {"--crf", fmt::format("{}", level), "-i", clip.path, "-b", stream});
    if (!run(words, log))
      throw Error(fmt::format("{} failed: {}", program, first_line_with(log, "rror")));
    copy_into_matroska(stream, path, clip.source.format());
  };
  return contender;
}

}  // namespace kdt::contest
