#include "archive/stored_clock.h"
#include "format/packet_frame.h"
#include "kdt/archive.h"
#include "media/container.h"

namespace kdt {

struct PacketReader::State {
  ContainerReader container;
  std::optional<ClockTime> clock = stored_clock(container);
  std::uint32_t next_number = 0;
  bool intact_so_far = true;
  bool ended = false;
};

PacketReader::PacketReader(const std::string& path)
    : state_(new State{ContainerReader(path, {.sound = false})}) {}

PacketReader::~PacketReader() = default;

std::optional<Packet> PacketReader::next() {
  State& state = *state_;
  auto packet = state.container.next();
  if (!packet) return packet;
  const auto opened = open_packet(packet->bytes, state.next_number);
  const PacketMarks marks = opened ? opened->marks : PacketMarks();
  state.intact_so_far = state.intact_so_far && opened && marks.frame_number == state.next_number;
  packet->entry = marks.key && !packet->key;
  state.ended = marks.last;
  state.next_number = state.ended ? 0 : marks.frame_number + 1;
  return packet;
}

SourceInfo PacketReader::info() const {
  SourceInfo info = state_->container.info();
  info.set_clock(state_->clock);
  return info;
}

bool PacketReader::is_whole() const {
  return state_->intact_so_far && state_->ended && !state_->container.damaged();
}

}  // namespace kdt
