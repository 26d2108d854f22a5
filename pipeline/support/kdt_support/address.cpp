#include "kdt_support/address.h"

#include <algorithm>
#include <array>
#include <cctype>

namespace kdt {
namespace {

constexpr auto npos = std::string_view::npos;

std::string lower_case(std::string_view text) {
  std::string result(text);
  for (char& c : result) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  return result;
}

/// Cameras also take secrets as "?pwd=..." and, some, as "/user=admin_password=..." in the path.
std::string hide_values(std::string_view path) {
  std::string result;
  while (true) {
    const std::size_t equals = path.find('=');
    if (equals == npos) return result.append(path);
    result.append(path.substr(0, equals + 1)).append("***");
    const std::size_t next = path.find('&', equals);
    if (next == npos) return result;
    path.remove_prefix(next);
  }
}

}  // namespace

bool is_camera_address(std::string_view name) {
  constexpr std::array schemes{"rtsp://", "rtsps://", "http://", "https://"};
  const std::string start = lower_case(name.substr(0, 8));
  return std::ranges::any_of(schemes,
                             [&](const char* scheme) { return start.starts_with(scheme); });
}

std::string hide_passwords(std::string_view text) {
  std::string result;
  for (std::size_t mark = text.find("://"); mark != npos; mark = text.find("://")) {
    result += text.substr(0, mark + 3);
    text.remove_prefix(mark + 3);
    // People type passwords unescaped, with slashes, spaces and at signs of their own.
    if (const std::size_t at = text.substr(0, text.find('\n')).rfind('@'); at != npos) {
      result += "***";
      text.remove_prefix(at);
    }
    const std::size_t end = std::min({text.find(": "), text.find_first_of(" \t\r\n"), text.size()});
    result += hide_values(text.substr(0, end));
    text.remove_prefix(end);
  }
  return result.append(text);
}

}  // namespace kdt
