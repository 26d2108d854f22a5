#pragma once

/// A .kdt file from pictures that a program hands over one by one.
///
///     kdt::PictureWriter writer("out.kdt", {.frame_rate = {25, 1}});
///     while (draw(rgb)) writer.write(rgb, width, height);
///     writer.flush();

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>

#include "kdt/archive.h"

namespace kdt {

struct PictureWriterOptions {
  /// Times the pictures that come without a time, and ends the last.
  Rational frame_rate{25, 1};
  EncoderOptions encoder;
  ArchiveWriteOptions file;
  /// Called before each packet is stored. It may throw to abandon the file.
  std::function<void()> on_packet;
};

/// The file takes the size and colours of the first picture, and counts time from it. Each picture
/// lasts until the next. One of another size, or less than 1 ms after the last, is refused with a
/// UsageError that changes nothing; after any other failure the writer must not be used again.
class PictureWriter {
 public:
  /// Throws UsageError for bad options. An existing file is replaced at the first picture.
  explicit PictureWriter(std::string path, PictureWriterOptions options = {});
  ~PictureWriter();

  /// Takes rows of 3-byte pixels without padding.
  void write(std::span<const std::uint8_t> rgb, int width, int height,
             std::optional<double> time_s = std::nullopt);
  /// Takes only the frame's picture and colours. The file has the first `pixel_aspect`.
  void write(const Frame& frame, std::optional<double> time_s = std::nullopt,
             Rational pixel_aspect = {});
  /// Makes the file whole. Throws UsageError if there was no picture.
  void flush();

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace kdt
