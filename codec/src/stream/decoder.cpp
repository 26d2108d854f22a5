#include <cmath>

#include <fmt/core.h>

#include "format/packet_frame.h"
#include "format/stream_header.h"
#include "format/symbols.h"
#include "hybrid/hybrid_decoder.h"
#include "kdt/codec.h"
#include "mesh/mesh_decoder.h"
#include "stream/in_between.h"
#include "stream/scaling.h"
#include "stream/wireframe.h"

namespace kdt {
namespace {

double seconds(std::int64_t time_us) { return static_cast<double>(time_us) / 1e6; }

std::string describe_gap(std::int64_t from_us, std::int64_t to_us) {
  // A cut that was made by copying packets closes the gap in the times.
  if (to_us <= from_us + 1000)
    return fmt::format("frames were cut out before {:.3f} s", seconds(to_us));
  return fmt::format("the frames from {:.3f} s to {:.3f} s are damaged or missing",
                     seconds(from_us), seconds(to_us));
}

VideoFormat shown_format(VideoFormat format, const DecoderOptions& options) {
  if (options.width == 0 && options.height == 0) return format;
  if (std::min(options.width, options.height) < 1 ||
      std::max(options.width, options.height) > max_picture_side) {
    throw UsageError(fmt::format("the size must be from 1x1 to {0}x{0}", max_picture_side));
  }
  format.width = options.width;
  format.height = options.height;
  return format;
}

std::unique_ptr<PictureDecoder> make_picture_decoder(const StreamHeader& header,
                                                     const VideoFormat& shown,
                                                     const DecoderOptions& options) {
  if (header.mode == CodecMode::mesh)
    return std::make_unique<MeshDecoder>(header.format, shown, options.render);
  if (options.render == Render::interpolate) {
    throw UsageError(
        "it is in hybrid mode, which always warps: its mesh has no colours to interpolate");
  }
  return std::make_unique<HybridDecoder>(header, options.threads);
}

}  // namespace

struct Decoder::State {
  struct Start {
    bool is_entry = false;
    double layer_bytes = 0;
  };

  State(std::span<const std::uint8_t> header_bytes, DecoderOptions decoder_options)
      : header(read_stream_header(header_bytes)),
        options(std::move(decoder_options)),
        format(shown_format(header.format, options)),
        pictures(make_picture_decoder(header, format, options)) {}

  /// Takes the note about the background off a packet that starts afresh, and follows it. Nothing
  /// if the background is not to be had.
  std::optional<Start> start_with(OpenedPacket& packet) {
    if (!header.features.shared_background) return Start();
    auto note = take_note(packet.coded);
    if (!note) return std::nullopt;
    Start start{.is_entry = note->known_id != 0};
    for (const LayerBytes& layer : note->layers)
      start.layer_bytes += static_cast<double>(layer.size());
    return chain.follow(std::move(*note)) ? std::optional(start) : std::nullopt;
  }

  std::optional<Picture> decode(OpenedPacket packet) {
    const auto start = packet.marks.key ? start_with(packet) : Start();
    if (!start) return std::nullopt;
    is_entry = start->is_entry;
    RangeReader reader(packet.coded);
    const double bits_at_start = reader.bits_so_far();
    BitLedger ledger(reader, statistics.bytes_by_part);
    try {
      if (packet.marks.key) pictures->share(chain);
      Picture picture = pictures->decode(reader, packet.marks.key, ledger);
      if (start->layer_bytes > 0)
        statistics.bytes_by_part["shared background"] += start->layer_bytes;
      // The whole packet is booked as framing later, so take off what has another name.
      statistics.bytes_by_part["framing"] -=
          (reader.bits_so_far() - bits_at_start) / 8 + start->layer_bytes;
      return picture;
    } catch (const InvalidStream&) {
      return std::nullopt;
    }
  }

  void report_fault(const std::string& message) {
    ++statistics.faults;
    if (options.warn) options.warn(message);
  }

  StreamHeader header;
  DecoderOptions options;
  VideoFormat format;
  std::unique_ptr<PictureDecoder> pictures;
  LayerChain chain;
  /// Of the last packet decoded.
  bool is_entry = false;
  DecodeStatistics statistics;

