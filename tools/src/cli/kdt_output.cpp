#include "cli/kdt_output.h"

#include <filesystem>

#include <fmt/core.h>

namespace kdt::cli {

KdtFile::KdtFile(Context& context, const std::string& name, const VideoFormat& format,
                 const Encoder& encoder, bool live, const std::optional<ClockTime>& clock)
    : file_(context.output(name, live)),
      writer_(file_.path(), format, encoder.header(),
              {.live = live, .warn = Context::warnings(), .clock = clock}) {}

void KdtFile::push(Packet packet) {
  ++frames_;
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
