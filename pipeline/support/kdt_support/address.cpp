#include "kdt_support/address.h"

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <cstdint>
#include <filesystem>

#include <fmt/core.h>

#include "kdt/error.h"
#include "kdt_support/file.h"

namespace kdt {
namespace {

constexpr auto npos = std::string_view::npos;
/// Each of these ends the part that has the user, the password, the host and the port.
constexpr std::string_view server_ends = "/?#";
constexpr std::array<std::string_view, 4> schemes{"rtsps", "rtsp", "https", "http"};

std::string lower_case(std::string_view text) {
  std::string result(text);
  for (char& c : result) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  return result;
}

bool has(std::string_view text, char character) { return text.find(character) != npos; }

bool is_host_and_port(std::string_view server) {
  constexpr std::size_t port_digits = 5;
  const std::size_t colon = server.find(':', server.starts_with('[') ? server.find(']') : 0);
  if (colon == npos) return !server.empty();
  const std::string_view port = server.substr(colon + 1);
  return colon > 0 && !port.empty() && port.size() <= port_digits &&
         port.find_first_not_of("0123456789") == npos;
}

/// The length of "rtsp://", also of "rtps://", "rtsp:/" or "rtsp//"; 0 if there is no such thing.
std::size_t scheme_length(std::string_view name) {
  const std::string_view::iterator end =
      std::ranges::find_if_not(name, [](unsigned char c) { return std::isalpha(c) || c == ' '; });
  const std::string word = lower_case({name.begin(), end});
  const std::size_t length = std::min(name.find_first_not_of(":;/\\", word.size()), name.size());
  const std::string_view marks = name.substr(word.size(), length - word.size());
  if (marks == "://") return length;
  // "http/clip.mp4" is in a folder.
  return !marks.empty() && marks != "/" && std::ranges::count(schemes, word) > 0 ? length : 0;
}

/// Cameras also take secrets as "?pwd=..." and, some, as "/user=admin_password=..." in the path. A
/// password may have an "&" of its own, so only a well-known name is taken for the end of a value.
std::string hide_values(std::string_view path) {
  constexpr std::array<std::string_view, 9> names{
      "&user=",  "&usr=",     "&username=", "&pwd=",   "&password=",
      "&token=", "&channel=", "&subtype=",  "&stream="};
  const std::size_t equals = path.find('=');
  if (equals == npos) return std::string(path);
  std::string result = std::string(path.substr(0, equals + 1)) + "***";
  for (std::size_t at = path.find('&', equals); at != npos; at = path.find('&', at + 1)) {
    for (const std::string_view name : names) {
      if (path.substr(at).starts_with(name)) result.append(name).append("***");
    }
  }
  return result;
}

/// For all that follows an address's scheme.
std::string hide_secrets(std::string_view rest) {
  // People type passwords unescaped, with slashes, spaces and at signs of their own.
  if (const std::size_t at = rest.rfind('@'); at != npos) {
    const bool may_be_in_value = rest.find('=', rest.find_first_of("/?")) < at;
    return may_be_in_value ? "***" : "***" + hide_values(rest.substr(at));
  }
  // Without its at sign, a password stands where the port should. Punctuation is the sentence's.
  const std::string_view server = rest.substr(0, rest.find_first_of(server_ends));
  const std::string_view bare = server.substr(0, server.find_last_not_of("'\"),.:") + 1);
  return has(bare, ':') && !is_host_and_port(bare) ? "***" : hide_values(rest);
}

/// "user:password@host" or "host/path?name=value".
bool has_parts_of_address(const std::string& name) {
  if (name.find('=', name.find('?')) != npos) return true;
  const std::size_t at = name.rfind('@');
  if (at == npos || name.find(':') > at) return false;
  // Such as "08:30@north.mp4".
  constexpr std::array file_types{".mp4", ".mkv", ".mov", ".avi", ".ts",   ".dav",
                                  ".y4m", ".kdt", ".csv", ".txt", ".json", ".html"};
  return name.find('/', at) != npos || std::ranges::count(file_types, extension_of(name)) == 0;
}

std::string unescaped(std::string_view text) {
  std::string plain;
  for (; !text.empty(); text.remove_prefix(1)) {
    unsigned char byte = 0;
    const bool is_escape = text.size() > 2 && text[0] == '%' &&
                           std::from_chars(&text[1], &text[2] + 1, byte, 16).ptr == &text[2] + 1;
    plain += is_escape ? static_cast<char>(byte) : text[0];
    if (is_escape) text.remove_prefix(2);
  }
  return plain;
}

}  // namespace

bool is_camera_address(std::string_view name) {
  const std::size_t mark = name.find("://");
  return mark != npos && std::ranges::count(schemes, lower_case(name.substr(0, mark))) > 0;
}

bool is_meant_as_address(const std::string& name) {
  if (is_camera_address(name)) return true;
  std::error_code ignored;
  return (scheme_length(name) > 0 || has_parts_of_address(name)) &&
         !std::filesystem::exists(name, ignored);
}

std::string spelled_address(std::string_view address) {
  const std::size_t start = address.find("://") + 3;
  const std::string_view rest = address.substr(start);
  // The host follows the first at sign that makes sense of the rest.
  for (std::size_t from = 0; from != npos;) {
    const std::size_t end = std::min(rest.find_first_of(server_ends, from), rest.size());
    const std::size_t host = rest.substr(0, end).rfind('@') + 1;
    from = rest.find('@', end);
    if (!is_host_and_port(rest.substr(host, end - host)) || (from != npos && rest[end] == '#'))
      continue;
    std::string spelled = lower_case(address.substr(0, start));
    for (const char c : rest.substr(0, host))
      spelled += has(server_ends, c) ? fmt::format("%{:02X}", +c) : std::string(1, c);
    return spelled.append(rest.substr(host));
  }
  throw Error(fmt::format(
      "{}: it has no host, or its port is not a number; an at sign must follow any password",
      shown_name(std::string(address))));
}

std::string_view server_of(std::string_view address) {
  address.remove_prefix(address.find("://") + 3);
  address = address.substr(0, address.find_first_of(server_ends));
  return address.substr(address.rfind('@') + 1);
}

AddressParts parts_of_address(std::string_view address) {
  const std::size_t start = address.find("://") + 3;
  const std::string_view server = server_of(address);
  const auto host_start = static_cast<std::size_t>(server.data() - address.data());
  const std::string_view login = address.substr(start, std::max(host_start - start, 1UL) - 1);
  const std::size_t login_colon = std::min(login.find(':'), login.size());
  const bool has_brackets = server.starts_with('[');
  const std::size_t colon = server.find(':', has_brackets ? server.find(']') : 0);
  const std::string_view host = server.substr(0, colon);
  AddressParts parts{std::string(address.substr(0, start - 3)),
                     unescaped(login.substr(0, login_colon)),
                     unescaped(login.substr(std::min(login_colon + 1, login.size()))),
                     std::string(has_brackets ? host.substr(1, host.size() - 2) : host),
                     std::nullopt,
                     unescaped(address.substr(host_start + server.size()))};
  if (colon != npos) parts.port = std::stoi(std::string(server.substr(colon + 1)));
  if (parts.port > UINT16_MAX) throw UsageError("a port is a number up to 65535");
  return parts;
}

std::string shown_name(const std::string& name) {
  if (!is_meant_as_address(name)) return name;
  const std::size_t start = scheme_length(name);
  return name.substr(0, start) + hide_secrets(std::string_view(name).substr(start));
}

std::string hide_passwords(std::string_view text) {
  std::string result;
  for (std::size_t mark = text.find("://"); mark != npos; mark = text.find("://")) {
    result += text.substr(0, mark + 3);
    text.remove_prefix(mark + 3);
    const std::size_t at = text.substr(0, text.find('\n')).rfind('@');
    const std::size_t from = at == npos ? 0 : at;
    const std::size_t end =
        std::min({text.find(": ", from), text.find_first_of(" \t\r\n", from), text.size()});
    result += hide_secrets(text.substr(0, end));
    text.remove_prefix(end);
  }
  return result.append(text);
}

}  // namespace kdt
