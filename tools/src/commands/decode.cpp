#include <cmath>
#include <tuple>

#include <fmt/core.h>

#include "cli/anonymise.h"
#include "cli/command.h"
#include "cli/recording.h"
#include "kdt/archive.h"

namespace kdt::cli {
namespace {

std::int64_t parse_microseconds(const std::string& text) {
  return std::llround(std::min(parse_seconds(text), 1e12) * 1e6);
}

class SlowMotion final : public Stage<Frame, Frame> {
 public:
  explicit SlowMotion(int factor) : factor_(factor) {}

  void push(Frame frame, const Emit<Frame>& emit) override {
    frame.time_us *= factor_;
    frame.duration_us *= factor_;
    emit(std::move(frame));
  }

 private:
  int factor_;
};

class DecodeCommand final : public Command {
 public:
  void declare(Options& options) override {
    DecoderOptions& decoder = read_.decoder;
    options.describe("Turns a .kdt file into an ordinary video: .mp4, lossless .mkv or raw .y4m.");
    options.example("Make a video that browsers play:", "kdt decode junction.kdt -o junction.mp4");
    options.example("Cut out ten seconds:",
                    "kdt decode north.kdt -o event.mp4 --start 1:30 --duration 10");
    options.example("Watch a near miss in slow motion:",
                    "kdt decode junction.kdt -o slow.mp4 --start 8 --duration 3 --slow 4");
    options.example("See the mesh:", "kdt decode junction.kdt -o mesh.mp4 --wireframe");
    options.argument("IN.kdt...", inputs_, "the file to decode, or a recording's files or folder");
    options.value("output,o", "OUT", output_, "the video to write, or - for Y4M on standard output")
        .required();
    options.choice("render", decoder.render,
                   {{"interpolate", Render::interpolate}, {"warp", Render::warp}},
                   "mesh mode: how to draw; by default, as the encoder found better");
    options.flag("wireframe", decoder.wireframe, "draw the mesh over the pictures");
    options.custom(
        "start", "TIME",
        [this](const std::string& text) { read_.start_us = parse_microseconds(text); },
        "begin at this time, such as 90 or 1:30");
    options.custom(
        "duration", "TIME",
        [this](const std::string& text) {
          read_.duration_us = parse_microseconds(text);
          if (read_.duration_us == 0) throw UsageError("expected a time above zero");
        },
        "stop after this much of the video");
    options.custom(
        "size", "WxH",
        [&decoder](const std::string& text) {
          std::tie(decoder.width, decoder.height) = parse_size(text);
        },
        "draw mesh-mode files at this size, and scale hybrid ones to it");
    options.custom(
        "fps", "RATE", [this](const std::string& text) { read_.frame_rate = parse_rate(text); },
        "frames a second; those in between are made by moving the mesh");
    options.value("slow", "N", slowness_, "play this many times slower, smoothly and without sound")
        .range(1, 100);
    anonymise_.declare(options);
  }

  void run(Context& context) override {
    VideoWriter::check_name(output_);
    read_.decoder.threads = context.threads();
    read_.decoder.warn = Context::warnings();
    const std::optional<Recording> files = context.find_recording(
        inputs_, {.open = [this](const std::string& path, const ReadOptions& reading) {
          return open_whole(path, reading);
        }});
    if (!files) throw UsageError("decode reads .kdt files, not cameras");
    const std::string& first = files->files().front().path;
    std::optional<Rational> shown_rate = read_.frame_rate;
    if (slowness_ > 1) {
      if (!shown_rate) shown_rate = ArchiveReader(first).format().frame_rate;
      const std::int64_t faster = std::int64_t{shown_rate->numerator} * slowness_;
      if (faster > INT32_MAX)
        throw UsageError("this file's frame rate cannot be multiplied; add --fps");
      read_.frame_rate = {static_cast<int>(faster), shown_rate->denominator};
      read_.sound = false;
    }
    auto decoded = files->files().size() == 1 ? std::make_unique<ArchiveReader>(first, read_)
                                              : open_joined(*files);
    const auto source = anonymise_.apply(context.with_progress(std::move(decoded)), files,
                                         static_cast<double>(read_.start_us) / 1e6);
    VideoFormat format = source->format();
    format.frame_rate = shown_rate.value_or(format.frame_rate);
    const auto writer = context.create_video(output_, format, {.clock = source->info().clock});
    SlowMotion slow_motion(slowness_);
    Graph graph;
    graph.from(*source).then(slow_motion).into(*writer);
    context.run(graph);
  }

 private:
  /// One of several files. --start and --duration apply once they are joined.
  std::unique_ptr<VideoSource> open_whole(const std::string& path,
                                          const ReadOptions& reading) const {
    ArchiveReadOptions whole{read_.decoder, reading.sound};
    whole.frame_rate = read_.frame_rate;
    return std::make_unique<ArchiveReader>(path, whole);
  }

  std::unique_ptr<VideoSource> open_joined(const Recording& files) const {
    auto video = files.open({.sound = read_.sound, .warn = Context::warn});
    return first_part_of(rest_of(std::move(video), read_.start_us, files.name()),
                         read_.duration_us.value_or(0));
  }

  std::vector<std::string> inputs_;
  std::string output_;
  ArchiveReadOptions read_;
  int slowness_ = 1;
  AnonymiseOptions anonymise_;
};

}  // namespace

std::unique_ptr<Command> make_decode_command() { return std::make_unique<DecodeCommand>(); }

}  // namespace kdt::cli
