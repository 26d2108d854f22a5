#pragma once

#include "kdt/codec.h"
#include "media/container.h"

namespace kdt {

/// Times are stored to the millisecond.
inline constexpr std::int64_t stored_time_error_us = 500;

/// Goes to the last key packet at or before a time. If that is damaged it goes to the one before,
/// which has the same shared background.
inline void seek_key(ContainerReader& container, std::int64_t time_us, Decoder& decoder) {
  container.seek(time_us);
  const Packet* key = container.peek();
  if (key != nullptr && key->time_us > 0 && !decoder.skip(*key))
    container.seek(key->time_us - 2 * stored_time_error_us);
}

}  // namespace kdt
