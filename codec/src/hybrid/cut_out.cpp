#include "hybrid/cut_out.h"

namespace kdt {

Matte matte_of(const CodedPicture& picture, Motion motion, int column, int row) {
  constexpr Extent extent{16, cell_side + 2 * matte_margin};
  std::array<std::array<Sample, extent.width * extent.height>, 4> spare;
  std::array<ConstView, 2> fronts;
  std::array<ConstView, 2> backgrounds;
  for (int k = 0; k < 2; ++k) {
    const int reference = motion.origin == Origin::both ? k : motion.origin == Origin::second;
    const Offset shift = picture.offset_32nds(motion.guide, reference, column, row);
    const Rectangle area{column * cell_side - matte_margin + ((shift.x + 16) >> 5),
                         row * cell_side - matte_margin + ((shift.y + 16) >> 5), extent.width,
                         extent.height};
    fronts[k] = picture.references[reference]->image.planes[0].window(area, spare[k].data());
    backgrounds[k] = picture.background->planes[0].window(area, spare[2 + k].data());
  }
  Matte matte;
  picture_kernels().find_matte(fronts, backgrounds, matte);
  return matte;
}

void lay_over_background(const CodedPicture& picture, const Matte& matte, int plane, int column,
                         int row, ConstView prediction, View out) {
  const ConstView background = picture.background->at(plane, column * cell_side, row * cell_side);
  if (plane == 0) {
    picture_kernels().lay_over(prediction, background, matte.data(), cell_side, out);
    return;
  }
  constexpr int side = cell_side / 2;
  std::array<Sample, side * side> halved;
  for (int i = 0; i < side * side; ++i) {
    const Sample* at = &matte[i / side * 2 * cell_side + i % side * 2];
    halved[i] = static_cast<Sample>((at[0] + at[cell_side + 1]) >> 1);
  }
  picture_kernels().lay_over(prediction, background, halved.data(), side, out);
}

}  // namespace kdt
