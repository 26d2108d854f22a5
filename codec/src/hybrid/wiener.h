#pragma once

/// The last loop filter: linear filters that the encoder fits to each picture, one for each class
/// of cell. Untouched cells are spared.

#include "hybrid/coded_picture.h"
#include "kdt_support/worker_pool.h"

namespace kdt {

/// A cell's samples in one plane, with wiener_reach more on every side.
class CellWindow {
 public:
  CellWindow(const Image& image, int plane, int column, int row)
      : side_(cell_side >> subsampling_shift(plane)) {
    const int reach = side_ + 2 * wiener_reach;
    samples_ =
        image.planes[plane]
            .window({column * side_ - wiener_reach, row * side_ - wiener_reach, reach, reach},
                    spare_.data())
            .at(wiener_reach, wiener_reach);
  }
  CellWindow(const CellWindow&) = delete;
  CellWindow& operator=(const CellWindow&) = delete;

  int side() const { return side_; }
  ConstView samples() const { return samples_; }

 private:
  int side_;
  std::array<Sample, (cell_side + 2 * wiener_reach) * (cell_side + 2 * wiener_reach)> spare_;
  ConstView samples_;
};

/// Classes a cell of luma by its main direction, and by its roughness against the picture's step.
int wiener_class(ConstView cell, int picture_qp);

/// `spare` is working space of the picture's size.
void apply_wiener(const std::array<WienerFilters, 3>& filters, CodedPicture& picture, Image& spare,
                  WorkerPool& pool);

}  // namespace kdt
