#pragma once

#include <deque>
#include <optional>
#include <string>

#include "kdt/error.h"
#include "kdt/packet.h"

namespace kdt::matroska {

/// Times are stored to the millisecond.
inline constexpr std::int64_t rounding_us = 500;

/// A stretch of clusters that fails its checksums.
struct DamagedStretch {
  /// Where it begins in the file, which tells one from another.
  std::int64_t start = 0;
  /// When the cluster after it begins, if there is one.
  std::optional<std::int64_t> end_us;
};

/// Takes a video track's packets from any demuxer, and gives them exact times and durations. In a
/// damaged stretch it mends the times, and warns.
class PacketQueue {
 public:
  struct Track {
    std::string file_name;
    Rational frame_rate;
    std::optional<std::int64_t> end_us;
    bool has_sound = false;
    WarningHandler warn;
  };

  explicit PacketQueue(Track track) : track_(std::move(track)) {}

  /// Whether to add another packet, if the track has one, before taking any. A packet's duration
  /// needs the next one's time, and that is judged by the one after it.
  bool is_short() const { return ahead_.size() < 3; }
  void add(Packet packet, const std::optional<DamagedStretch>& damage);
  /// The duration is 0 if no later packet follows.
  std::optional<Packet> take();
  /// After a seek to this time.
  void restart(std::int64_t sought_us);

  /// Null if it is empty.
  const Packet* first() const { return ahead_.empty() ? nullptr : &ahead_.front().packet; }
  const Packet* last() const { return ahead_.empty() ? nullptr : &ahead_.back().packet; }
  /// No time in the stretch can rightly be this late.
  std::int64_t end_us_of(const DamagedStretch& damage) const;
  bool has_warned() const { return reported_start_.has_value(); }

 private:
  struct Ahead {
    Packet packet;
    std::optional<DamagedStretch> damage;
  };

  void mend_time(std::size_t index, std::optional<std::int64_t> before_us);
  void report_damage(const Ahead& item);

  Track track_;
  std::deque<Ahead> ahead_;
  std::int64_t sought_us_ = 0;
  /// Of the last packet given since then.
  std::optional<std::int64_t> last_time_us_;
  std::optional<std::int64_t> reported_start_;
};

}  // namespace kdt::matroska
