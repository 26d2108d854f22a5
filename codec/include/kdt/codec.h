#pragma once

/// The kdt codec, as stages of the frame-stream graph. kdt/archive.h puts it in files.
///
///     kdt::Encoder encoder(reader.format(), {.crf = 27});
///     kdt::Decoder decoder(encoder.header());
///     encoder.connect(graph.from(reader)).then(decoder).into(writer);

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "kdt/error.h"
#include "kdt/frame.h"
#include "kdt/graph.h"
#include "kdt/motion.h"
#include "kdt/packet.h"

namespace kdt {

/// In `hybrid` mode the mesh carries the motion, under a coded residual. In `mesh` mode it carries
/// the colours, and there is nothing else.
enum class CodecMode : std::uint8_t { hybrid, mesh };
enum class Preset : std::uint8_t { fast, medium, slow };
/// How a mesh-mode picture is drawn. `automatic` takes what the encoder found better.
enum class Render : std::uint8_t { automatic, interpolate, warp };

struct EncoderOptions {
  CodecMode mode = CodecMode::hybrid;
  /// From 0 to 51; lower is better and larger.
  double crf = 23;
  /// If above zero, the quality follows this mean rate and `crf` is ignored.
  double bits_per_second = 0;
  /// The video's length, if it is known. `bits_per_second` is then met at its end too.
  std::int64_t expected_duration_us = 0;
  Preset preset = Preset::medium;
  /// No look-ahead and no reordering.
  bool live = false;
  /// The most frames from one key frame to the next. 0 means 250, or 6 for a mesh that is not
  /// fitted.
  int gop = 0;
  /// 0 means one for each core. The packets do not depend on it.
  int threads = 0;

  /// Mesh mode: the number of vertices, or else their share of the pixels. With both at zero, `crf`
  /// decides.
  int points = 0;
  double points_per_pixel = 0;
  Selection selection = Selection::fit;
  MatchMetric metric = MatchMetric::mad;
  int seed = 1;

  /// Hybrid mode: names from Encoder::tool_names(), for measuring what each tool contributes.
  std::vector<std::string> disabled_tools;
  /// Receives each picture, in display order, exactly as a decoder will show it.
  std::function<void(const Picture&)> on_reconstruction;
  /// Hybrid mode: sends a fixed camera's background once for some minutes, instead of with every
  /// key frame. Most of the frames that `gop` asks for are then entries (Packet::entry), not keys.
  bool share_background = false;
  /// Hybrid mode, without `bits_per_second`: if above zero, `crf` rises by up to 6 where that is
  /// needed to stay under this mean rate.
  double most_bits_per_second = 0;
  /// Told if `bits_per_second` or `points` could not be met.
  WarningHandler warn;
};

class Encoder {
 public:
  /// Throws UsageError for options that are out of range.
  Encoder(const VideoFormat& format, const EncoderOptions& options);
  ~Encoder();

  static std::vector<std::string> tool_names();

  /// What a Decoder needs before the first packet.
  const std::vector<std::uint8_t>& header() const;

  /// Adds the encoder's stages to a graph, where they run side by side. Call it once.
  Stream<Packet> connect(Stream<Frame> frames);
  Stream<Packet> connect(Stream<EmphasisedFrame> frames);

  /// In place of connect(): codes a frame at a time, and gives the same packets. They come out some
  /// frames later, and the last ones from flush(), which ends the stream.
  void push(Frame frame, const Emit<Packet>& emit) {
    push(EmphasisedFrame{std::move(frame)}, emit);
  }
  void push(EmphasisedFrame frame, const Emit<Packet>& emit);
  void flush(const Emit<Packet>& emit);

 private:
  struct Stages;
  std::unique_ptr<Stages> stages_;
};

struct DecoderOptions {
  Render render = Render::automatic;
  /// Draws the mesh over the pictures.
  bool wireframe = false;
  /// If above zero, the size of the pictures. Mesh mode draws at it; hybrid mode scales to it.
  int width = 0;
  int height = 0;
  /// 0 means one for each core. The pictures do not depend on it.
  int threads = 0;
  /// Told of every stretch of frames that was lost.
  WarningHandler warn;
};

/// What a Decoder has seen so far.
struct DecodeStatistics {
  std::int64_t frames = 0;
  std::int64_t key_frames = 0;
  std::int64_t packet_bytes = 0;
  /// The sum over the frames.
  std::int64_t vertices = 0;
  /// Stretches of damaged or missing packets, a missing end included.
  int faults = 0;
  /// Where the bits went, under names that are meant for people.
  std::map<std::string, double> bytes_by_part;
  std::int64_t entry_frames = 0;
};

/// Gives a frame for each intact packet. After damage it warns and resumes at the next key frame
/// or entry.
class Decoder final : public Stage<Packet, Frame> {
 public:
  /// Throws Error for a header that is damaged or needs a newer decoder.
  explicit Decoder(std::span<const std::uint8_t> header, const DecoderOptions& options = {});
  ~Decoder() override;

  /// The format of the frames that come out.
  const VideoFormat& format() const;
  CodecMode mode() const;
  const DecodeStatistics& statistics() const;

  void push(Packet packet, const Emit<Frame>& emit) override;
  /// Warns if the stream stopped short of its end mark.
  void flush(const Emit<Frame>& emit) override;
  /// A picture from 0 to 1 of the way between the last two frames, made by moving the mesh. Where
  /// nothing intact came before the last frame, it is that frame's.
  Picture picture_between(double fraction) const;
  /// Expects a key frame next, from anywhere in the stream.
  void restart();
  /// For seeking to an entry: go to the key before it, and pass each packet from there on to this
  /// instead of push(). It decodes nothing, and keeps the shared background that the packet
  /// carries. Returns whether decoding can start with the packet; call restart() before pushing it.
  bool skip(const Packet& packet);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace kdt
