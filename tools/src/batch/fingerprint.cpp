#include "batch/fingerprint.h"

#include <filesystem>
#include <set>
#include <sstream>

#include <fmt/format.h>

namespace kdt::batch {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view options_mark = "options: ";
constexpr std::string_view option_file_mark = "option's file ";
constexpr std::string_view stamp_mark = " bytes, changed at ";

std::set<std::string> files_in(const fs::path& folder) {
  std::set<std::string> paths;
  std::error_code ignored;
  for (const auto& entry : fs::directory_iterator(folder, ignored)) paths.insert(entry.path());
  return paths;
}

std::string stamp_of_file(const std::string& path) {
  std::error_code missing;
  const auto bytes = fs::file_size(path, missing);
  if (missing) return {};
  return fmt::format("{}: {}{}{}\n", path, bytes, stamp_mark,
                     fs::last_write_time(path, missing).time_since_epoch().count());
}

/// What kdt conflicts reads beside a track file: SUMO's vehicle types, and levelX's descriptions.
std::string stamp_of_companions(const fs::path& tracks) {
  const std::string name = tracks.filename();
  std::string text;
  if (name.find(".xml") != std::string::npos) {
    for (const std::string& path : files_in(tracks.parent_path())) {
      if (path.ends_with(".rou.xml") || path.ends_with(".rou.xml.gz")) text += stamp_of_file(path);
    }
  }
  const std::string prefix = name.substr(0, name.rfind("tracks"));
  for (const char* end :
       {"tracksMeta.csv", "tracksMeta.csv.gz", "recordingMeta.csv", "recordingMeta.csv.gz"})
    text += stamp_of_file(tracks.parent_path() / (prefix + end));
  return text;
}

bool is_of_absent_file(std::string_view line) {
  if (line.find(stamp_mark) == std::string_view::npos) return false;
  if (line.starts_with(option_file_mark)) line.remove_prefix(option_file_mark.size());
  std::error_code ignored;
  return !fs::exists(line.substr(0, line.rfind(": ")), ignored);
}

std::vector<std::string> telling_lines(const std::string& fingerprint, bool ignore_options) {
  std::vector<std::string> lines;
  std::istringstream text(fingerprint);
  for (std::string line; std::getline(text, line);) {
    const bool of_options = line.starts_with(options_mark) || line.starts_with(option_file_mark);
    if (!(ignore_options && of_options) && !is_of_absent_file(line)) lines.push_back(line);
  }
  return lines;
}

}  // namespace

std::string stamp_of(const std::string& path) {
  std::string text = stamp_of_file(path);
  for (const std::string& file : files_in(path)) text += stamp_of_file(file);
  return text;
}

std::string fingerprint_of(const Job& job, const PassedOptions& options) {
  std::string text;
  for (const Input& input : job.inputs) text += fmt::format("start: {}\n", input.start_time);
  text += fmt::format("site: {}\n{}{}\n", job.site, options_mark,
                      fmt::join(options.for_job(job, ""), " "));
  for (const Input& input : job.inputs) text += stamp_of(input.path);
  text += stamp_of_file(job.scene);
  if (job.holds_tracks()) text += stamp_of_companions(job.inputs.front().path);
  for (const std::string& path : options.files_for(job)) {
    std::istringstream stamps(stamp_of(fs::absolute(path)));
    for (std::string line; std::getline(stamps, line);)
      text += fmt::format("{}{}\n", option_file_mark, line);
  }
  return text;
}

bool is_unchanged(const std::string& earlier, const std::string& present, bool ignore_options) {
  return telling_lines(earlier, ignore_options) == telling_lines(present, ignore_options);
}

}  // namespace kdt::batch
