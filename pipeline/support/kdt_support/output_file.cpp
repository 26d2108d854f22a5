#include "kdt_support/output_file.h"

#include <array>
#include <atomic>
#include <cerrno>
#include <filesystem>
#include <ostream>
#include <streambuf>

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "kdt_support/file.h"

namespace kdt {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view part_suffix = ".part";

/// The .part files in use, in a form that a signal handler can read.
std::array<std::atomic<const char*>, 64> open_parts{};

void replace_open_part(const char* from, const char* to) {
  for (auto& slot : open_parts) {
    const char* expected = from;
    if (slot.compare_exchange_strong(expected, to)) return;
  }
}

[[noreturn]] void cannot_write(const std::string& name, int error_number) {
  const std::string cause =
      error_number == ENOENT ? "its folder does not exist" : system_error_text(error_number);
  throw Error(fmt::format("{}: cannot write: {}", name, cause));
}

void refuse_input(const std::string& path, const std::vector<std::string>& inputs) {
  for (const std::string& input : inputs) {
    std::error_code ignored;
    if (fs::equivalent(path, input == "-" ? "/dev/stdin" : input, ignored)) {
      throw Error(
          fmt::format("{}: this is also an input, which is never replaced; choose another "
                      "name for the output",
                      path));
    }
  }
}

bool is_locked(const std::string& path) {
  const int descriptor = ::open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC);
  if (descriptor < 0) return false;
  const bool locked = ::flock(descriptor, LOCK_SH | LOCK_NB) != 0 && errno == EWOULDBLOCK;
  ::close(descriptor);
  return locked;
}

/// A killed run may have left the only copy of a recording, so it is moved aside.
void clear_old_part(const std::string& path, const OutputRules& rules) {
  std::error_code error;
  if (!fs::exists(fs::symlink_status(path, error))) return;
  refuse_input(path, rules.inputs);
  if (is_locked(path)) {
    throw Error(fmt::format("{}: this is being written already; choose another name for the output",
                            output_name(path)));
  }
  if (rules.replace || fs::file_size(path, error) == 0) {
    fs::remove(path, error);
    return;
  }
  std::string aside;
  int number = 0;
  do {
    aside = fmt::format("{}.{}", path, ++number);
  } while (fs::exists(aside, error));
  fs::rename(path, aside, error);
  if (!error && rules.warn) {
    rules.warn(fmt::format("{}: an earlier run left this unfinished; it is now {}", path, aside));
  }
}

}  // namespace

class OutputFile::Stream final : std::streambuf {
 public:
  explicit Stream(const std::string& path) : file_(path), stream_(this) {
    setp(buffer_.data(), buffer_.data() + buffer_.size());
    // The stream then passes on the Error that the file throws.
    stream_.exceptions(std::ios::badbit);
  }

  std::ostream& stream() { return stream_; }
  void close() {
    sync();
    file_.close();
  }

  int sync() override {
    file_.write(std::string_view(pbase(), pptr()));
    setp(pbase(), epptr());
    return 0;
  }

 private:
  int_type overflow(int_type character) override {
    sync();
    return character == traits_type::eof() ? 0 : sputc(traits_type::to_char_type(character));
  }

  FileWriter file_;
  std::array<char, 65536> buffer_{};
  std::ostream stream_;
};

OutputFile::OutputFile(std::string name, const OutputRules& rules)
    : name_(std::move(name)), path_(name_) {
  if (name_.empty()) throw UsageError("an output's name is empty");
  // These stand for a descriptor, even when it leads to an ordinary file.
  if (name_ == "-" || name_ == "/dev/stdout" || name_ == "/dev/stderr" ||
      name_.starts_with("/dev/fd/"))
    return;
  std::error_code error;
  const fs::file_status status = fs::status(name_, error);
  if (fs::is_directory(status)) {
    throw Error(fmt::format("{}: this is a folder; name a file in it", name_));
  }
  if (fs::is_other(status)) return;
  target_ = name_;
  if (fs::exists(status)) {
    refuse_input(name_, rules.inputs);
    if (!rules.replace) {
      throw Error(fmt::format("{}: the file exists; add --force to replace it", name_));
    }
    if (fs::is_symlink(name_, error)) target_ = fs::canonical(name_);
  }
  create_part(rules);
}

void OutputFile::create_part(const OutputRules& rules) {
  path_ = target_ + std::string(part_suffix);
  clear_old_part(path_, rules);
  lock_ = ::open(path_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (lock_ < 0) cannot_write(name_, errno);
  // Without locks, as on some network file systems, only the check for a second writer is lost.
  ::flock(lock_, LOCK_EX | LOCK_NB);
  replace_open_part(nullptr, path_.c_str());
}

OutputFile::~OutputFile() {
  if (lock_ < 0) return;
  replace_open_part(path_.c_str(), nullptr);
  std::error_code ignored;
  if (!keep_ || fs::file_size(path_, ignored) == 0) ::unlink(path_.c_str());
  ::close(lock_);
}

std::ostream& OutputFile::stream() {
  if (!stream_) stream_ = std::make_unique<Stream>(path_);
  return stream_->stream();
}

void OutputFile::flush() {
  if (stream_) stream_->sync();
}

void OutputFile::commit() {
  if (stream_) stream_->close();
  if (lock_ < 0) return;
  struct stat replaced{};
  if (::stat(target_.c_str(), &replaced) == 0) {
    ::fchmod(lock_, replaced.st_mode & 0777);
    // The old file must not go before the new one is on the disk.
    if (::fsync(lock_) != 0 && errno != EINVAL) cannot_write(name_, errno);
  }
  if (::rename(path_.c_str(), target_.c_str()) != 0) cannot_write(name_, errno);
  replace_open_part(path_.c_str(), nullptr);
  ::close(lock_);
  lock_ = -1;
  path_ = target_;
}

std::string output_name(const std::string& path) {
  if (path == "-") return "standard output";
  return path.ends_with(part_suffix) ? path.substr(0, path.size() - part_suffix.size()) : path;
}

void remove_empty_part_files() {
  for (const auto& slot : open_parts) {
    struct stat status{};
    const char* path = slot.load();
    if (path && ::stat(path, &status) == 0 && status.st_size == 0) ::unlink(path);
  }
}

}  // namespace kdt
