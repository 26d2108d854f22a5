#pragma once

/// The .kdt file: Matroska with one video track whose header and packets are opaque here.

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "kdt/packet.h"
#include "kdt/video.h"
#include "matroska/attachments.h"
#include "matroska/outline.h"

namespace kdt {

/// The FourCC as FFmpeg holds it.
inline constexpr std::uint32_t kdt_track_tag =
    kdt_four_cc[0] | kdt_four_cc[1] << 8 | kdt_four_cc[2] << 16 | kdt_four_cc[3] << 24;

struct ContainerOptions {
  /// Puts every second on the disk as it ends, at a cost of about 12 bytes a second.
  bool live = false;
  /// When the recording began, in microseconds since 1970 UTC.
  std::optional<std::int64_t> start_time_us;
  WarningHandler warn;
  /// They go before the video, so that a file which is cut short has them.
  std::vector<Attachment> attachments;
};

/// The same packets always give the same file. None may be empty. Times are stored to the
/// millisecond, and those on the nominal rate's grid come back exactly. A duration is not stored:
/// it comes back as the time until the next packet, or until the end of the track.
class ContainerWriter final : public Sink<Packet> {
 public:
  ContainerWriter(const std::string& path, const VideoFormat& format,
                  std::span<const std::uint8_t> codec_header, const ContainerOptions& options = {});
  ~ContainerWriter() override;

  void push(Packet packet) override;
  /// Writes the packets as a cluster of their own, and hands it to the system at once. The first
  /// packet's block also holds `addition`, which matroska::VideoBlocks finds again.
  void push_cluster(std::span<const Packet> packets, std::span<const std::uint8_t> addition);
  void flush() override;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// Gives back whatever packets can be found. It warns of each stretch that fails Matroska's
/// checksum, but only the codec can tell which packets are damaged or missing.
class ContainerReader final : public Source<Packet> {
 public:
  explicit ContainerReader(const std::string& path, const ReadOptions& options = {});
  ~ContainerReader() override;

  std::span<const std::uint8_t> codec_header() const;
  /// Only the size, rate and sound are filled in. The codec's header has the last word.
  const VideoFormat& format() const;
  SourceInfo info() const;
  /// Whether it has warned of damage.
  bool has_warned() const;
  /// Whether anything is wrong in what has been read so far, or in the parts around the packets.
  bool damaged() const;

  /// The next packet as it is stored, without its sound or duration; null at the end.
  const Packet* peek();
  std::optional<Packet> next() override;
  /// Goes to the last key packet at or before the time, or else to the first packet.
  void seek(std::int64_t time_us);
  /// As seek(), if that is known to lead forwards. Returns whether it did.
  bool seek_forwards(std::int64_t time_us);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace kdt
