#pragma once

#include <tuple>

#include "media/ffmpeg.h"

struct SwsContext;

namespace kdt {

/// What turns a stored picture upright: first the transposition, then the mirrors.
struct Orientation {
  /// From FFmpeg's display matrix, which may be null. Other angles go to the nearest right angle.
  static Orientation from_matrix(const std::int32_t* matrix);

  bool transpose = false;
  bool mirror_x = false;
  bool mirror_y = false;
};

/// The colours that a decoded frame has once it is in 4:2:0. YUV keeps its range and matrix.
Colour colour_of(const AVFrame& frame);

/// Turns decoded frames of any size and pixel format into upright pictures of one size and colour.
class PictureConverter {
 public:
  /// The size is that before turning.
  PictureConverter(int width, int height, const Colour& colour, Orientation orientation = {});

  /// Throws Error if the pixel format cannot be converted.
  Picture convert(const AVFrame& frame);

 private:
  struct FreeScaler {
    void operator()(SwsContext* scaler) const;
  };

  bool fits(const AVFrame& frame) const;
  void prepare_scaler(const AVFrame& frame);

  int width_;
  int height_;
  Colour colour_;
  Orientation orientation_;
  std::unique_ptr<SwsContext, FreeScaler> scaler_;
  /// The width, height, pixel format and colour that the scaler was made for.
  std::tuple<int, int, int, Colour> scaler_input_;
  ffmpeg::FramePtr scaled_;
};

}  // namespace kdt
