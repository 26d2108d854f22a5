#include "kdt/recording.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <filesystem>
#include <set>

#include <fmt/core.h>

#include "kdt_support/file.h"
#include "kdt_support/file_clocks.h"
#include "recording/joined_video.h"

namespace kdt {
namespace {

namespace fs = std::filesystem;
using Files = std::vector<RecordingFile>;

constexpr double seconds_a_day = 86'400;
/// FFmpeg would read a thumbnail as a video of one frame. A ".part" is still being written.
constexpr std::array ignored_extensions{".jpg", ".jpeg", ".png", ".bmp",  ".gif", ".webp",
                                        ".tif", ".tiff", ".svg", ".part", ".thm", ".lrv"};
/// A file with another extension that cannot be read is some note or index, and is not mentioned.
constexpr std::array video_extensions{".mp4", ".m4v",  ".mov", ".mkv",  ".webm", ".avi", ".ts",
                                      ".mts", ".m2ts", ".mpg", ".flv",  ".asf",  ".wmv", ".dav",
                                      ".264", ".h264", ".265", ".h265", ".hevc", ".y4m", ".kdt"};

bool is_folder(const std::string& name) {
  std::error_code ignored;
  return name != "-" && fs::is_directory(name, ignored);
}

bool is_plain_file(const std::string& name) {
  std::error_code ignored;
  return name != "-" && fs::is_regular_file(name, ignored);
}

RecordingFile examine(const std::string& path, const JoinOptions& options) {
  const auto video =
      options.open(path, {.threads = 1, .sound = false, .frame_rate = options.frame_rate});
  const SourceInfo info = video->info();
  return {path, info.clock, info.first_timestamp_us, info.expected_duration_us,
          video->format().frame_rate};
}

void add_folder(const std::string& folder, const JoinOptions& options, Files& files) {
  std::error_code error;
  std::set<std::string> paths;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, error)) {
    const std::string name = entry.path().filename();
    if (!name.starts_with('.') && std::ranges::count(ignored_extensions, extension_of(name)) == 0 &&
        is_plain_file(entry.path()))
      paths.insert(entry.path());
  }
  if (error) throw Error(fmt::format("{}: {}", folder, system_error_text(error.value())));
  const std::size_t known = files.size();
  for (const std::string& path : paths) {
    try {
      files.push_back(examine(path, options));
    } catch (const UsageError&) {
      throw;
    } catch (const Error& fault) {
      if (options.warn && std::ranges::count(video_extensions, extension_of(path)) > 0)
        options.warn(fmt::format("{}; it is left out", fault.what()));
    }
  }
  if (files.size() == known)
    throw Error(fmt::format("{}: it is a folder, and there is no video directly in it", folder));
}

void refuse_repeats(const Files& files) {
  std::set<fs::path> seen;
  for (const RecordingFile& file : files) {
    std::error_code ignored;
    if (!seen.insert(fs::canonical(file.path, ignored)).second)
      throw UsageError(file.path + ": it is given twice");
  }
}

bool all_have_clocks(const Files& files) {
  return std::ranges::all_of(files, [](const auto& file) { return file.start.has_value(); });
}

double start_s(const RecordingFile& file) { return file.start ? file.start->utc_s() : 0; }

/// As people count, so that part9 comes before part10.
bool is_earlier_by_name(const RecordingFile& a, const RecordingFile& b) {
  return ::strverscmp(a.path.c_str(), b.path.c_str()) < 0;
}

bool is_earlier_by_clock(const RecordingFile& a, const RecordingFile& b) {
  return start_s(a) == start_s(b) ? is_earlier_by_name(a, b) : start_s(a) < start_s(b);
}

/// Names serve where the files' own clocks are missing, or are all that of the first.
void take_clocks_from_names(Files& files) {
  const auto differs = [&](const auto& file) { return start_s(file) != start_s(files.front()); };
  if (all_have_clocks(files) && std::ranges::any_of(files, differs)) return;
  Files named = files;
  for (RecordingFile& file : named) file.start = clock_in_name(file.path);
  if (all_have_clocks(named) && start_s(named.front()) != start_s(named.back()))
    files = std::move(named);
}

/// A time without a date that is far earlier than the one before it is of the next day.
void pass_midnight(Files& files) {
  for (std::size_t i = 1; i < files.size(); ++i) {
    std::optional<ClockTime>& start = files[i].start;
    const std::optional<ClockTime>& earlier = files[i - 1].start;
    if (!start || !earlier) continue;
    if (start->has_date != earlier->has_date) {
      throw Error(fmt::format("{} and {}: only one of their start times has a date",
                              files[i - 1].path, files[i].path));
    }
    while (!start->has_date && start->utc_s() < earlier->utc_s() - seconds_a_day / 2)
      start->seconds += seconds_a_day;
  }
}

}  // namespace

Recording::Recording(const std::vector<std::string>& names, JoinOptions options)
    : options_(std::move(options)) {
  if (names.empty()) throw UsageError("a recording needs a file");
  if (!options_.open) {
    options_.open = [](const std::string& path, const ReadOptions& read) {
      return std::make_unique<VideoReader>(path, read);
    };
  }
  const bool each_is_told = options_.starts.size() > 1;
  if (each_is_told &&
      (options_.starts.size() != names.size() || std::ranges::any_of(names, is_folder)))
    throw UsageError("give one start time, or one for each file");
  name_ = names.front();
  if (names.size() == 1 && !is_folder(name_)) {
    files_.push_back({name_});
    return;
  }

  for (const std::string& name : names) {
    if (is_folder(name)) {
      add_folder(name, options_, files_);
      continue;
    }
    if (std::error_code ignored; name == "-" || fs::is_other(name, ignored))
      throw UsageError(name + ": a pipe cannot be joined to other files");
    files_.push_back(examine(name, options_));
  }
  refuse_repeats(files_);
  if (each_is_told) {
    for (std::size_t i = 0; i < files_.size(); ++i) files_[i].start = options_.starts[i];
    options_.starts.clear();
  } else {
    std::ranges::sort(files_, is_earlier_by_name);
    take_clocks_from_names(files_);
  }
  pass_midnight(files_);
  if (all_have_clocks(files_)) std::ranges::sort(files_, is_earlier_by_clock);

  if (names.size() > 1)
    name_ = fmt::format("{} and {} more", files_.front().path, files_.size() - 1);
  while (name_.size() > 1 && name_.ends_with('/')) name_.pop_back();
}

bool Recording::can_reopen() const { return is_plain_file(files_.front().path); }

std::unique_ptr<VideoSource> Recording::open(ReadOptions options) const {
  if (options_.frame_rate) options.frame_rate = options_.frame_rate;
  if (files_.size() == 1 && options_.starts.empty())
    return options_.open(files_.front().path, options);
  return read_joined(files_, options_, options);
}

}  // namespace kdt
