#pragma once

/// An archive's start time is in the codec's header, which every remuxer copies as it is.

#include "kdt/archive.h"
#include "media/container.h"

namespace kdt {

/// Options for the container, and the header to go with them, for a file that starts at a time.
struct ClockedFile {
  ClockedFile(std::span<const std::uint8_t> codec_header, const ArchiveWriteOptions& write,
              const std::optional<ClockTime>& told = {});

  std::vector<std::uint8_t> header;
  ContainerOptions options;
};

/// The clock at the file's time 0, before any packet is taken. Nothing for a copy whose beginning
/// was cut off, since the packets do not say how much time went with it.
std::optional<ClockTime> stored_clock(ContainerReader& container);
/// The same from the file's first packet, if it has one, and the time that its container states.
std::optional<ClockTime> stored_clock(std::span<const std::uint8_t> codec_header,
                                      const Packet* first, const std::optional<ClockTime>& stated);

}  // namespace kdt
