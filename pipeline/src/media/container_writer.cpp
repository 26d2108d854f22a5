#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "kdt_support/output_file.h"
#include "media/container.h"
#include "media/muxer.h"

namespace kdt {
namespace {

/// Matroska may pad the codec's header with a zero, so this byte marks where it ends.
constexpr std::uint8_t header_end = 0x80;

ffmpeg::ParametersPtr describe_track(const VideoFormat& format,
                                     std::span<const std::uint8_t> header) {
  ffmpeg::ParametersPtr track(ffmpeg::allocated(avcodec_parameters_alloc()));
  track->codec_type = AVMEDIA_TYPE_VIDEO;
  track->codec_tag = kdt_track_tag;
  track->width = format.width;
  track->height = format.height;
  track->extradata_size = static_cast<int>(header.size() + 1);
  track->extradata = static_cast<std::uint8_t*>(
      ffmpeg::allocated(av_mallocz(track->extradata_size + AV_INPUT_BUFFER_PADDING_SIZE)));
  *std::ranges::copy(header, track->extradata).out = header_end;
  return track;
}

void attach_addition(AVPacket& packet, std::span<const std::uint8_t> addition) {
  // FFmpeg wants the id first, in 64 bits.
  const std::string id = matroska::big_endian(kdt_addition_id, sizeof(std::uint64_t));
  std::uint8_t* data = ffmpeg::allocated(av_packet_new_side_data(
      &packet, AV_PKT_DATA_MATROSKA_BLOCKADDITIONAL, id.size() + addition.size()));
  std::ranges::copy(addition, std::ranges::copy(id, data).out);
}

}  // namespace

struct ContainerWriter::State {
  void write(const Packet& given, std::span<const std::uint8_t> addition) {
    if (given.bytes.empty() || given.bytes.size() > matroska::max_element_bytes) {
      throw Error(
          fmt::format("{}: a packet of {} bytes cannot be stored", name, given.bytes.size()));
    }
    AVPacket& out = *packet;
    if (av_new_packet(&out, static_cast<int>(given.bytes.size())) < 0) throw std::bad_alloc();
    std::ranges::copy(given.bytes, out.data);
    out.pts = out.dts = given.time_us;
    out.duration = given.duration_us;
    out.flags = given.key ? AV_PKT_FLAG_KEY : 0;
    if (!addition.empty()) attach_addition(out, addition);
    muxer.write_video(out, ffmpeg::microseconds);
    muxer.write_sound(given.sound.get(), given.time_us);
  }

  std::string name;
  Muxer muxer;
  ffmpeg::PacketPtr packet = ffmpeg::make_packet();
};

ContainerWriter::ContainerWriter(const std::string& path, const VideoFormat& format,
                                 std::span<const std::uint8_t> codec_header,
                                 const ContainerOptions& options)
    : state_(std::make_unique<State>(
          State{output_name(path), Muxer(path, *describe_track(format, codec_header), format,
                                         {.live = options.live,
                                          .start_time_us = options.start_time_us,
                                          .warn = options.warn,
                                          .attachments = options.attachments})})) {}

ContainerWriter::~ContainerWriter() = default;

void ContainerWriter::push(Packet packet) { state_->write(packet, {}); }

void ContainerWriter::push_cluster(std::span<const Packet> packets,
                                   std::span<const std::uint8_t> addition) {
  for (const Packet& packet : packets) state_->write(packet, std::exchange(addition, {}));
  state_->muxer.end_cluster();
}

void ContainerWriter::flush() { state_->muxer.finish(); }

}  // namespace kdt
