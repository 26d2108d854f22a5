#include <fmt/core.h>

#include "cli/anonymise.h"
#include "cli/command.h"
#include "cli/encoder_options.h"
#include "cli/kdt_output.h"
#include "cli/recording.h"
#include "kdt/tracked_archive.h"

namespace kdt::cli {
namespace {

/// A source that was compressed hard has no more detail to keep, only its encoder's artefacts.
/// Unless told otherwise, the result may take this share of its bits.
constexpr double most_share_of_source = 0.7;
/// No default encoding comes near a source with more bits for each pixel.
constexpr double lavish_bits_per_pixel = 0.5;

double default_ceiling(const SourceInfo& info, const VideoFormat& format) {
  if (info.expected_duration_us <= 0) return 0;
  const double rate =
      8e6 * static_cast<double>(info.video_bytes) / static_cast<double>(info.expected_duration_us);
  const double pixels_per_s = format.frame_rate.value() * format.width * format.height;
  return rate < lavish_bits_per_pixel * pixels_per_s ? most_share_of_source * rate : 0;
}

class EncodeCommand final : public Command {
 public:
  void declare(Options& options) override {
    options.describe(
        "Compresses a video into a .kdt file, with its timestamps, colours and sound.");
    options.example("Archive a recording:", "kdt encode junction.mp4 -o junction.kdt");
    options.example("Aim at a rate:", "kdt encode junction.mp4 -o junction.kdt --bitrate 300k");
    options.example("Code the colours as a mesh of edge points:",
                    "kdt encode in.mp4 -o mesh.kdt --mode mesh --select sobel --points 5%");
    options.example("Record a camera in files of ten minutes:",
                    "kdt encode rtsp://camera.example/main -o north.kdt --segment 10m");
    options.argument(
        "IN...", inputs_,
        "the video's files or folder, a camera's address, or - for Y4M on standard input");
    options.value("output,o", "OUT.kdt", output_, "the file to write").required();
    declare_quality_options(options, encoder_options_);
    options.flag("live", encoder_options_.live,
                 "no look-ahead; each second reaches the disk as it ends");
    declare_start_time(options, recording_.join.starts);
    recording_.declare(options);
    anonymise_.declare(options);
    declare_mode_options(options, encoder_options_);
  }

  void run(Context& context) override {
    EncoderOptions options = checked_encoder_options(context, encoder_options_);
    check_kdt_name(output_, "encode");
    const std::optional<Recording> files = context.find_recording(inputs_, recording_.join);
    auto video = recording_.open(context, files, inputs_.front(), true);
    const double skipped_s = static_cast<double>(video->info().skipped_us) / 1e6;
    const auto source = anonymise_.apply(std::move(video), files, skipped_s);
    if (files && open_stored_analysis(files->files().front().path)) {
      Context::warn(files->name() +
                    ": its stored tracks are not copied; kdt overlay --archive keeps them");
    }
    SourceInfo info = source->info();
    if (!files && !recording_.join.starts.empty()) info.set_clock(recording_.join.starts.front());
    options.live = options.live || info.live;
    if (info.live && !context.given("preset")) options.preset = Preset::fast;

    Graph graph;
    const auto frames = graph.from(*source);
    if (recording_.segment_us > 0) {
      const auto segments = open_segments<Frame>(
          context, recording_, info, [&](Context& own, const Segment& segment) {
            return std::make_unique<KdtSegment>(own, segment.name_for(output_), source->format(),
                                                options, segment.clock);
          });
      frames.into(*segments);
      context.run(graph);
      return;
    }
    options.expected_duration_us = info.expected_duration_us;
    const bool is_whole = files && !context.given("start") && !context.given("duration");
    if (is_whole && files->files().size() == 1 && !context.given("crf"))
      options.most_bits_per_second = default_ceiling(info, source->format());
    Encoder encoder(source->format(), options);
    KdtFile output(context, output_, source->format(), encoder, options.live, info.clock);
    encoder.connect(frames).into(output);
    context.run(graph);
    context.commit();
    context.summarise(output.summary());
    if (is_whole && !Context::interrupted())
      output.compare_with(context, source->info().video_bytes);
  }

 private:
  std::vector<std::string> inputs_;
  std::string output_;
  EncoderOptions encoder_options_;
  RecordingOptions recording_;
  AnonymiseOptions anonymise_;
};

}  // namespace

std::unique_ptr<Command> make_encode_command() { return std::make_unique<EncodeCommand>(); }

}  // namespace kdt::cli
