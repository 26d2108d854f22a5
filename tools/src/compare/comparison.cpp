#include "compare/comparison.h"

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <ctime>
#include <filesystem>

#include <fmt/core.h>

#include "cli/signals.h"
#include "cli/terminal.h"
#include "kdt/archive.h"
#include "kdt_support/file.h"
#include "media/timeline.h"

namespace kdt::compare {
namespace {

double processor_seconds() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

/// Gives the first frames of a source, cropped to a format's size and on its rate's grid.
struct Excerpt final : Source<Frame> {
  Excerpt(VideoSource& whole, const VideoFormat& wanted, std::int64_t most)
      : source(whole), format(wanted), limit(most) {}

  std::optional<Frame> next() override {
    std::optional<Frame> frame = source.next();
    shortened = frame && count == limit;
    if (!frame || shortened) return std::nullopt;
    frame->picture =
        std::make_shared<Picture>(crop(*frame->picture, {0, 0, format.width, format.height}));
    frame->time_us = frame_time_us(count++, format.frame_rate);
    return frame;
  }

  VideoSource& source;
  const VideoFormat& format;
  std::int64_t limit;
  std::int64_t count = 0;
  bool shortened = false;
};

double log_distance(const Trial& trial, double bytes) {
  return std::abs(std::log(trial.bytes / bytes));
}

/// Follows the line through the two trials that are nearest in size.
double level_for(const Contender& contender, std::vector<Trial>& trials, double bytes) {
  std::ranges::sort(trials, {}, [&](const Trial& trial) { return log_distance(trial, bytes); });
  const Trial& a = trials[0];
  const Trial& b = trials[1];
  if (a.bytes == b.bytes) return a.level;
  const double share = std::log(bytes / a.bytes) / std::log(1.0 * b.bytes / a.bytes);
  const double steps = contender.whole_levels ? 1 : 100;
  return std::clamp(std::round((a.level + share * (b.level - a.level)) * steps) / steps,
                    contender.lowest_level, contender.highest_level);
}

}  // namespace

Clip::Scratch::Scratch() : folder(std::filesystem::temp_directory_path() / "kdt-compare-XXXXXX") {
  if (!::mkdtemp(folder.data())) {
    throw Error(
        fmt::format("{}: cannot create it: {}; set TMPDIR", folder, system_error_text(errno)));
  }
}

Clip::Scratch::~Scratch() {
  std::error_code ignored;
  std::filesystem::remove_all(folder, ignored);
}

Clip::Clip(VideoSource& source, std::int64_t max_frames)
    : format_{.width = std::max(source.format().width & ~1, 1),
              .height = std::max(source.format().height & ~1, 1),
              .frame_rate = source.format().frame_rate,
              .colour = source.format().colour} {
  Excerpt excerpt(source, format_, max_frames);
  VideoWriter writer(raw_path(), format_);
  Graph graph;
  graph.from(excerpt).into(writer);
  run_alone(graph);
  frames_ = excerpt.count;
  shortened_ = excerpt.shortened;
  choose_showcase();
}

void Clip::choose_showcase() {
  VideoReader reader(raw_path());
  std::shared_ptr<const Picture> earlier;
  while (const auto frame = reader.next()) {
    // Some cameras repeat frames, so the one just before may show no motion.
    if (frame->index <= std::max<std::int64_t>(showcase_frame() - 4, 0)) earlier = frame->picture;
    if (frame->index < showcase_frame()) continue;
    region_ = most_different_region(*earlier, *frame->picture, 176, 132);
    showcase_ = crop(*frame->picture, region_);
    return;
  }
}

Trial Clip::measure(const Contender& contender, double level) const {
  cli::show_status(fmt::format("{} at {}", contender.name, level));
  const std::string path = scratch_.folder + "/coded.mkv";
  Trial trial{.level = level};
  VideoReader source(raw_path());
  const double start_s = processor_seconds();
  contender.encode(source, level, path);
  trial.encode_s = processor_seconds() - start_s;
  trial.bytes = static_cast<std::int64_t>(std::filesystem::file_size(path));

  VideoReader originals(raw_path());
  QualityPool pool;
  double decoding_since_s = processor_seconds();
  const auto decoder = kdt::open_video(path, {.threads = 1});
  while (const auto decoded = decoder->next()) {
    trial.decode_s += processor_seconds() - decoding_since_s;
    const auto original = originals.next();
    if (!original) break;
    pool.add(measure_quality(*original->picture, *decoded->picture));
    if (original->index == showcase_frame()) trial.crop = crop(*decoded->picture, region_);
    decoding_since_s = processor_seconds();
  }
  if (pool.frames() != frames_) {
    throw Error(
        fmt::format("{} gave back {} of {} frames", contender.name, pool.frames(), frames_));
  }
  trial.quality = pool.mean();
  cli::show_status("");
  return trial;
}

Comparison run_comparison(const Clip& clip, const std::vector<Contender>& contenders) {
  Comparison comparison;
  for (const Contender& contender : contenders) {
    if (!contender.encode) {
      comparison.notes.push_back(contender.name +
                                 " is left out: the installed FFmpeg has no encoder for it");
      continue;
    }
    try {
      Result result{contender};
      for (const double level : contender.levels)
        result.trials.push_back(clip.measure(contender, level));
      comparison.results.push_back(std::move(result));
    } catch (const Error& error) {
      if (contender.ours || cli::stop_requested()) throw;
      comparison.notes.push_back(fmt::format("{} is left out: {}", contender.name, error.what()));
    }
  }
  return comparison;
}

void match_sizes(const Clip& clip, Comparison& comparison) {
  constexpr double near_enough = 0.03;
  const std::vector<Trial>& first = comparison.results.front().trials;
  const Trial& middle = first[(first.size() - 1) / 2];
  const auto bytes = static_cast<double>(middle.bytes);
  for (Result& result : comparison.results) {
    std::vector<Trial> trials = result.trials;
    for (int attempt = 0; attempt < 2; ++attempt) {
      const double level = level_for(result.contender, trials, bytes);
      const bool tried = std::ranges::count(trials, level, &Trial::level) > 0;
      if (tried || log_distance(trials[0], bytes) < near_enough) break;
      trials.push_back(clip.measure(result.contender, level));
    }
    result.at_equal_size = *std::ranges::min_element(
        trials, {}, [&](const Trial& trial) { return log_distance(trial, bytes); });
  }
}

}  // namespace kdt::compare
