#include <algorithm>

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

}  // namespace

struct ContainerWriter::State {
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
                                          .warn = options.warn})})) {}

ContainerWriter::~ContainerWriter() = default;

void ContainerWriter::push(Packet packet) {
  if (packet.bytes.empty() || packet.bytes.size() > matroska::max_element_bytes) {
    throw Error(fmt::format("{}: a packet of {} bytes cannot be stored", state_->name,
                            packet.bytes.size()));
  }
  AVPacket& out = *state_->packet;
  if (av_new_packet(&out, static_cast<int>(packet.bytes.size())) < 0) throw std::bad_alloc();
  std::ranges::copy(packet.bytes, out.data);
  out.pts = out.dts = packet.time_us;
  out.duration = packet.duration_us;
  out.flags = packet.key ? AV_PKT_FLAG_KEY : 0;
  state_->muxer.write_video(out, ffmpeg::microseconds);
  state_->muxer.write_sound(packet.sound.get(), packet.time_us);
}

void ContainerWriter::flush() { state_->muxer.finish(); }

}  // namespace kdt
