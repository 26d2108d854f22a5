#include <cmath>
#include <tuple>

#include <fmt/core.h>

#include "cli/command.h"
#include "kdt/archive.h"

namespace kdt::cli {
namespace {

std::int64_t parse_microseconds(const std::string& text) {
  return std::llround(std::min(parse_seconds(text), 1e12) * 1e6);
}

class DecodeCommand final : public Command {
 public:
  void declare(Options& options) override {
    DecoderOptions& decoder = read_.decoder;
    options.describe("Turns a .kdt file into an ordinary video: .mp4, lossless .mkv or raw .y4m.");
    options.example("Make a video that browsers play", "kdt decode junction.kdt -o junction.mp4");
    options.example("Cut out ten seconds",
                    "kdt decode junction.kdt -o event.mp4 --start 1:30 --duration 10");
    options.example("See the mesh", "kdt decode junction.kdt -o mesh.mp4 --wireframe");
    options.argument("IN.kdt", input_, "The file to decode");
    options.value("output,o", "OUT", output_, "The video to write, or - for Y4M on standard output")
        .required();
    options.choice("render", decoder.render,
                   {{"interpolate", Render::interpolate}, {"warp", Render::warp}},
                   "Mesh mode: how to draw; by default, as the encoder found better");
    options.flag("wireframe", decoder.wireframe, "Draw the mesh over the pictures");
    options.custom(
        "start", "SECONDS",
        [this](const std::string& text) { read_.start_us = parse_microseconds(text); },
        "Begin at this time, such as 90 or 1:30");
    options.custom(
        "duration", "SECONDS",
        [this](const std::string& text) {
          read_.duration_us = parse_microseconds(text);
          if (read_.duration_us == 0) throw UsageError("expected a time above zero");
        },
        "Stop after this much of the video");
    options.custom(
        "size", "WxH",
        [&decoder](const std::string& text) {
          std::tie(decoder.width, decoder.height) = parse_size(text);
        },
        "Draw mesh-mode files at this size, and scale hybrid ones to it");
  }

  void run(Context& context) override {
    VideoWriter::check_name(output_);
    read_.decoder.threads = context.threads();
    read_.decoder.warn = Context::warnings();
    const auto source = context.with_progress(std::make_unique<ArchiveReader>(input_, read_));
    const auto writer = context.create_video(output_, source->format());
    Graph graph;
    graph.from(*source).into(*writer);
    context.run(graph);
  }

 private:
  std::string input_;
  std::string output_;
  ArchiveReadOptions read_;
};

}  // namespace

std::unique_ptr<Command> make_decode_command() { return std::make_unique<DecodeCommand>(); }

}  // namespace kdt::cli
