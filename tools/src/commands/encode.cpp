#include <filesystem>

#include <fmt/core.h>

#include "cli/command.h"
#include "cli/encoder_options.h"
#include "kdt/archive.h"

namespace kdt::cli {
namespace {

struct PacketTally final : Sink<Packet> {
  void push(Packet packet) override {
    ++frames;
    end_us = packet.time_us + packet.duration_us;
  }

  std::int64_t frames = 0;
  std::int64_t end_us = 0;
};

class EncodeCommand final : public Command {
 public:
  void declare(Options& options) override {
    options.describe(
        "Compresses a video into a .kdt file, with its timestamps, colours and sound.");
    options.example("Archive a recording", "kdt encode junction.mp4 -o junction.kdt");
    options.example("Aim at a rate", "kdt encode junction.mp4 -o junction.kdt --bitrate 300k");
    options.example("Code the colours as a mesh of edge points",
                    "kdt encode in.mp4 -o mesh.kdt --mode mesh --select sobel --points 5%");
    options.argument("IN", input_, "The video, or - for Y4M on standard input");
    options.value("output,o", "OUT.kdt", output_, "The file to write").required();
    declare_quality_options(options, encoder_options_);
    options.flag("live", encoder_options_.live,
                 "No look-ahead; each second reaches the disk as it ends");
    declare_mode_options(options, encoder_options_);
  }

  void run(Context& context) override {
    const EncoderOptions options = checked_encoder_options(context, encoder_options_);
    const std::string extension = std::filesystem::path(output_).extension();
    if (output_ == "-" || extension == ".mp4" || extension == ".y4m") {
      throw UsageError(
          fmt::format("{}: encode writes a .kdt file; give it a name that ends so", output_));
    }
    const auto source = context.open_video(input_);
    Encoder encoder(source->format(), options);
    OutputFile& file = context.output(output_);
    ArchiveWriter writer(file.path(), source->format(), encoder.header(),
                         {options.live, source->info().start_time_us, Context::warnings()});
    PacketTally tally;
    Graph graph;
    const auto packets = encoder.connect(graph.from(*source));
    packets.into(tally);
    packets.into(writer);
    context.run(graph);

    std::error_code not_a_file;
    const auto bytes = std::filesystem::file_size(file.path(), not_a_file);
    context.commit();
    if (not_a_file) return;
    const double kbps = 8e3 * static_cast<double>(bytes) /
                        static_cast<double>(std::max<std::int64_t>(tally.end_us, 1));
    context.summarise(fmt::format("{}: {} frames, {} bytes, {:.1f} kbit/s\n", output_, tally.frames,
                                  bytes, kbps));
  }

 private:
  std::string input_;
  std::string output_;
  EncoderOptions encoder_options_;
};

}  // namespace

std::unique_ptr<Command> make_encode_command() { return std::make_unique<EncodeCommand>(); }

}  // namespace kdt::cli
