#include "hybrid/clues.h"

#include "kernels/picture_kernels.h"

namespace kdt {
namespace {

int quarter_octaves(unsigned value) {
  const int octave = static_cast<int>(std::bit_width(value)) - 1;
  return 4 * octave + static_cast<int>(value << 2 >> octave & 3);
}

}  // namespace

/// A square that would leave the picture stops at its border.
ConstView Clues::square_in(const Image& image, Offset offset) const {
  return image.planes[0].at(std::clamp(x_ + ((offset.x + 2) >> 2), 0, image.width() - side_),
                            std::clamp(y_ + ((offset.y + 2) >> 2), 0, image.height() - side_));
}

/// Four times the mean absolute difference, over four rows.
int Clues::difference(ConstView one, ConstView other) const {
  const auto sampled = [&](ConstView square) {
    return ConstView{square.row(side_ / 8), square.stride * (side_ / 4)};
  };
  return picture_kernels().absolute_difference(sampled(one), sampled(other), {side_, 4}) >>
         std::countr_zero<unsigned>(side_);
}

int Clues::mismatch_of(int difference) const {
  // Puts a difference of about a fiftieth of a step at the bottom of the scale.
  constexpr int lift = 5;
  if (difference == 0) return 0;
  return std::clamp(quarter_octaves(difference) - 2 * picture_.header.qp / 3 + lift, 1,
                    largest_mismatch);
}

int Clues::mismatch(const OffsetPair& offsets) const {
  if (!picture_.mesh.times.lies_between()) return largest_mismatch - foreground(0, offsets[0]);
  return mismatch_of(difference(square_in(picture_.references[0]->image, offsets[0]),
                                square_in(picture_.references[1]->image, offsets[1])));
}

int Clues::foreground(int reference, Offset offset) const {
  return mismatch_of(difference(square_in(picture_.references[reference]->image, offset),
                                square_in(*picture_.background, offset)));
}

int Clues::grain(const Image& reference, Offset offset) const {
  const ConstView square = square_in(reference, offset);
  // The last sampled row has one above it, but not always one below. Nor has the last column.
  const int down = difference(square, square.at(0, -1));
  const ConstView rows{square.row(side_ / 8), square.stride * (side_ / 4)};
  const int inner = side_ - 4;
  const int across =
      picture_kernels().absolute_difference(rows.at(1, 0), rows.at(2, 0), {inner, 4}) / inner;
  constexpr int flat_mismatch = 12;
  if (mismatch_of(across + down) < flat_mismatch) return grain_classes - 1;
  return (across * 3 > down) + (across * 3 > down * 2) + (across * 2 > down * 3) +
         (across > down * 3);
}

}  // namespace kdt
