#pragma once

/// The detectors' networks that are kept on this computer. Only fetch_model() uses the network.
///
///     kdt::Model model = kdt::look_up_model("yolox_nano");
///     if (!model.installed) model = kdt::fetch_model(model);
///     auto detector = kdt::make_network_detector(model.path, scene);

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "kdt/error.h"

namespace kdt {

struct Model {
  /// Such as "yolox_nano", or "OWNER/REPO/path/file.onnx" for a file on Hugging Face.
  std::string name;
  /// As its makers state it, or "unknown".
  std::string licence;
  bool installed = false;
  bool recommended = false;
  /// Where it is kept, once it is installed.
  std::string path;
  /// Where it is fetched from. Empty for a file that was put in the folder by hand.
  std::string address;
};

/// KDT_MODELS, or else kdt/models in the user's cache. It need not exist.
std::string models_folder();

/// The named models, and then all else that is installed.
std::vector<Model> list_models();

/// Throws UsageError if the name is neither listed nor that of a file on Hugging Face.
Model look_up_model(const std::string& name);

/// The file of that name if there is one, or else that of an installed model. Otherwise it throws
/// Error, which says how to get the model.
std::string model_path(const std::string& name_or_file);

struct FetchOptions {
  /// Told how many bytes have come, and how many there are if the server says so.
  std::function<void(std::int64_t bytes, std::optional<std::int64_t> total_bytes)> progress;
  /// Asked at least once a second. If it returns true, the download fails.
  std::function<bool()> should_stop;
};

/// Downloads the model, in place of any that is installed, and gives it with its licence. Throws
/// Error, and changes no model, unless a whole ONNX file arrives. The first call loads libcurl.
Model fetch_model(Model model, const FetchOptions& options = {});

}  // namespace kdt
