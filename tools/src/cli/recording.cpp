#include "cli/recording.h"

#include <cmath>
#include <filesystem>

#include <fmt/chrono.h>

namespace kdt::cli {
namespace {

double parse_positive_seconds(const std::string& text) {
  const double seconds = parse_seconds(text);
  if (seconds < 1e-3) throw UsageError("expected a time above zero");
  return seconds;
}

}  // namespace

void RecordingOptions::declare(Options& options) {
  const auto store_segment = [this](const std::string& text) {
    const double seconds = parse_positive_seconds(text);
    // Names count in seconds.
    if (seconds != std::floor(seconds))
      throw UsageError("expected whole seconds, such as 30s or 10m");
    segment_us = std::llround(seconds * 1e6);
  };
  options.custom("segment", "TIME", store_segment,
                 "start new files, named by time, this often: 10m, 1h");
  options.custom(
      "duration", "TIME",
      [this](const std::string& text) {
        duration_us = std::llround(parse_positive_seconds(text) * 1e6);
      },
      "stop after this much video");
  options
      .custom(
          "timeout", "TIME",
          [this](const std::string& text) { camera.timeout_s = parse_positive_seconds(text); },
          "reconnect to a camera that is silent for this long")
      .default_text = fmt::to_string(camera.timeout_s);
  options.custom(
      "give-up", "TIME",
      [this](const std::string& text) { camera.give_up_s = parse_positive_seconds(text); },
      "finish if a camera stays away for this long (default: never)");
}

std::unique_ptr<VideoSource> RecordingOptions::open(Context& context, const std::string& name,
                                                    bool sound) const {
  return first_part_of(context.open_video(name, sound, camera), duration_us);
}

std::string Segment::name_for(const std::string& name) const {
  if (whole || name.empty()) return name;
  if (name == "-") throw UsageError("--segment writes files, so no output can be -");
  const std::int64_t second = start_us / 1'000'000;
  const std::string stamp =
      clock_us ? fmt::format("{:%Y%m%dT%H%M%S}Z",
                             fmt::gmtime(static_cast<std::time_t>(*clock_us / 1'000'000)))
               : fmt::format("{:02}h{:02}m{:02}s", second / 3600, second / 60 % 60, second % 60);
  std::filesystem::path path(name);
  return path.replace_filename(
      fmt::format("{}-{}{}", path.stem().string(), stamp, path.extension().string()));
}

}  // namespace kdt::cli
