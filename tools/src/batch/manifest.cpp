#include "batch/manifest.h"

#include <algorithm>
#include <array>
#include <cctype>
#include <filesystem>
#include <map>

#include <fmt/core.h>

#include "kdt/clock.h"
#include "kdt/error.h"
#include "kdt_support/address.h"
#include "kdt_support/file.h"
#include "kdt_support/sheet_times.h"
#include "kdt_support/table_reader.h"

namespace kdt::batch {
namespace {

namespace fs = std::filesystem;

std::string safe_name(std::string text) {
  constexpr std::size_t longest = 180;
  std::ranges::replace_if(
      text, [](unsigned char c) { return c < 0x80 && !std::isalnum(c) && c != '-' && c != '.'; },
      '_');
  if (text.size() > longest) text.erase(0, text.size() - longest);
  // The cut may have fallen inside a character.
  const auto starts_name = [](unsigned char c) { return std::isalnum(c) || c >= 0xc0; };
  text.erase(text.begin(), std::ranges::find_if(text, starts_name));
  return text.empty() ? "recording" : text;
}

/// A manifest that was written on Windows has backslashes.
std::string resolve(const fs::path& folder, std::string path) {
  if (path.empty()) return path;
  std::error_code ignored;
  if (!fs::exists(folder / path, ignored)) std::ranges::replace(path, '\\', '/');
  return (folder / path).lexically_normal();
}

/// How one cell is meant may show only in a later one, so all rows are read first.
void settle_start_times(std::vector<Job>& jobs, const std::string& manifest,
                        const std::map<std::string, std::int64_t>& line_of_name) {
  std::vector<std::string> cells;
  cells.reserve(jobs.size());
  for (const Job& job : jobs) cells.push_back(job.inputs.front().start_time);
  const SheetTimes times(cells);
  for (Job& job : jobs) {
    std::string& text = job.inputs.front().start_time;
    if (text.empty()) continue;
    try {
      const ClockTime time = times.parse(text);
      if (!ClockTime::try_parse(text)) text = time.iso_text();
    } catch (const UsageError& error) {
      throw Error(fmt::format("{}: line {}: the start time \"{}\": {}", manifest,
                              line_of_name.at(job.name), text, error.what()));
    }
  }
}

}  // namespace

bool Job::holds_tracks() const {
  constexpr std::array extensions{".csv", ".tsv", ".txt", ".xml", ".gz"};
  return std::ranges::count(extensions, extension_of(inputs.front().path)) > 0;
}

std::vector<Job> read_manifest(const std::string& path) {
  TableReader table(path, {.known_columns = {"input", "video", "file", "scene", "start_time",
                                             "start", "site", "name"}});
  const std::size_t input = table.column({"input", "video", "file"});
  const auto scene = table.find_column("scene");
  const auto start_time = table.find_column({"start_time", "start"});
  const auto site = table.find_column("site");
  const auto name = table.find_column("name");
  const auto cell = [&](std::optional<std::size_t> column) {
    return std::string(column ? table.text(*column) : "");
  };
  const fs::path folder = fs::absolute(path).parent_path();

  std::vector<Job> jobs;
  std::map<std::string, std::int64_t> line_of_name;
  while (table.next()) {
    if (cell(input).empty()) table.fail("it has no input");
    if (std::error_code ignored;
        is_meant_as_address(cell(input)) && !fs::exists(resolve(folder, cell(input)), ignored))
      table.fail("a batch is for recordings, not for cameras");
    Job job{safe_name(cell(name).empty() ? cell(input) : cell(name)),
            {{resolve(folder, cell(input)), cell(start_time)}},
            resolve(folder, cell(scene)),
            cell(site)};
    // Recordings that share a scene file are of one place.
    if (job.site.empty()) {
      job.site = job.scene.empty()
                     ? job.name
                     : fs::path(job.scene).lexically_proximate(folder).replace_extension().string();
    }
    if (const auto [earlier, is_new] = line_of_name.emplace(job.name, table.line_number());
        !is_new) {
      table.fail(fmt::format(
          "line {} has the name {} too; remove one, or tell them apart in a name column",
          earlier->second, job.name));
    }
    jobs.push_back(std::move(job));
  }
  if (jobs.empty()) table.fail("it lists no recordings");
  settle_start_times(jobs, table.name(), line_of_name);
  return jobs;
}

}  // namespace kdt::batch
