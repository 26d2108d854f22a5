#include "batch/job_folder.h"

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <filesystem>
#include <fstream>
#include <sstream>

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "batch/fingerprint.h"
#include "kdt_support/file.h"
#include "kdt_support/output_file.h"

namespace kdt::batch {
namespace {

namespace fs = std::filesystem;

int open_for_writing(const std::string& path, int flags) {
  const int descriptor = ::open(path.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC | flags, 0666);
  if (descriptor < 0)
    throw Error(fmt::format("{}: cannot write: {}", path, system_error_text(errno)));
  return descriptor;
}

/// Runs this program again, and gives its wait status.
int run_kdt(std::vector<std::string> arguments, const std::string& log_path) {
  std::vector<char*> argv(arguments.size() + 1);
  std::ranges::transform(arguments, argv.begin(), [](std::string& text) { return text.data(); });
  const int log = open_for_writing(log_path, O_TRUNC);
  const pid_t parent = ::getpid();
  const pid_t child = ::fork();
  if (child == 0) {
    // Asked to stop, kdt would finish its files, and half a recording would pass for the whole. So
    // the child ignores such requests, and is killed when the batch ends.
    sigset_t requests;
    ::sigemptyset(&requests);
    ::sigaddset(&requests, SIGINT);
    ::sigaddset(&requests, SIGTERM);
    ::pthread_sigmask(SIG_BLOCK, &requests, nullptr);
    ::prctl(PR_SET_PDEATHSIG, SIGKILL);
    ::dup2(log, STDOUT_FILENO);
    ::dup2(log, STDERR_FILENO);
    if (::getppid() == parent) ::execv("/proc/self/exe", argv.data());
    ::_exit(127);
  }
  const int fork_error = errno;
  ::close(log);
  if (child < 0) throw Error("cannot start a process: " + system_error_text(fork_error));
  int status = 0;
  while (::waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  return status;
}

std::string cause_of_failure(int status, const std::string& log) {
  constexpr std::string_view prefix = "kdt: error: ";
  if (WIFSIGNALED(status)) return fmt::format("killed by signal {}", WTERMSIG(status));
  const std::size_t found = log.rfind(prefix);
  if (found == std::string::npos) return fmt::format("exit status {}", WEXITSTATUS(status));
  const std::string rest = log.substr(found + prefix.size());
  return rest.substr(0, rest.find('\n'));
}

}  // namespace

std::optional<std::string> contents_of(const std::string& path) {
  const std::ifstream file(path);
  if (!file) return std::nullopt;
  std::ostringstream text;
  text << file.rdbuf();
  return text.str();
}

void store(const std::string& path, const std::string& text) {
  OutputFile file(path, {.replace = true});
  file.stream() << text;
  file.commit();
}

void make_folder(const std::string& path) {
  std::error_code error;
  fs::create_directories(path, error);
  if (error)
    throw Error(fmt::format("{}: cannot write: {}", path, system_error_text(error.value())));
}

FileLock::FileLock(const std::string& path) : descriptor_(open_for_writing(path, 0)) {
  // On a file system without locks, shards still work: each has jobs of its own.
  ::flock(descriptor_, LOCK_EX);
}

FileLock::~FileLock() { ::close(descriptor_); }

JobFolder::JobFolder(const std::string& results, const Job& job, const PassedOptions& options)
    : folder_(fs::absolute(results) / "recordings" / job.name), job_(job), options_(options) {}

std::string JobFolder::name() const {
  const std::size_t more = job_.inputs.size() - 1;
  return more == 0 ? job_.name : fmt::format("{} and {} more", job_.name, more);
}

bool JobFolder::done(bool with_any_options) const {
  std::error_code ignored;
  const std::optional<std::string> analysed = contents_of(path_of("done.txt"));
  return analysed && is_unchanged(*analysed, fingerprint_of(job_, options_), with_any_options) &&
         fs::exists(study_path(), ignored);
}

std::optional<std::string> JobFolder::failure() const { return contents_of(path_of("failed.txt")); }

std::vector<std::string> JobFolder::command(int threads) const {
  const bool tracks = job_.holds_tracks();
  std::vector<std::string> words{"kdt", tracks ? "conflicts" : "overlay", "--force"};
  for (const Input& input : job_.inputs) {
    words.push_back(input.path);
    if (!input.start_time.empty() && !options_.value_of("start-time"))
      words.push_back("--start-time=" + input.start_time);
  }
  std::ranges::copy(options_.for_job(job_, folder_), std::back_inserter(words));
  const auto add = [&](const char* option, const std::string& value) {
    const std::string start = fmt::format("--{}=", option);
    const auto is_passed = [&](const std::string& word) { return word.starts_with(start); };
    if (!value.empty() && std::ranges::none_of(words, is_passed)) words.push_back(start + value);
  };
  add("threads", std::to_string(threads));
  add("scene", job_.scene);
  add("site", job_.site);
  add("report", path_of("study.html"));
  add(tracks ? "output" : "conflicts", path_of("conflicts.csv"));
  if (!tracks) add("tracks", path_of("tracks.csv"));
  return words;
}

bool JobFolder::run(int threads, bool again) const {
  make_folder(folder_);
  const FileLock lock(path_of("lock"));
  std::error_code error;
  fs::remove(path_of("failed.txt"), error);
  if (!again && done()) return false;
  // Results that cannot be made again stay, for when the file or the old options are back.
  for (const Input& input : job_.inputs) {
    if (fs::exists(input.path, error)) continue;
    store(path_of("failed.txt"), input.path + ": no such file or directory");
    return true;
  }
  fs::remove(path_of("done.txt"), error);
  // Taken first, so that a recording which is still growing is analysed again next time.
  const std::string analysed = fingerprint_of(job_, options_);
  const int status = run_kdt(command(threads), path_of("log.txt"));
  if (status == 0) {
    store(path_of("done.txt"), analysed);
  } else {
    store(path_of("failed.txt"),
          cause_of_failure(status, contents_of(path_of("log.txt")).value_or("")));
  }
  return true;
}

}  // namespace kdt::batch
