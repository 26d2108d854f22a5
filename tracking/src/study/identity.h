#pragma once

/// The names by which a review finds events and road users again. Saved reviews hold them, so the
/// way they are made must not change.

#include <span>

#include <boost/crc.hpp>

#include "kdt/study.h"

namespace kdt::study {

/// A checksum of a series of values that is the same on every machine.
class Digest {
 public:
  Digest& add(std::string_view text);
  /// To two decimals.
  Digest& add(double number);
  /// At most 16 hexadecimal digits.
  std::string text(std::size_t digits = 16) const;

 private:
  /// CRC-64/XZ.
  boost::crc_optimal<64, 0x42F0E1EBA9EA3693, ~0ULL, ~0ULL, true, true> sum_;
};

/// Without the folders, which depend on where a command was run.
std::string file_name_of(const std::string& path);

/// Names the events, incidents and journeys that have no id. `meetings_s` has the time at which
/// each event's pair was closest; by default it is the event's own.
void give_ids(StudyRecording& recording, std::span<const double> meetings_s = {});

/// The part of an id that stays when the recording is given another site or start time.
std::string_view unplaced(std::string_view id);

}  // namespace kdt::study
