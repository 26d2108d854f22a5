#pragma once

/// Pictures as programs outside video hold them: rows of 3-byte pixels, without padding.

#include <cstdint>
#include <memory>
#include <span>

#include "kdt/frame.h"

namespace kdt {

enum class ChannelOrder : std::uint8_t { rgb, bgr };

/// The colours to store RGB pictures in: BT.709 above 576 rows and else BT.601. That is also what
/// players, and an RgbConverter, take an unspecified matrix for.
Colour usual_colour(int height);

/// Keeps its tables from one picture to the next. Use it from one thread at a time. Both functions
/// throw UsageError unless there are three bytes for each pixel.
class RgbConverter {
 public:
  RgbConverter();
  ~RgbConverter();

  /// As FFmpeg converts by default, which is quick and within 3 levels of exact.
  void to_pixels(const Picture& picture, const Colour& colour, std::span<std::uint8_t> pixels,
                 ChannelOrder order = ChannelOrder::rgb);
  Picture to_picture(std::span<const std::uint8_t> rgb, int width, int height,
                     const Colour& colour);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace kdt
