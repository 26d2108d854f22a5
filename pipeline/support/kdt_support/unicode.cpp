#include "kdt_support/unicode.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <utility>

namespace kdt {
namespace {

constexpr char32_t replacement = 0xfffd;

bool is_surrogate(char32_t code) { return code >= 0xd800 && code <= 0xdfff; }

int continuation_bytes(char32_t code) {
  return (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
}

void append_utf8(char32_t code, std::string& text) {
  const int more = continuation_bytes(code);
  constexpr std::array<char32_t, 4> lead{0, 0xc0, 0xe0, 0xf0};
  text += static_cast<char>(lead[more] | code >> (6 * more));
  for (int i = more - 1; i >= 0; --i) text += static_cast<char>(0x80 | (code >> (6 * i) & 0x3f));
}

/// The bytes of the text's first character, or 0 if that is not UTF-8.
std::size_t character_bytes(std::string_view text) {
  const auto lead = static_cast<std::uint8_t>(text[0]);
  if (lead < 0x80) return 1;
  const int more = std::countl_one(lead) - 1;
  if (more < 1 || more > 3 || more >= std::ssize(text)) return 0;
  char32_t code = lead & (0x3f >> more);
  for (int i = 1; i <= more; ++i) {
    const auto byte = static_cast<std::uint8_t>(text[i]);
    if ((byte & 0xc0) != 0x80) return 0;
    code = code << 6 | (byte & 0x3f);
  }
  return continuation_bytes(code) != more || is_surrogate(code) || code > 0x10ffff ? 0 : more + 1;
}

}  // namespace

bool is_utf8(std::string_view text) {
  while (!text.empty()) {
    const std::size_t bytes = character_bytes(text);
    if (bytes == 0) return false;
    text.remove_prefix(bytes);
  }
  return true;
}

std::string as_utf8(std::string_view text) {
  if (is_utf8(text)) return std::string(text);
  std::string utf8;
  while (!text.empty()) {
    const std::size_t bytes = character_bytes(text);
    utf8 += bytes > 0 ? std::string(text.substr(0, bytes)) : from_windows_1252(text.substr(0, 1));
    text.remove_prefix(std::max<std::size_t>(bytes, 1));
  }
  return utf8;
}

std::string from_windows_1252(std::string_view text) {
  // The characters from 0x80 to 0x9f. All others are those of Latin-1.
  constexpr std::u32string_view specials =
      U"€\ufffd‚ƒ„…†‡ˆ‰Š‹Œ\ufffdŽ\ufffd\ufffd‘’“”•–—˜™š›œ\ufffdžŸ";
  static_assert(specials.size() == 32);
  std::string utf8;
  for (const char character : text) {
    const auto byte = static_cast<std::uint8_t>(character);
    append_utf8(byte >= 0x80 && byte < 0xa0 ? specials[byte - 0x80] : byte, utf8);
  }
  return utf8;
}

std::optional<Utf16Decoder> Utf16Decoder::detect(std::string_view start) {
  if (start.starts_with("\xff\xfe")) return Utf16Decoder(false);
  if (start.starts_with("\xfe\xff")) return Utf16Decoder(true);
  if (start.size() < 4) return std::nullopt;
  if (start[0] && !start[1] && start[2] && !start[3]) return Utf16Decoder(false);
  if (!start[0] && start[1] && !start[2] && start[3]) return Utf16Decoder(true);
  return std::nullopt;
}

void Utf16Decoder::decode(std::string_view bytes, std::string& utf8) {
  for (std::size_t at = 0; at + 1 < bytes.size(); at += 2) {
    const char32_t unit = static_cast<std::uint8_t>(bytes[at + !big_endian_]) << 8 |
                          static_cast<std::uint8_t>(bytes[at + big_endian_]);
    const char32_t high = std::exchange(high_surrogate_, 0);
    if (high && is_surrogate(unit) && unit >= 0xdc00) {
      append_utf8(0x10000 + ((high - 0xd800) << 10) + (unit - 0xdc00), utf8);
      continue;
    }
    if (high) append_utf8(replacement, utf8);
    if (is_surrogate(unit) && unit < 0xdc00) {
      high_surrogate_ = unit;
    } else {
      append_utf8(is_surrogate(unit) ? replacement : unit, utf8);
    }
  }
}

}  // namespace kdt