  /// The last two pictures given, the later first. The earlier is null after a fault.
  std::array<std::shared_ptr<const Picture>, 2> recent;
  /// Unknown after a restart.
  std::optional<std::uint32_t> next_number = 0;
  bool awaiting_key = true;
  bool packets_lost = false;
  bool ended = false;
  std::int64_t intact_until_us = 0;
  std::int64_t seen_until_us = 0;
};

Decoder::Decoder(std::span<const std::uint8_t> header, const DecoderOptions& options)
    : state_(std::make_unique<State>(header, options)) {}

Decoder::~Decoder() = default;

const VideoFormat& Decoder::format() const { return state_->format; }
CodecMode Decoder::mode() const { return state_->header.mode; }
const DecodeStatistics& Decoder::statistics() const { return state_->statistics; }

void Decoder::push(Packet packet, const Emit<Frame>& emit) {
  State& state = *state_;
  if (!state.next_number && !state.packets_lost) state.intact_until_us = packet.time_us;
  state.seen_until_us = std::max(state.seen_until_us, packet.time_us + packet.duration_us);
  const auto opened = open_packet(packet.bytes, state.next_number.value_or(0));
  std::optional<Picture> picture;
  if (opened && (opened->marks.key || !state.awaiting_key)) picture = state.decode(*opened);
  if (!opened || !picture) {
    state.awaiting_key = state.packets_lost = true;
    return;
  }
  const PacketMarks& marks = opened->marks;
  // A count that starts again after an end mark is one recording joined to another.
  const bool joined = state.ended && marks.frame_number == 0;
  const bool skipped =
      !joined && marks.frame_number != state.next_number.value_or(marks.frame_number);
  if (state.packets_lost || skipped) {
    state.recent = {};
    state.report_fault(describe_gap(state.intact_until_us, packet.time_us));
  }
  state.next_number = marks.frame_number + 1;
  state.awaiting_key = state.packets_lost = false;
  state.ended = marks.last;
  // A container stretches the last frame before a hole over the hole.
  const auto nominal_us = static_cast<std::int64_t>(1e6 / state.format.frame_rate.value());
  state.intact_until_us = packet.time_us + std::min(packet.duration_us, nominal_us);

  DecodeStatistics& statistics = state.statistics;
  const bool is_key = marks.key && !state.is_entry;
  statistics.key_frames += is_key;
  statistics.entry_frames += state.is_entry;
  statistics.packet_bytes += std::ssize(packet.bytes);
  statistics.vertices += state.pictures->mesh().size();
  statistics.bytes_by_part["framing"] += static_cast<double>(packet.bytes.size());
  if (picture->width() != state.format.width || picture->height() != state.format.height) {
    picture = scale_picture(*picture, state.format.width, state.format.height);
  }
  if (state.options.wireframe) {
    const VideoFormat& coded = state.header.format;
    draw_wireframe(state.pictures->mesh(), coded.width, coded.height, *picture);
  }
  state.recent = {std::make_shared<Picture>(std::move(*picture)), state.recent[0]};
  emit({state.recent[0], statistics.frames++, packet.time_us, packet.duration_us,
        state.format.colour, std::move(packet.sound), std::ssize(packet.bytes), is_key});
}

void Decoder::flush(const Emit<Frame>& /*emit*/) {
  State& state = *state_;
  if (state.packets_lost) {
    state.report_fault(
        fmt::format("the frames from {:.3f} s to the end, at {:.3f} s, are damaged or missing",
                    seconds(state.intact_until_us), seconds(state.seen_until_us)));
  } else if (!state.ended) {
    state.report_fault(fmt::format("it was cut short: whatever followed {:.3f} s is missing",
                                   seconds(state.intact_until_us)));
  }
}

Picture Decoder::picture_between(double fraction) const {
  const auto& [later, earlier] = state_->recent;
  if (!later) throw UsageError("no frame has been decoded yet");
  if (std::isnan(fraction) || fraction < 0 || fraction > 1)
    throw UsageError("the fraction must be from 0 to 1");
  if (!earlier || state_->awaiting_key) return *later;
  return kdt::picture_between(*earlier, *later, state_->pictures->last_step(), fraction);
}

bool Decoder::skip(const Packet& packet) {
  if (!starts_afresh(packet.bytes)) return false;
  auto opened = open_packet(packet.bytes, 0);
  return opened && state_->start_with(*opened);
}

void Decoder::restart() {
  state_->recent = {};
  state_->next_number.reset();
  state_->awaiting_key = true;
  state_->packets_lost = state_->ended = false;
}

}  // namespace kdt
