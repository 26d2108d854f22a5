#include "kdt_support/file.h"

#include <algorithm>
#include <cctype>
#include <cerrno>
#include <cstring>
#include <filesystem>
#include <system_error>
#include <utility>

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include "kdt/error.h"
#include "kdt_support/address.h"
#include "kdt_support/output_file.h"

namespace kdt {
namespace {

[[noreturn]] void refuse_to_read(const std::string& path, int error_number) {
  const bool is_mistyped = is_meant_as_address(path) && !is_camera_address(path);
  throw Error(fmt::format(
      "{}: {}{}", path == "-" ? "standard input" : shown_name(path),
      system_error_text(error_number),
      is_mistyped ? "; a camera's address starts with rtsp://, rtsps://, http:// or https://"
                  : ""));
}

}  // namespace

std::string system_error_text(int error_number) {
  if (error_number == EPIPE) return "the program that was reading it has closed the pipe";
  std::string text = std::generic_category().message(error_number);
  text[0] = static_cast<char>(std::tolower(text[0]));
  return text;
}

std::string extension_of(const std::string& name) {
  std::string extension = std::filesystem::path(name).extension();
  for (char& letter : extension) letter = std::tolower(static_cast<unsigned char>(letter));
  return extension;
}

InputFile::InputFile(const std::string& path)
    : name_(path == "-" ? "standard input" : path),
      descriptor_(path == "-" ? ::dup(STDIN_FILENO) : ::open(path.c_str(), O_RDONLY | O_CLOEXEC)) {
  if (descriptor_ < 0) refuse_to_read(path, errno);
  struct stat status{};
  if (::fstat(descriptor_, &status) == 0 && S_ISDIR(status.st_mode)) {
    ::close(descriptor_);
    throw Error(fmt::format("{}: this is a folder; name a file in it", name_));
  }
}

InputFile::~InputFile() { ::close(descriptor_); }

std::optional<std::int64_t> InputFile::size() const {
  struct stat status{};
  if (::fstat(descriptor_, &status) != 0 || !S_ISREG(status.st_mode)) return std::nullopt;
  return status.st_size;
}

std::size_t InputFile::read_descriptor(void* into, std::size_t bytes) {
  while (true) {
    const ssize_t count = ::read(descriptor_, into, bytes);
    if (count >= 0) return count;
    if (errno != EINTR) {
      throw Error(fmt::format("{}: cannot read: {}", name_, system_error_text(errno)));
    }
  }
}

std::string_view InputFile::peek(std::size_t bytes) {
  while (peeked_.size() < bytes) {
    std::string more(bytes - peeked_.size(), '\0');
    const std::size_t count = read_descriptor(more.data(), more.size());
    if (count == 0) break;
    peeked_.append(more, 0, count);
  }
  return std::string_view(peeked_).substr(0, bytes);
}

std::size_t InputFile::read_some(std::span<std::uint8_t> into) {
  std::size_t count = std::min(into.size(), peeked_.size());
  if (count > 0) {
    std::memcpy(into.data(), peeked_.data(), count);
    peeked_.erase(0, count);
  } else {
    count = read_descriptor(into.data(), into.size());
  }
  position_ += static_cast<std::int64_t>(count);
  return count;
}

std::size_t InputFile::read(std::span<std::uint8_t> into) {
  std::size_t total = 0;
  while (total < into.size()) {
    const std::size_t count = read_some(into.subspan(total));
    if (count == 0) break;
    total += count;
  }
  return total;
}

bool InputFile::seek(std::int64_t position) {
  if (::lseek(descriptor_, position, SEEK_SET) < 0) return false;
  peeked_.clear();
  position_ = position;
  return true;
}

FileWriter::FileWriter(const std::string& path)
    : name_(output_name(path)),
      descriptor_(path == "-"
                      ? ::dup(STDOUT_FILENO)
                      : ::open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666)) {
  if (descriptor_ < 0) fail();
}

FileWriter::~FileWriter() {
  if (descriptor_ >= 0) ::close(descriptor_);
}

void FileWriter::fail() const {
  throw Error(fmt::format("{}: cannot write: {}", name_, system_error_text(errno)));
}

void FileWriter::write(std::span<const std::uint8_t> bytes) {
  while (!bytes.empty()) {
    const ssize_t count = ::write(descriptor_, bytes.data(), bytes.size());
    if (count < 0 && errno != EINTR) fail();
    if (count > 0) bytes = bytes.subspan(count);
  }
}

void FileWriter::write(std::string_view text) {
  write(std::span(reinterpret_cast<const std::uint8_t*>(text.data()), text.size()));
}

void FileWriter::close() {
  if (descriptor_ >= 0 && ::close(std::exchange(descriptor_, -1)) != 0) fail();
}

}  // namespace kdt
