#pragma once

#include <string>
#include <vector>

#include "kdt/codec.h"

namespace kdt::test {

struct Clip {
  VideoFormat format;
  std::vector<Frame> frames;
};

/// Textured shapes that drive, grow and cross over a textured ground, under a little noise. It is
/// made of integers alone, so it is the same everywhere.
Clip moving_shapes(int width, int height, int frames, int seed = 1);

struct Coded {
  std::size_t bytes() const;

  std::vector<std::uint8_t> header;
  std::vector<Packet> packets;
  /// What the encoder says that a decoder will show.
  std::vector<Picture> reconstruction;
};

/// Runs on `options.threads`. `emphasis` applies to every frame.
Coded encode(const Clip& clip, EncoderOptions options, const std::vector<Emphasis>& emphasis = {});

struct Decoded {
  std::vector<Picture> pictures() const;

  std::vector<Frame> frames;
  std::vector<std::string> warnings;
  DecodeStatistics statistics;
};

Decoded decode(const Coded& coded, DecoderOptions options = {});

/// Pooled over all planes and frames.
double psnr(const Clip& clip, const std::vector<Picture>& pictures);

}  // namespace kdt::test
