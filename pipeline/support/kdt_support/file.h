#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace kdt {

/// The system's words for an errno value, starting in lower case.
std::string system_error_text(int error_number);

/// In lower case and with its dot; empty if the name has none.
std::string extension_of(const std::string& name);

/// A file, pipe or standard input ("-"), read without a buffer so that large reads are not copied.
class InputFile {
 public:
  /// Throws Error if it cannot be opened.
  explicit InputFile(const std::string& path);
  ~InputFile();
  InputFile(const InputFile&) = delete;
  InputFile& operator=(const InputFile&) = delete;

  /// What messages call it.
  const std::string& name() const { return name_; }
  /// Nothing for a pipe.
  std::optional<std::int64_t> size() const;
  std::int64_t position() const { return position_; }

  /// The next `bytes` bytes, or all that are left, without using them up.
  std::string_view peek(std::size_t bytes);
  /// Reads what is ready, and at least one byte unless the file has ended.
  std::size_t read_some(std::span<std::uint8_t> into);
  /// Fills `into`, unless the file ends first.
  std::size_t read(std::span<std::uint8_t> into);
  bool seek(std::int64_t position);

 private:
  std::size_t read_descriptor(void* into, std::size_t bytes);

  std::string name_;
  int descriptor_;
  std::int64_t position_ = 0;
  std::string peeked_;
};

/// A file or standard output ("-"), written without a buffer. Failures throw Error.
class FileWriter {
 public:
  explicit FileWriter(const std::string& path);
  ~FileWriter();
  FileWriter(const FileWriter&) = delete;
  FileWriter& operator=(const FileWriter&) = delete;

  void write(std::span<const std::uint8_t> bytes);
  void write(std::string_view text);
  /// Some file systems report a full disk only here.
  void close();

 private:
  [[noreturn]] void fail() const;

  std::string name_;
  int descriptor_;
};

}  // namespace kdt
