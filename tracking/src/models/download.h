#pragma once

#include <string_view>

#include "kdt/models.h"

namespace kdt::models {

/// Hands the body at an HTTP or HTTPS address to `take`, piece by piece. Throws Error, which names
/// the address, if the server refuses or sends less than it announced.
void download(const std::string& address, const std::function<void(std::string_view)>& take,
              const FetchOptions& options);

}  // namespace kdt::models
