#include "kdt/contest.h"

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <ctime>
#include <filesystem>

#include <fmt/core.h>
#include <sys/resource.h>

#include "contest/contenders.h"
#include "kdt/archive.h"
#include "kdt_support/file.h"
#include "kdt_support/pictures.h"
#include "media/timeline.h"

namespace kdt {
namespace {

using contest::Contender;
using Trial = CodecTrial;

/// With that of the programs that were run.
double processor_seconds() {
  rusage children{};
  getrusage(RUSAGE_CHILDREN, &children);
  const auto seconds = [](timeval time) {
    return static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_usec) / 1e6;
  };
  return static_cast<double>(std::clock()) / CLOCKS_PER_SEC + seconds(children.ru_utime) +
         seconds(children.ru_stime);
}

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

struct Scratch {
  Scratch() : folder(std::filesystem::temp_directory_path() / "kdt-compare-XXXXXX") {
    if (!::mkdtemp(folder.data())) {
      throw Error(
          fmt::format("{}: cannot create it: {}; set TMPDIR", folder, system_error_text(errno)));
    }
  }
  ~Scratch() {
    std::error_code ignored;
    std::filesystem::remove_all(folder, ignored);
  }
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;

  std::string folder;
};

bool must_stop(const ContestOptions& options) {
  return options.should_stop && options.should_stop();
}

/// Passes a video on, unless the contest must stop.
struct Interruptible final : VideoSource {
  Interruptible(VideoSource& video, const ContestOptions& rules) : source(video), options(rules) {}

  const VideoFormat& format() const override { return source.format(); }
  std::optional<Frame> next() override {
    if (must_stop(options))
      throw Error("interrupted; a part of a comparison would mislead, so none is written");
    return source.next();
  }

  VideoSource& source;
  const ContestOptions& options;
};

class Referee {
 public:
  Referee(VideoSource& video, const ContestOptions& options) : options_(options) {
    const VideoFormat& whole = video.format();
    contest_.format = {.width = std::max(whole.width & ~1, 1),
                       .height = std::max(whole.height & ~1, 1),
                       .frame_rate = whole.frame_rate,
                       .colour = whole.colour};
    Interruptible source(video, options);
    Excerpt excerpt(source, contest_.format, options.max_frames);
    VideoWriter writer(raw_path(), contest_.format);
    Graph graph;
    graph.from(excerpt).into(writer);
    graph.run(1);
    contest_.frames = excerpt.count;
    contest_.shortened = excerpt.shortened;
    choose_showcase();
  }

  void enter(const Contender& contender) {
    if (!contender.encode) {
      contest_.notes.push_back(contender.name + " is left out: " + contender.missing);
      return;
    }
    try {
      CodecResult result{contender.name, contender.settings, contender.ours};
      for (const double level : contender.levels)
        result.trials.push_back(measure(contender, level));
      contest_.results.push_back(std::move(result));
      if (options_.match_sizes) match_size(contender, contest_.results.back());
    } catch (const Error& error) {
      if (contender.ours || must_stop(options_)) throw;
      contest_.notes.push_back(fmt::format("{} is left out: {}", contender.name, error.what()));
    }
  }

  const std::string& scratch_folder() const { return scratch_.folder; }
  const Contest& contest() const { return contest_; }

 private:
  std::string raw_path() const { return scratch_.folder + "/clip.y4m"; }
  void tell(const std::string& status) const {
    if (options_.on_status) options_.on_status(status);
  }

  void choose_showcase() {
    const std::int64_t shown = contest_.showcase_frame = contest_.frames * 2 / 3;
    VideoReader reader(raw_path());
    std::shared_ptr<const Picture> earlier;
    while (const auto frame = reader.next()) {
      // Some cameras repeat frames, so the one just before may show no motion.
      if (frame->index <= std::max<std::int64_t>(shown - 4, 0)) earlier = frame->picture;
      if (frame->index < shown) continue;
      region_ = most_different_region(*earlier, *frame->picture, 176, 132);
      contest_.showcase = crop(*frame->picture, region_);
      return;
    }
  }

  Trial measure(const Contender& contender, double level) const {
    tell(fmt::format("{} at {}", contender.name, level));
    const std::string path = scratch_.folder + "/coded.mkv";
    Trial trial{.level = level};
    VideoReader raw(raw_path());
    Interruptible source(raw, options_);
    const double start_s = processor_seconds();
    contender.encode(
        {source, raw_path(), frame_time_us(contest_.frames, contest_.format.frame_rate)}, level,
        path);
    trial.encode_s = processor_seconds() - start_s;
    trial.bytes = static_cast<std::int64_t>(std::filesystem::file_size(path));

    VideoReader originals(raw_path());
    QualityPool pool;
    double decoding_since_s = processor_seconds();
    const auto decoder = open_video(path, {.threads = 1});
    while (const auto decoded = decoder->next()) {
      trial.decode_s += processor_seconds() - decoding_since_s;
      const auto original = originals.next();
      if (!original) break;
      const Quality quality = measure_quality(*original->picture, *decoded->picture);
      const double psnr = quality.psnr().all;
      trial.worst_psnr = pool.frames() == 0 ? psnr : std::min(trial.worst_psnr, psnr);
      pool.add(quality);
      if (original->index == contest_.showcase_frame) trial.crop = crop(*decoded->picture, region_);
      decoding_since_s = processor_seconds();
    }
    if (pool.frames() != contest_.frames) {
      throw Error(fmt::format("{} gave back {} of {} frames", contender.name, pool.frames(),
                              contest_.frames));
    }
    trial.quality = pool.mean();
    tell("");
    return trial;
  }

  void match_size(const Contender& contender, CodecResult& result) const {
    constexpr double near_enough = 0.03;
    const std::vector<Trial>& first = contest_.results.front().trials;
    const Trial& middle = first[(first.size() - 1) / 2];
    const auto bytes = static_cast<double>(middle.bytes);
    std::vector<Trial> trials = result.trials;
    for (int attempt = 0; attempt < 2; ++attempt) {
      const double level = level_for(contender, trials, bytes);
      const bool tried = std::ranges::count(trials, level, &Trial::level) > 0;
      if (tried || log_distance(trials[0], bytes) < near_enough) break;
      trials.push_back(measure(contender, level));
    }
    result.at_equal_size = *std::ranges::min_element(
        trials, {}, [&](const Trial& trial) { return log_distance(trial, bytes); });
  }

  const ContestOptions& options_;
  Scratch scratch_;
  Region region_;
  Contest contest_;
};

}  // namespace

Contest run_contest(VideoSource& source, const ContestOptions& options) {
  if (options.crfs.size() < 2) throw UsageError("a contest needs two or more rate points");
  Referee referee(source, options);
  for (const EncoderOptions& ours : options.ours)
    referee.enter(contest::own_codec(ours, options.crfs));
  for (const std::string& name : options.peers)
    referee.enter(contest::peer(name, options.crfs, referee.scratch_folder()));
  return referee.contest();
}

}  // namespace kdt
