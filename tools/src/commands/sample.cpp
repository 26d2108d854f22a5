#include "kdt/sample.h"

#include <cmath>
#include <filesystem>
#include <ostream>

#include <fmt/core.h>

#include "cli/command.h"
#include "kdt/scene.h"
#include "kdt/track_files.h"

namespace kdt::cli {
namespace {

/// Gives the sample what the progress display needs.
class SampleSource final : public VideoSource {
 public:
  SampleSource(SampleVideo& video, double duration_s)
      : video_(video), format_(video.format()), duration_us_(std::llround(duration_s * 1e6)) {}

  const VideoFormat& format() const override { return format_; }
  SourceInfo info() const override { return {.expected_duration_us = duration_us_}; }
  std::optional<Frame> next() override { return video_.next(); }

 private:
  SampleVideo& video_;
  VideoFormat format_;
  std::int64_t duration_us_;
};

class TruthWriter final : public Sink<Frame> {
 public:
  TruthWriter(const SampleVideo& video, OutputFile& file)
      : video_(video), writer_(make_track_writer(file.name(), file.stream(), {})) {}

  void push(Frame frame) override {
    TrafficInstant instant{frame.time_s()};
    for (const SampleUser& user : video_.truth(instant.time_s)) {
      instant.users.push_back({std::to_string(user.id),
                               {user.x, user.y},
                               Point{user.vx, user.vy},
                               user.heading_deg,
                               user.length,
                               user.width,
                               user.kind});
    }
    writer_->push(std::move(instant));
  }
  void flush() override { writer_->flush(); }

 private:
  const SampleVideo& video_;
  std::unique_ptr<Sink<TrafficInstant>> writer_;
};

class SampleCommand final : public Command {
 public:
  void declare(Options& options) override {
    options.describe(
        "Renders a junction as a pole camera would see it, with a queue and a near miss. For "
        "NAME.mp4 it also writes the true tracks to NAME-tracks.csv and the calibration to "
        "NAME-scene.json.");
    options.value("output,o", "FILE", output_, "the video: .mp4, .mkv, .y4m, or - for a Y4M pipe")
        .required();
    options
        .custom(
            "size", "WxH",
            [this](const std::string& text) {
              std::tie(sample_.width, sample_.height) = parse_size(text);
            },
            "the picture's size")
        .default_text = "1280x720";
    options
        .custom(
            "duration", "TIME",
            [this](const std::string& text) { sample_.duration_s = parse_seconds(text); },
            "the length, such as 20 or 5m")
        .default_text = "20";
    options.value("fps", "N", sample_.frame_rate.numerator, "frames a second").range(1, 240);
    options.value("noise", "LEVELS", sample_.noise, "the sensor's noise").range(0, 50);
    options.value("seed", "N", seed_, "varies the noise and the vehicles' colours").range(0, 1e9);
    options.flag("tables", tables_,
                 "also write NAME-map.csv, -walkers.csv, -preferences.csv, -discs.csv and "
                 "-points.csv, to try view, corridor, swarm and regions on");
    options.example("Make the sample:", "kdt sample -o sample.mp4");
    options.example("Then look for its near miss:",
                    "kdt overlay sample.mp4 --scene sample-scene.json -o overlay.mp4");
  }

  void run(Context& context) override {
    const bool is_stream = output_ == "-" || output_.starts_with("/dev/");
    if (tables_ && is_stream) throw UsageError("--tables needs a file's name after -o");
    sample_.seed = seed_;
    SampleVideo video(sample_);
    const auto source =
        context.with_progress(std::make_unique<SampleSource>(video, sample_.duration_s));
    const auto writer = context.create_video(output_, video.format(), {.crf = 18});
    Graph graph;
    const auto frames = graph.from(*source);
    frames.into(*writer);
    if (is_stream) {
      context.run(graph);
      return;
    }

    const std::string stem = std::filesystem::path(output_).replace_extension().string();
    context.output(stem + "-scene.json").stream() << scene_text(video.scene());
    TruthWriter truth(video, context.output(stem + "-tracks.csv"));
    frames.into(truth);
    std::string summary =
        fmt::format("Wrote {0}, {1}-tracks.csv and {1}-scene.json\n", output_, stem);
    if (tables_) {
      for (const SampleTable& table : sample_tables()) {
        const std::string name = fmt::format("{}-{}.csv", stem, table.name);
        context.output(name).stream() << table.csv;
        summary += fmt::format("Wrote {}\n", name);
      }
    }
    context.run(graph);
    context.commit();
    context.summarise(summary);
  }

 private:
  std::string output_;
  SampleOptions sample_;
  int seed_ = 1;
  bool tables_ = false;
};

}  // namespace

std::unique_ptr<Command> make_sample_command() { return std::make_unique<SampleCommand>(); }

}  // namespace kdt::cli
