#include "cli/recording.h"

#include <cmath>
#include <filesystem>
#include <numeric>

#include <fmt/chrono.h>

namespace kdt::cli {
namespace {

double parse_positive_seconds(const std::string& text) {
  const double seconds = parse_seconds(text);
  if (seconds < 1e-3) throw UsageError("expected a time above zero");
  return seconds;
}

}  // namespace

Rational parse_rate(const std::string& text) {
  const double rate = parse_fraction(text);
  if (rate < 0.001 || rate > 1000) throw UsageError("expected a rate from 0.001 to 1000");
  // Thousandths, unless it is one of television's rates.
  const double nominal = rate * 1001 / 1000;
  if (rate > 1 && std::abs(nominal - std::round(nominal)) < 1e-4)
    return {static_cast<int>(std::lround(nominal)) * 1000, 1001};
  const auto thousandths = static_cast<int>(std::lround(rate * 1000));
  const int common = std::gcd(thousandths, 1000);
  return {thousandths / common, 1000 / common};
}

std::int64_t parse_microseconds(const std::string& text) {
  return std::llround(std::min(parse_seconds(text), 1e12) * 1e6);
}

void declare_start(Options& options, std::int64_t& start_us) {
  options.custom(
      "start", "TIME",
      [&start_us](const std::string& text) { start_us = parse_microseconds(text); },
      "begin this far into the video, such as 90 or 1:30");
}

void declare_no_sound(Options& options, bool& no_sound) {
  options.flag("no-sound", no_sound, "leave out the sound");
}

void declare_rate(Options& options, JoinOptions& join) {
  options.custom(
      "rate", "FPS", [&join](const std::string& text) { join.frame_rate = parse_rate(text); },
      "count frames at this rate, if the file has no times or wrong ones");
}

void declare_certificates(Options& options, CameraOptions& camera) {
  options
      .value("ca-file", "FILE", camera.ca_file,
             "refuse a camera unless this PEM file has its certificate or its issuer's")
      .input();
  options.flag("insecure", camera.insecure, "do not check a camera's certificate");
}

void declare_start_time(Options& options, std::vector<ClockTime>& starts) {
  options
      .custom(
          "start-time", "CLOCK",
          [&starts](const std::string& text) { starts.push_back(ClockTime::parse(text)); },
          "the clock at the start, such as \"2024-05-01 08:30\", or one for each file (default: "
          "the recording's own)")
      .repeated();
}

void RecordingOptions::declare(Options& options) {
  declare_rate(options, join);
  const auto store_segment = [this](const std::string& text) {
    const double seconds = parse_positive_seconds(text);
    // Names count in seconds.
    if (seconds != std::floor(seconds))
      throw UsageError("expected whole seconds, such as 30s or 10m");
    segment_us = std::llround(seconds * 1e6);
  };
  options.custom("segment", "TIME", store_segment,
                 "start new files, named by time, this often: 10m, 1h");
  declare_start(options, start_us);
  options.custom(
      "duration", "TIME",
      [this](const std::string& text) {
        duration_us = std::llround(parse_positive_seconds(text) * 1e6);
      },
      "stop after this much video");
  declare_no_sound(options, no_sound);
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
  declare_certificates(options, camera);
}

std::unique_ptr<VideoSource> RecordingOptions::open(Context& context,
                                                    const std::optional<Recording>& files,
                                                    const std::string& name, bool sound) const {
  sound = sound && !no_sound;
  if (!files && start_us > 0) throw UsageError("--start is for files; a camera begins now");
  if (!files) return first_part_of(context.open_video(name, sound, camera), duration_us);
  auto whole = files->open({context.threads(), sound, Context::warn});
  return first_part_of(context.with_progress(rest_of(std::move(whole), start_us, files->name())),
                       duration_us);
}

std::string Segment::name_for(const std::string& name) const {
  if (whole || name.empty()) return name;
  if (name == "-") throw UsageError("--segment writes files, so no output can be -");
  const std::int64_t second = start_us / 1'000'000;
  const std::string stamp =
      clock && clock->has_date
          ? fmt::format("{:%Y%m%dT%H%M%S}{}",
                        fmt::gmtime(static_cast<std::time_t>(std::llround(clock->utc_s() * 1e6) /
                                                             1'000'000)),
                        clock->utc_offset_min ? "Z" : "")
          : fmt::format("{:02}h{:02}m{:02}s", second / 3600, second / 60 % 60, second % 60);
  std::filesystem::path path(name);
  return path.replace_filename(
      fmt::format("{}-{}{}", path.stem().string(), stamp, path.extension().string()));
}

}  // namespace kdt::cli
