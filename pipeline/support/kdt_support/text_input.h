#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

namespace kdt {

inline constexpr std::size_t max_line_bytes = std::size_t{1} << 20;

/// Streams a text file, or standard input for "-", as UTF-8. The file may be gzipped, and in UTF-8
/// or UTF-16 with or without a byte order mark. Failures throw Error with the file's name.
class TextInput {
 public:
  explicit TextInput(const std::string& path);
  TextInput(TextInput&&) noexcept;
  TextInput& operator=(TextInput&&) noexcept;
  ~TextInput();

  const std::string& name() const;
  /// The next `bytes` bytes, or all that are left, without using them up.
  std::string_view peek(std::size_t bytes);
  /// The next piece of the text, valid until the next call. Empty at the end.
  std::string_view read();
  /// The rest of the text. Throws if it is longer than the limit.
  std::string read_all(std::size_t max_bytes);
  /// The next line without its LF, CRLF or CR; false at the end. A line that is not valid UTF-8 is
  /// taken for Windows-1252. Throws if it is longer than max_line_bytes.
  bool read_line(std::string& line);
  /// The number, from 1, of the line that read_line() gave last.
  std::int64_t line_number() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace kdt
