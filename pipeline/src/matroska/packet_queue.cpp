#include "matroska/packet_queue.h"

#include <algorithm>
#include <limits>
#include <utility>

#include <fmt/core.h>

#include "media/timeline.h"

namespace kdt::matroska {

void PacketQueue::add(Packet packet, const std::optional<DamagedStretch>& damage) {
  packet.time_us = snap_to_rate(packet.time_us, track_.frame_rate, rounding_us);
  ahead_.push_back({std::move(packet), damage});
}

std::optional<Packet> PacketQueue::take() {
  if (ahead_.empty()) return std::nullopt;
  if (!last_time_us_) mend_time(0, std::nullopt);
  const std::int64_t time_us = ahead_.front().packet.time_us;
  mend_time(1, time_us);
  report_damage(ahead_.front());
  last_time_us_ = time_us;
  Packet packet = std::move(ahead_.front().packet);
  ahead_.pop_front();
  const Packet* next = first();
  packet.duration_us = next && next->time_us > time_us ? next->time_us - time_us : 0;
  return packet;
}

void PacketQueue::restart(std::int64_t sought_us) {
  sought_us_ = sought_us;
  last_time_us_.reset();
  ahead_.clear();
}

std::int64_t PacketQueue::end_us_of(const DamagedStretch& damage) const {
  return damage.end_us.value_or(
      track_.end_us.value_or(clamp_time(std::numeric_limits<std::int64_t>::max())));
}

/// In a damaged stretch a time is believed only if it lies between its neighbours'.
void PacketQueue::mend_time(std::size_t index, std::optional<std::int64_t> before_us) {
  const auto damage = index < ahead_.size() ? ahead_[index].damage : std::nullopt;
  if (!damage) return;
  std::int64_t& time_us = ahead_[index].packet.time_us;
  std::int64_t after_us = end_us_of(*damage);
  const std::int64_t earliest_us = before_us ? *before_us + 1 : 0;
  if (index + 1 < ahead_.size() && ahead_[index + 1].packet.time_us > earliest_us)
    after_us = std::min(after_us, ahead_[index + 1].packet.time_us);
  if (time_us >= earliest_us && time_us < after_us) return;
  const std::int64_t period_us = frame_time_us(1, track_.frame_rate);
  time_us =
      before_us ? snap_to_rate(*before_us + period_us, track_.frame_rate, rounding_us) : sought_us_;
}

void PacketQueue::report_damage(const Ahead& item) {
  if (!item.damage || std::exchange(reported_start_, item.damage->start) == item.damage->start)
    return;
  if (!track_.warn) return;
  const std::string end =
      item.damage->end_us ? fmt::format("{:.3f} s", *item.damage->end_us / 1e6) : "the end";
  track_.warn(
      fmt::format("{}: there is damage between {:.3f} s and {}, so {} may be wrong there",
                  track_.file_name, last_time_us_.value_or(item.packet.time_us) / 1e6, end,
                  track_.has_sound ? "the sound and the frames' times" : "the frames' times"));
}

}  // namespace kdt::matroska
