#pragma once

#include "cli/context.h"
#include "kdt/archive.h"

namespace kdt::cli {

/// Throws UsageError for a name that promises another kind of video.
void check_kdt_name(const std::string& name, const std::string& command);

/// A .kdt file that is being written.
class KdtFile final : public Sink<Packet> {
 public:
  /// Claims the output. `clock` is when the video starts.
  KdtFile(Context& context, const std::string& name, const VideoFormat& format,
          const Encoder& encoder, bool live, const std::optional<ClockTime>& clock);

  void push(Packet packet) override;
  void flush() override { writer_.flush(); }
  /// Once the file is whole: a line with its size and rate.
  std::string summary() const;
  /// Says what the video saves against that of the input, and warns if it saves nothing at a
  /// quality that the user did not choose.
  void compare_with(const Context& context, std::int64_t input_bytes) const;

 private:
  OutputFile& file_;
  ArchiveWriter writer_;
  std::int64_t frames_ = 0;
  std::int64_t end_us_ = 0;
  std::int64_t packet_bytes_ = 0;
};

/// A file with an encoder of its own, so that it can begin and end while the graph runs on.
class KdtSegment final : public Sink<Frame> {
 public:
  KdtSegment(Context& context, const std::string& name, const VideoFormat& format,
             const EncoderOptions& options, const std::optional<ClockTime>& clock);

  void push(Frame frame) override { encoder_.push(std::move(frame), write_); }
  void flush() override;

 private:
  Context& context_;
  Encoder encoder_;
  KdtFile file_;
  Emit<Packet> write_ = [this](Packet packet) { file_.push(std::move(packet)); };
};

}  // namespace kdt::cli
