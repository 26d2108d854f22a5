#include "cli/kdt_output.h"

#include <filesystem>

#include <fmt/core.h>

#include "kdt_support/file.h"

namespace kdt::cli {

void check_kdt_name(const std::string& name, const std::string& command) {
  const std::string extension = extension_of(name);
  if (name == "-" || extension == ".mp4" || extension == ".y4m") {
    throw UsageError(
        fmt::format("{}: {} writes a .kdt file; give it a name that ends so", name, command));
  }
}

KdtFile::KdtFile(Context& context, const std::string& name, const VideoFormat& format,
                 const Encoder& encoder, bool live, const std::optional<ClockTime>& clock)
    : file_(context.output(name, live)),
      writer_(file_.path(), format, encoder.header(),
              {.live = live, .warn = Context::warnings(), .clock = clock}) {}

void KdtFile::push(Packet packet) {
  ++frames_;
  packet_bytes_ += std::ssize(packet.bytes);
  end_us_ = packet.time_us + packet.duration_us;
  writer_.push(std::move(packet));
}

std::string KdtFile::summary() const {
  std::error_code not_a_file;
  const auto bytes = std::filesystem::file_size(file_.path(), not_a_file);
  if (not_a_file) return {};
  const double kbps =
      8e3 * static_cast<double>(bytes) / static_cast<double>(std::max<std::int64_t>(end_us_, 1));
  return fmt::format("{}: {} frames, {} bytes, {:.1f} kbit/s\n", file_.name(), frames_, bytes,
                     kbps);
}

void KdtFile::compare_with(const Context& context, std::int64_t input_bytes) const {
  // Matroska's share, without that of the sound.
  constexpr std::int64_t header_bytes = 500;
  constexpr std::int64_t bytes_per_frame = 6;
  if (input_bytes <= 0) return;
  const double percent =
      100.0 * static_cast<double>(packet_bytes_ + header_bytes + bytes_per_frame * frames_) /
      static_cast<double>(input_bytes);
  if (percent < 100) {
    context.summarise(
        fmt::format("Its video is {:.1f}% smaller than the input's.\n", 100 - percent));
    return;
  }
  if (context.given("crf") || context.given("bitrate")) {
    context.summarise(
        fmt::format("Its video is {:.1f}% larger than the input's.\n", percent - 100));
    return;
  }
  Context::warn(
      fmt::format("{}: its video takes {:.0f}% of the input's bytes, so nothing is saved; keep the "
                  "input, or give a higher --crf",
                  file_.name(), percent));
}

KdtSegment::KdtSegment(Context& context, const std::string& name, const VideoFormat& format,
                       const EncoderOptions& options, const std::optional<ClockTime>& clock)
    : context_(context),
      encoder_(format, options),
      file_(context, name, format, encoder_, options.live, clock) {}

void KdtSegment::flush() {
  encoder_.flush(write_);
  file_.flush();
  context_.summarise(file_.summary());
}

}  // namespace kdt::cli
