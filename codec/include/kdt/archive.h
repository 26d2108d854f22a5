#pragma once

/// Reading and writing .kdt files.
///
///     kdt::VideoReader reader("in.mp4");
///     kdt::Encoder encoder(reader.format(), {});
///     kdt::ArchiveWriter writer("out.kdt", reader.format(), encoder.header());
///     kdt::Graph graph;
///     encoder.connect(graph.from(reader)).into(writer);
///     graph.run();

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>

#include "kdt/codec.h"
#include "kdt/recording.h"
#include "kdt/video.h"

namespace kdt {

struct ArchiveWriteOptions {
  /// Puts every second on the disk as it ends.
  bool live = false;
  /// When the recording began, in microseconds since 1970 UTC.
  std::optional<std::int64_t> start_time_us;
  WarningHandler warn;
  /// Takes the place of `start_time_us`, and keeps its zone.
  std::optional<ClockTime> clock;
};

/// An existing file is replaced. The file is whole once flush() has returned.
class ArchiveWriter final : public Sink<Packet> {
 public:
  ArchiveWriter(const std::string& path, const VideoFormat& format,
                std::span<const std::uint8_t> header, const ArchiveWriteOptions& options = {});
  ~ArchiveWriter() override;

  void push(Packet packet) override;
  void flush() override;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

struct ArchiveReadOptions {
  DecoderOptions decoder;
  /// Whether frames carry the audio.
  bool sound = true;
  /// The stretch to read. It starts with the frame that is showing at `start_us`, and times count
  /// from that frame.
  std::int64_t start_us = 0;
  std::optional<std::int64_t> duration_us;
  /// Gives frames at this even rate, making those in between by moving the mesh.
  std::optional<Rational> frame_rate;
};

/// The decoded frames of a file. Its errors and warnings name the file.
class ArchiveReader final : public VideoSource {
 public:
  explicit ArchiveReader(const std::string& path, const ArchiveReadOptions& options = {});
  ~ArchiveReader() override;

  const VideoFormat& format() const override;
  SourceInfo info() const override;
  std::optional<Frame> next() override;
  void skip_to(std::int64_t time_us) override;

  CodecMode mode() const;
  int format_version() const;
  DecodeStatistics statistics() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// Whether this is a regular file that holds kdt video, whatever its name.
bool is_kdt_file(const std::string& path);

/// Opens a .kdt file, or else whatever a VideoReader reads.
std::unique_ptr<VideoSource> open_video(const std::string& path, const ReadOptions& options = {});

/// A Recording whose files may be .kdt files too.
Recording find_recording(const std::vector<std::string>& names, JoinOptions options = {});

/// The packets of a .kdt file, checked against their checksums and counters but not decoded.
class PacketReader final : public Source<Packet> {
 public:
  explicit PacketReader(const std::string& path);
  ~PacketReader() override;

  std::optional<Packet> next() override;
  SourceInfo info() const;
  /// After the last packet: whether nothing was damaged or missing.
  bool is_whole() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace kdt
