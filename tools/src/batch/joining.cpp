#include "batch/joining.h"

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <map>
#include <span>

#include <fmt/core.h>

#include "batch/fingerprint.h"
#include "batch/job_folder.h"
#include "cli/recording.h"
#include "kdt/archive.h"
#include "kdt_support/file_clocks.h"

namespace kdt::batch {
namespace {

namespace fs = std::filesystem;

/// A longer job would leave a cluster idle, and lose much to one failure.
constexpr double longest_job_s = 86'400;

/// A row whose place in time is known.
struct Timed {
  std::size_t row = 0;
  ClockTime start;
  double length_s = 0;
  bool is_away = false;
};

/// The video's length in seconds and its own start time, a line each. Empty if it cannot be read,
/// which its own job will report.
std::string examine(const std::string& path, const ReadOptions& reading) {
  try {
    const SourceInfo info = open_video(path, reading)->info();
    const auto start = info.clock ? info.clock : clock_in_name(path);
    return fmt::format("{}\n{}\n", info.expected_duration_us / 1e6, start ? start->iso_text() : "");
  } catch (const Error&) {
    return {};
  }
}

class Joiner {
 public:
  Joiner(const std::vector<Job>& rows, const PassedOptions& options, std::string results)
      : rows_(rows), options_(options), results_(std::move(results)) {
    if (const auto rate = options.value_of("rate")) reading_.frame_rate = cli::parse_rate(*rate);
  }

  std::vector<Job> join() {
    std::map<std::pair<std::string, std::string>, std::vector<std::size_t>> by_view;
    for (std::size_t row = 0; row < rows_.size(); ++row) {
      jobs_[row] = rows_[row];
      if (!rows_[row].holds_tracks()) by_view[{rows_[row].site, rows_[row].scene}].push_back(row);
    }
    for (const auto& [view, rows] : by_view) {
      if (rows.size() > 1) join_view(rows);
    }
    std::vector<Job> jobs;
    jobs.reserve(jobs_.size());
    for (auto& [row, job] : jobs_) jobs.push_back(std::move(job));
    return jobs;
  }

 private:
  std::optional<Timed> timed(std::size_t row, const std::string& notes) const {
    const Input& input = rows_[row].inputs.front();
    if (std::error_code ignored; fs::is_directory(input.path, ignored)) return std::nullopt;
    const std::string note_path = fmt::format("{}/{}.txt", notes, rows_[row].name);
    const std::string stamp = stamp_of(input.path);
    if (!stamp.empty() && !contents_of(note_path).value_or("").ends_with(stamp))
      store(note_path, examine(input.path, reading_) + stamp);
    std::ifstream note(note_path);
    double length_s = 0;
    std::string own_start;
    if (!(note >> length_s) || length_s <= 0 || !std::getline(note.ignore(), own_start))
      return std::nullopt;
    const auto start =
        ClockTime::try_parse(input.start_time.empty() ? own_start : input.start_time);
    return start ? std::optional(Timed{row, *start, length_s, stamp.empty()}) : std::nullopt;
  }

  void join_view(const std::vector<std::size_t>& rows) {
    const std::string notes = results_ + "/lengths";
    make_folder(notes);
    const FileLock lock(notes + "/lock");
    std::vector<Timed> videos;
    for (const std::size_t row : rows) {
      if (const auto video = timed(row, notes)) videos.push_back(*video);
    }
    std::ranges::sort(videos, {},
                      [](const Timed& video) { return std::pair(video.start.utc_s(), video.row); });
    for (std::span<const Timed> rest = videos; !rest.empty();) {
      const auto run = rest.first(workable(rest.first(adjoining(rest))));
      if (run.size() > 1) {
        for (const Timed& video : run) jobs_.erase(video.row);
        jobs_[run.front().row] = job_of(run);
      }
      rest = rest.subspan(run.size());
    }
  }

  /// How many follow each other from the first.
  static std::size_t adjoining(std::span<const Timed> videos) {
    std::size_t count = 1;
    while (count < videos.size() &&
           adjoins(videos[count - 1].start, videos[count - 1].length_s, videos[count].start) &&
           videos[count].start.utc_s() - videos.front().start.utc_s() < longest_job_s)
      ++count;
    return count;
  }

  /// How many of them make a job. A video that is away can only be in one that has finished.
  std::size_t workable(std::span<const Timed> run) const {
    const std::size_t present = std::ranges::find_if(run, &Timed::is_away) - run.begin();
    for (std::size_t count = run.size(); count > std::max<std::size_t>(present, 1); --count) {
      if (JobFolder(results_, job_of(run.first(count)), options_).done(true)) return count;
    }
    return std::max<std::size_t>(present, 1);
  }

  Job job_of(std::span<const Timed> run) const {
    Job job = rows_[run.front().row];
    job.inputs.clear();
    for (const Timed& video : run)
      job.inputs.push_back({rows_[video.row].inputs.front().path, video.start.iso_text()});
    return job;
  }

  const std::vector<Job>& rows_;
  const PassedOptions& options_;
  std::string results_;
  ReadOptions reading_{.threads = 1, .sound = false};
  /// By their first rows.
  std::map<std::size_t, Job> jobs_;
};

}  // namespace

std::vector<Job> join_adjoining(const std::vector<Job>& rows, const PassedOptions& options,
                                const std::string& results) {
  // These are of one file, and are given to each.
  if (options.value_of("start-time") || options.value_of("detections") ||
      options.value_of("duration"))
    return rows;
  return Joiner(rows, options, results).join();
}

}  // namespace kdt::batch
