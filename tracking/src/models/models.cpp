#include "kdt/models.h"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <set>

#include <fmt/core.h>

#include "kdt_support/address.h"
#include "kdt_support/file.h"
#include "kdt_support/output_file.h"
#include "models/download.h"
#include "models/hub.h"
#include "traffic/network/onnx_file.h"

namespace kdt {
namespace {

namespace fs = std::filesystem;
using namespace models;

constexpr const char* extension = ".onnx";
constexpr const char* unknown_licence = "unknown";
/// Added to a model's path, it names the file that keeps what the hub said.
constexpr const char* licence_suffix = ".licence";

/// As the makers name their files. The first is recommended, since two cores can run it.
constexpr std::array yolox_names{"yolox_nano", "yolox_tiny", "yolox_s", "yolox_m"};
constexpr const char* yolox_release =
    "https://github.com/Megvii-BaseDetection/YOLOX/releases/download/0.1.1rc0/";
constexpr const char* yolox_licence = "Apache-2.0";

std::string environment(const char* name) {
  // NOLINTNEXTLINE(concurrency-mt-unsafe): nothing here changes the environment.
  const char* value = std::getenv(name);
  return value ? value : "";
}

bool is_installed(const fs::path& path) {
  std::error_code ignored;
  return fs::is_regular_file(path, ignored);
}

/// The model that is, or would be, at this place in the folder.
Model model_at(const fs::path& place) {
  const fs::path path = models_folder() / place;
  Model model{.name = place.has_parent_path() ? place : place.stem(),
              .installed = is_installed(path),
              .path = path};
  if (std::ranges::count(yolox_names, model.name) > 0) {
    model.licence = yolox_licence;
    model.recommended = model.name == yolox_names.front();
    model.address = yolox_release + place.string();
    return model;
  }
  if (is_hub_name(model.name)) model.address = hub_address(model.name);
  std::ifstream licence(model.path + licence_suffix);
  if (!std::getline(licence, model.licence)) model.licence = unknown_licence;
  return model;
}

/// Nothing unless it is installed or can be fetched.
std::optional<Model> find_model(const std::string& name) {
  const fs::path place = name.ends_with(extension) ? name : name + extension;
  if (place.is_absolute() || name.starts_with('.')) return std::nullopt;
  const Model model = model_at(place);
  return model.installed || !model.address.empty() ? std::optional(model) : std::nullopt;
}

/// Tells a model from an error page or a part of one.
bool is_whole_onnx(const std::string& path) {
  try {
    traffic::OnnxFile::read(path);
    return true;
  } catch (const Error&) {
    return false;
  }
}

void make_folder_for(const fs::path& path) {
  std::error_code error;
  fs::create_directories(path.parent_path(), error);
  if (error) {
    throw Error(fmt::format("{}: cannot write: {}; KDT_MODELS names another folder for models",
                            path.parent_path().string(), system_error_text(error.value())));
  }
}

}  // namespace

std::string models_folder() {
  if (std::string named = environment("KDT_MODELS"); !named.empty()) return named;
  // The XDG specification has a relative path ignored.
  fs::path cache = environment("XDG_CACHE_HOME");
  if (!cache.is_absolute()) {
    const fs::path home = environment("HOME");
    if (home.empty()) throw Error("there is no folder for models; set KDT_MODELS or HOME");
    cache = home / ".cache";
  }
  return cache / "kdt" / "models";
}

std::vector<Model> list_models() {
  std::vector<Model> all;
  all.reserve(yolox_names.size());
  for (const std::string name : yolox_names) all.push_back(model_at(name + extension));
  const fs::path folder = models_folder();
  std::set<fs::path> places;
  std::error_code error;
  fs::recursive_directory_iterator entry(folder, fs::directory_options::skip_permission_denied,
                                         error);
  for (; entry != end(entry); entry.increment(error)) {
    if (entry->path().extension() == extension && is_installed(entry->path()))
      places.insert(entry->path().lexically_relative(folder));
  }
  if (error && error != std::errc::no_such_file_or_directory)
    throw Error(fmt::format("{}: {}", folder.string(), system_error_text(error.value())));
  for (const fs::path& place : places) {
    Model model = model_at(place);
    if (std::ranges::count(yolox_names, model.name) == 0) all.push_back(std::move(model));
  }
  return all;
}

Model look_up_model(const std::string& name) {
  if (const auto model = find_model(name)) return *model;
  throw UsageError(
      fmt::format("{}: there is no such model; give a name from kdt model list, or "
                  "OWNER/REPO/FILE.onnx for a file on Hugging Face",
                  name));
}

std::string model_path(const std::string& name_or_file) {
  std::error_code ignored;
  const fs::file_status status = fs::status(name_or_file, ignored);
  // A file that cannot be looked at is left for its reader to explain.
  if (status.type() != fs::file_type::not_found && !fs::is_directory(status)) return name_or_file;
  const auto model = find_model(name_or_file);
  if (model && model->installed) return model->path;
  if (!model) {
    throw Error(fmt::format("{}: no such file, and no model of that name; see kdt model list",
                            name_or_file));
  }
  // Such a name may as well be a mistyped path.
  const char* how = is_hub_name(model->name) ? "if it is on Hugging Face, " : "";
  throw Error(
      fmt::format("{}: no such file, and the model is not installed; {}kdt model get {} "
                  "downloads it",
                  name_or_file, how, model->name));
}

Model fetch_model(Model model, const FetchOptions& options) {
  if (model.address.empty())
    throw Error(model.name + ": it was put in the models' folder by hand, and has no address");
  // Opened by the first bytes, so that a mistyped name leaves no folders.
  std::optional<OutputFile> file;
  const auto take = [&](std::string_view bytes) {
    if (!file) {
      make_folder_for(model.path);
      file.emplace(model.path, OutputRules{.replace = true});
    }
    file->stream() << bytes;
  };
  download(model.address, take, options);
  if (file) file->flush();
  if (!file || !is_whole_onnx(file->path())) {
    throw Error(fmt::format("{}: what the server sent is not a whole ONNX model",
                            hide_passwords(model.address)));
  }
  if (is_hub_name(model.name)) {
    model.licence = hub_licence(model.name, options).value_or(unknown_licence);
    OutputFile note(model.path + licence_suffix, {.replace = true});
    note.stream() << model.licence << '\n';
    note.commit();
  }
  file->commit();
  model.installed = true;
  return model;
}

}  // namespace kdt
