#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace kdt {

/// Whether the name starts with rtsp://, rtsps://, http:// or https://.
bool is_camera_address(std::string_view name);

/// Whether it was meant as an address, though its scheme may be mistyped or missing, and no file
/// has that name.
bool is_meant_as_address(const std::string& name);

/// The address in the form that FFmpeg needs: its scheme in lower case, and any "#", "?" or "/"
/// escaped that can only be a part of the password. Throws Error if it has no host and port.
std::string spelled_address(std::string_view address);

/// The "host:port" of an address that is so spelled, or else the host alone.
std::string_view server_of(std::string_view address);

/// With their percent escapes undone.
struct AddressParts {
  std::string scheme;
  std::string user;
  std::string password;
  /// Without the brackets of an IPv6 address.
  std::string host;
  std::optional<int> port;
  /// With its first slash, if there is one.
  std::string path;
};

/// Of an address that is so spelled. Throws UsageError for a port above 65535.
AddressParts parts_of_address(std::string_view address);

/// The name with "***" in place of the user, password and query values, if it is meant as an
/// address.
std::string shown_name(const std::string& name);

/// The same for each address in a text. Where one ends can only be guessed, so shown_name() is
/// safer.
std::string hide_passwords(std::string_view text);

}  // namespace kdt
