#include "kdt/archive.h"
#include "kdt/excerpt.h"
#include "recording/joins.h"

namespace kdt {

struct RecordingPackets::State {
  State(const Recording& recording, const WarningHandler& handler)
      : warn(handler),
        joins(recording.files(), handler),
        file(std::make_unique<PacketReader>(joins.file().path)) {}

  WarningHandler warn;
  Joins joins;
  std::unique_ptr<PacketReader> file;
  std::int64_t packets_of_file = 0;
  std::int64_t video_bytes = 0;
};

RecordingPackets::RecordingPackets(const Recording& recording, const WarningHandler& warn)
    : state_(std::make_unique<State>(recording, warn)) {}

RecordingPackets::~RecordingPackets() = default;

const std::string& RecordingPackets::path() const { return state_->joins.file().path; }
std::int64_t RecordingPackets::number() const { return state_->packets_of_file - 1; }
std::int64_t RecordingPackets::video_bytes() const { return state_->video_bytes; }

std::optional<Packet> RecordingPackets::next() {
  State& state = *state_;
  while (state.file) {
    if (std::optional<Packet> packet = state.file->next()) {
      ++state.packets_of_file;
      Frame place{.time_us = packet->time_us, .duration_us = packet->duration_us};
      if (!state.joins.place(place)) continue;
      packet->time_us = place.time_us;
      return packet;
    }
    if (state.warn && !state.file->is_whole())
      state.warn(path() + ": it is damaged or cut short; kdt info --verify tells where");
    state.video_bytes += state.file->info().video_bytes;
    state.file = state.joins.advance() ? std::make_unique<PacketReader>(path()) : nullptr;
    state.packets_of_file = 0;
  }
  return std::nullopt;
}

}  // namespace kdt
