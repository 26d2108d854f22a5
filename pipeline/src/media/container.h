#pragma once

/// The .kdt file: Matroska with one video track whose header and packets are opaque here.

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "kdt/video.h"

namespace kdt {

/// The largest packet and attachment. FFmpeg reads no Matroska element that is larger.
inline constexpr std::size_t max_element_bytes = std::size_t{255} << 20;

/// One for each frame, in display order.
struct ContainerPacket {
  /// Never empty.
  std::vector<std::uint8_t> bytes;
  bool key = false;
  /// Stored to the millisecond. Times that lay on the nominal rate's grid come back exactly.
  std::int64_t time_us = 0;
  /// Not stored: it comes back as the time until the next packet, or until the end of the track.
  std::int64_t duration_us = 0;
  std::shared_ptr<const Sound> sound;
};

struct ContainerOptions {
  /// Puts every second on the disk as it ends, at a cost of about 12 bytes a second.
  bool live = false;
  /// When the recording began, in microseconds since 1970 UTC.
  std::optional<std::int64_t> start_time_us;
  WarningHandler warn;
};

/// The same packets always give the same file.
class ContainerWriter final : public Sink<ContainerPacket> {
 public:
  ContainerWriter(const std::string& path, const VideoFormat& format,
                  std::span<const std::uint8_t> codec_header, const ContainerOptions& options = {});
  ~ContainerWriter() override;

  void push(ContainerPacket packet) override;
  void flush() override;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

struct Attachment {
  std::string name;
  std::string media_type;
  std::vector<std::uint8_t> bytes;
};

/// Stores attachments at the end of a file that a ContainerWriter has flushed. Call it once.
void append_attachments(const std::string& path, std::span<const Attachment> attachments);

/// Gives back whatever packets can be found. It skips damage without a word, so the codec has to
/// check and count them.
class ContainerReader final : public Source<ContainerPacket> {
 public:
  explicit ContainerReader(const std::string& path, const ReadOptions& options = {});
  ~ContainerReader() override;

  std::span<const std::uint8_t> codec_header() const;
  /// Only the size, rate and sound are filled in. The codec's header has the last word.
  const VideoFormat& format() const;
  SourceInfo info() const;
  /// Reads no video packet.
  std::optional<std::vector<std::uint8_t>> attachment(const std::string& name) const;
  /// Whether Matroska's own structure was found broken in what has been read so far.
  bool damaged() const;

  std::optional<ContainerPacket> next() override;
  /// Goes to the last key packet at or before the time, or else to the first packet.
  void seek(std::int64_t time_us);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// Whether this is a regular file that holds a kdt video track, whatever its name.
bool is_kdt_file(const std::string& path);

}  // namespace kdt
