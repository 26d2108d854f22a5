#include "support/process.h"

#include <chrono>
#include <csignal>
#include <cstdio>
#include <iterator>
#include <sstream>
#include <stdexcept>
#include <thread>

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

namespace kdt::test {

Process::Process(const Folder& folder, const Arguments& arguments, int channel) {
  const std::string out_path = logs_.write("out", "");
  const std::string err_path = logs_.write("err", "");
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, out_path.c_str(), O_WRONLY, 0);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, err_path.c_str(), O_WRONLY, 0);
  if (channel >= 0) {
    posix_spawn_file_actions_adddup2(&actions, channel, 3);
    posix_spawn_file_actions_adddup2(&actions, channel, 4);
  }
  posix_spawn_file_actions_addchdir_np(&actions, folder.path().c_str());
  Arguments copies = arguments;
  std::vector<char*> argv;
  for (std::string& argument : copies) argv.push_back(argument.data());
  argv.push_back(nullptr);
  const int error = posix_spawnp(&id_, argv[0], &actions, nullptr, argv.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) throw std::runtime_error("cannot run " + arguments[0]);
}

Process::~Process() {
  if (id_ == 0) return;
  signal(SIGKILL);
  ::waitpid(id_, nullptr, 0);
}

void Process::signal(int number) const {
  if (id_ != 0) ::kill(id_, number);
}

Outcome Process::wait() {
  int status = 0;
  ::waitpid(id_, &status, 0);
  id_ = 0;
  return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), out(), err()};
}

Outcome run(const Folder& folder, const Arguments& arguments) {
  return Process(folder, arguments).wait();
}

std::string kdt_program() { return KDT_PROGRAM; }

Outcome run_kdt(const Folder& folder, Arguments arguments) {
  arguments.insert(arguments.begin(), kdt_program());
  return run(folder, arguments);
}

std::string ffmpeg(const Folder& folder, Arguments arguments) {
  arguments.insert(arguments.begin(), {"ffmpeg", "-nostdin", "-v", "error", "-y"});
  Outcome outcome = run(folder, arguments);
  if (outcome.status != 0) throw std::runtime_error("ffmpeg failed: " + outcome.err);
  return std::move(outcome.out);
}

Arguments words(const std::string& line) {
  std::istringstream stream(line);
  return {std::istream_iterator<std::string>(stream), std::istream_iterator<std::string>()};
}

bool skipped_without(const std::string& program) {
  if (run(Folder(), {"sh", "-c", "command -v \"$0\"", program}).status == 0) return false;
  std::printf("SKIPPED: %s is not on the PATH\n", program.c_str());
  return true;
}

bool eventually(const std::function<bool()>& condition, double timeout_s) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::duration<double>(timeout_s);
  while (!condition()) {
    if (std::chrono::steady_clock::now() > deadline) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
  }
  return true;
}

}  // namespace kdt::test
