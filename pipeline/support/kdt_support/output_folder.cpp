#include "kdt_support/output_folder.h"

#include <filesystem>

#include <fmt/core.h>

#include "kdt_support/file.h"

namespace kdt {
namespace {

namespace fs = std::filesystem;

void check(const std::string& name, const std::error_code& error) {
  if (error)
    throw Error(fmt::format("{}: cannot write: {}", name, system_error_text(error.value())));
}

void refuse_inputs_in(const std::string& folder, const std::vector<std::string>& inputs) {
  std::error_code ignored;
  const std::string inside = (fs::weakly_canonical(fs::absolute(folder), ignored) / "").string();
  for (const std::string& input : inputs) {
    if (!fs::canonical(input, ignored).string().starts_with(inside)) continue;
    throw Error(fmt::format("{}: it holds the input {}; choose another name for the output", folder,
                            input));
  }
}

}  // namespace

OutputFolder::OutputFolder(std::string name, const std::string& marker, const OutputRules& rules)
    : name_(std::move(name)), part_(name_ + ".part") {
  refuse_inputs_in(name_, rules.inputs);
  refuse_inputs_in(part_, rules.inputs);
  std::error_code error;
  if (fs::exists(name_, error)) {
    if (!fs::exists(fs::path(name_) / marker, error)) {
      throw Error(fmt::format(
          "{}: this exists and kdt did not make it; choose another name for the output", name_));
    }
    if (!rules.replace)
      throw Error(fmt::format("{}: the folder exists; add --force to replace it", name_));
  }
  fs::remove_all(part_, error);
  fs::create_directory(part_, error);
  check(name_, error);
}

OutputFolder::~OutputFolder() {
  std::error_code ignored;
  if (!part_.empty()) fs::remove_all(part_, ignored);
}

std::string OutputFolder::path_of(const std::string& file) const { return fs::path(part_) / file; }

std::string OutputFolder::link_to(const std::string& file) const {
  return fs::path(name_).filename() / file;
}

void OutputFolder::commit() {
  if (part_.empty()) return;
  std::error_code error;
  fs::remove_all(name_, error);
  fs::rename(part_, name_, error);
  check(name_, error);
  part_.clear();
}

}  // namespace kdt
