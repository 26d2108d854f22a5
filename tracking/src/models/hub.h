#pragma once

/// Files on Hugging Face, or on the mirror that HF_ENDPOINT names.

#include "kdt/models.h"

namespace kdt::models {

/// Whether it has the form OWNER/REPO/path/file.onnx, and so stays inside the models' folder.
bool is_hub_name(const std::string& name);
std::string hub_address(const std::string& name);
/// Asks the hub. Nothing if it does not say.
std::optional<std::string> hub_licence(const std::string& name, const FetchOptions& options);

}  // namespace kdt::models
