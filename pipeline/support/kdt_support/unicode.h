#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace kdt {

bool is_utf8(std::string_view text);
std::string from_windows_1252(std::string_view text);
/// For names, which may be any bytes: those that are not UTF-8 are read as Windows-1252.
std::string as_utf8(std::string_view text);

/// Converts UTF-16 to UTF-8, a chunk of whole code units at a time.
class Utf16Decoder {
 public:
  /// By the byte order mark, or else by the zeros in the first characters.
  static std::optional<Utf16Decoder> detect(std::string_view start);
  void decode(std::string_view bytes, std::string& utf8);

 private:
  explicit Utf16Decoder(bool big_endian) : big_endian_(big_endian) {}

  bool big_endian_;
  char32_t high_surrogate_ = 0;
};

}  // namespace kdt
