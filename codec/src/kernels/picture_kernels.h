#pragma once

/// The inner loops of reconstruction. Each has a vector form and a scalar twin that defines it, and
/// the two agree exactly.

#include <array>
#include <cstdint>

#include "kernels/samples.h"
#include "kernels/tables.h"

namespace kdt {

/// The coefficients of a square block, of which only the first columns and rows are read.
struct Spectrum {
  const std::int32_t* values;
  int log_size;
  Extent used;
  const BasisMatrix* across;
  const BasisMatrix* down;
};

/// Samples, and a position between them in eighths.
struct EighthWindow {
  ConstView samples;
  int right;
  int down;
};

/// Sums of products over a cell and this many samples around it: of the slopes of two pictures'
/// sum, and of the gap between them.
inline constexpr int flow_margin = 2;
struct FlowSums {
  bool operator==(const FlowSums&) const = default;

  int across_across = 0;
  int across_down = 0;
  int down_down = 0;
  int across_gap = 0;
  int down_gap = 0;
};

/// How much of each of a cell's samples is in front of the background, from 0 to `opaque`.
using Matte = std::array<Sample, 64>;
inline constexpr Sample opaque = 64;
inline constexpr int matte_margin = 1;
/// A matte grows from the sum of nine contrasts, each in quarters of a grey level. A mean of up to
/// 2 levels is noise on the road, and from 16 on it is surely a road user.
inline constexpr Sample road_contrast = 72;

/// Widths are multiples of 4. Widths and heights are at most 64, except in `average` and
/// `to_bytes`.
struct PictureKernels {
  /// The height is even. Reads 3 samples before and 4 after the rectangle, along each axis whose
  /// phase is not zero.
  void (*interpolate)(ConstView source, int phase_x, int phase_y, Extent extent, View out);
  void (*average)(ConstView a, ConstView b, Extent extent, View out);
  /// The sum over the rectangle, which has at most 8 rows.
  int (*absolute_difference)(ConstView a, ConstView b, Extent extent);
  /// The windows start flow_margin + 1 samples before the cell, and are 17 wide.
  FlowSums (*flow_sums)(const EighthWindow& first, const EighthWindow& second);
  /// The views start matte_margin samples before the cell, and are 16 wide.
  void (*find_matte)(const std::array<ConstView, 2>& fronts,
                     const std::array<ConstView, 2>& backgrounds, Matte& matte);
  /// For a square of side 4 or 8.
  void (*lay_over)(ConstView front, ConstView background, const Sample* matte, int side, View out);
  /// Row y of the square is `line`, shifted by (y + 1) * slope 32nds of a sample.
  void (*project)(const Sample* line, int slope, bool smoothing, int size, View out);
  /// Adds the inverse transform to the samples.
  void (*add_residual)(const Spectrum& spectrum, View samples);
  /// Filters a square of side 4 or 8, reading wiener_reach samples around it.
  void (*wiener)(ConstView source, const WienerTaps& taps, int limit, int size, View out);
  /// Sums a cell's absolute second differences over its even rows: across, down, and along the
  /// falling and the rising diagonal. Reads one sample around it.
  std::array<int, 4> (*curvature)(ConstView cell);
  /// Rounds any number of samples to 8 bits.
  void (*to_bytes)(const Sample* samples, int count, std::uint8_t* out);
};

/// The best for this processor.
const PictureKernels& picture_kernels();
/// Chosen anew on each call, so that tests can go through Highway's targets.
PictureKernels dispatch_picture_kernels();
PictureKernels scalar_picture_kernels();

}  // namespace kdt
