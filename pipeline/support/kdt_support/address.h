#pragma once

#include <string>
#include <string_view>

namespace kdt {

/// Whether the name starts with rtsp://, rtsps://, http:// or https://.
bool is_camera_address(std::string_view name);

/// The text with "***" in place of the user, password and query values of each address in it.
std::string hide_passwords(std::string_view text);

}  // namespace kdt
