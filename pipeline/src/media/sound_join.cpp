#include "media/sound_join.h"

#include <new>

#include "media/sound.h"

namespace kdt {

std::shared_ptr<const Sound> join_sound(std::span<const Frame> frames, std::int64_t time_us) {
  auto joined = std::make_shared<Sound>();
  for (const Frame& frame : frames) {
    if (!frame.sound) continue;
    for (const Sound::Packet& packet : frame.sound->packets) {
      ffmpeg::PacketPtr copy(av_packet_clone(packet.data.get()));
      if (!copy) throw std::bad_alloc();
      joined->packets.push_back(
          {packet.track, frame.time_us + packet.offset_us - time_us, std::move(copy)});
    }
  }
  return joined->packets.empty() ? nullptr : joined;
}

}  // namespace kdt
