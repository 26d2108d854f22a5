#include "hybrid/wiener.h"

#include "hybrid/coefficient_syntax.h"
#include "kernels/picture_kernels.h"

namespace kdt {
namespace {

std::vector<WienerTaps> kernel_taps(const WienerFilters& filters) {
  std::vector<WienerTaps> result(filters.filters.size());
  for (std::size_t i = 0; i < result.size(); ++i) {
    std::ranges::transform(filters.filters[i], result[i].begin(), [](int tap) {
      return static_cast<std::int16_t>(tap * (1 << (15 - WienerFilters::tap_fraction_bits)));
    });
  }
  return result;
}

/// `filtered` has a bit for each plane of each cell that is to be copied.
void copy_back(const Image& spare, const Grid<std::uint8_t>& filtered, Image& image) {
  for (int row = 0; row < filtered.rows(); ++row) {
    for (int column = 0; column < filtered.columns(); ++column) {
      for (int plane = 0; filtered(column, row) >> plane != 0; ++plane) {
        if ((filtered(column, row) >> plane & 1) == 0) continue;
        const int side = cell_side >> subsampling_shift(plane);
        copy_samples(spare.planes[plane].at(column * side, row * side), {side, side},
                     image.planes[plane].at(column * side, row * side));
      }
    }
  }
}

}  // namespace

int wiener_class(ConstView cell, int picture_qp) {
  const auto [across, down, falling, rising] = picture_kernels().curvature(cell);
  const int roughness = across + down;
  const int step = half_step_16ths(picture_qp);
  if (roughness < step) return 2 * roughness >= step;
  // A direction counts if it is twice as smooth as the one square to it. The clearer pair wins.
  const auto [least_axis, most_axis] = std::minmax(across, down);
  const auto [least_diagonal, most_diagonal] = std::minmax(falling, rising);
  int direction = 0;
  if (std::int64_t{most_axis} * least_diagonal >= std::int64_t{most_diagonal} * least_axis) {
    if (most_axis > 2 * least_axis) direction = 1 + (across > down);
  } else if (most_diagonal > 2 * least_diagonal) {
    direction = 3 + (falling > rising);
  }
  return 2 + 2 * direction + (roughness >= 4 * step);
}

void apply_wiener(const std::array<WienerFilters, 3>& filters, CodedPicture& picture, Image& spare,
                  WorkerPool& pool) {
  if (std::ranges::all_of(filters, [](const WienerFilters& of) { return of.filters.empty(); }))
    return;
  const std::array taps{kernel_taps(filters[0]), kernel_taps(filters[1]), kernel_taps(filters[2])};
  // A bit for each plane of a cell that has a filtered version in `spare`.
  Grid<std::uint8_t> filtered(picture.cells.columns(), picture.cells.rows());
  pool.for_each(filtered.rows(), [&](int row) {
    for (int column = 0; column < filtered.columns(); ++column) {
      if (picture.cells(column, row).is_untouched()) continue;
      for (int plane = 0; plane < 3; ++plane) {
        if (taps[plane].empty()) continue;
        const CellWindow cell(picture.image, plane, column, row);
        const int filter =
            filters[plane]
                .filter_of_class[plane == 0 ? wiener_class(cell.samples(), picture.header.qp) : 0];
        if (filter < 0) continue;
        picture_kernels().wiener(cell.samples(), taps[plane][filter], filters[plane].limit(),
                                 cell.side(), spare.at(plane, column * cell_side, row * cell_side));
        filtered(column, row) |= 1 << plane;
      }
    }
  });
  copy_back(spare, filtered, picture.image);
}

}  // namespace kdt
