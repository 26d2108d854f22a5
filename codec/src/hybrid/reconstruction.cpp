#include "hybrid/reconstruction.h"

#include "hybrid/coefficient_syntax.h"
#include "hybrid/inter.h"
#include "hybrid/intra.h"
#include "kernels/picture_kernels.h"

namespace kdt {

void add_unit_residual(std::span<const std::int16_t> multiples, int kind, int log_size, int qp,
                       View samples) {
  constexpr std::int64_t largest_coefficient = 1 << 18;
  const auto& positions = scan_of(log_size).positions;
  Extent used;
  for (std::size_t i = 0; i < multiples.size(); ++i) {
    if (multiples[i] == 0) continue;
    used = {std::max(used.width, positions[i].x + 1), std::max(used.height, positions[i].y + 1)};
  }
  std::array<std::int32_t, largest_transform * largest_transform> values;
  std::fill_n(values.begin(), used.height << log_size, 0);
  const std::int64_t half_step = half_step_16ths(qp);
  for (std::size_t i = 0; i < multiples.size(); ++i) {
    if (multiples[i] == 0) continue;
    const auto size = static_cast<std::int32_t>(
        std::min((std::abs(multiples[i]) * half_step + 8) >> 4, largest_coefficient));
    values[(positions[i].y << log_size) + positions[i].x] = multiples[i] < 0 ? -size : size;
  }
  const auto [across, down] = transform_kinds[kind];
  picture_kernels().add_residual({values.data(), log_size, used, &basis_matrix(across, log_size),
                                  &basis_matrix(down, log_size)},
                                 samples);
}

void reconstruct_tree(const Tree& tree, CodedPicture& picture) {
  for (const Block& block : tree.blocks) {
    if (!block.intra) predict_inter(picture, block.motion, block.area());
    for (int plane = 0; plane < 3 && (block.intra || block.has_residual); ++plane) {
      for (int index = 0; index < block.unit_count(plane); ++index) {
        const UnitPlace place = block.unit_place(plane, index);
        const View samples = picture.image.planes[plane].at(place.x, place.y);
        if (block.intra) {
          IntraPredictor(picture.image, place)
              .predict(plane == 0 ? block.luma_modes[index] : block.chroma_mode, samples);
        }
        const Unit& unit = block.units[plane][index];
        if (unit.count == 0) continue;
        add_unit_residual(std::span(tree.multiples).subspan(unit.first, unit.count), unit.kind,
                          place.log_size, picture.qp_of(block.qp, plane), samples);
      }
    }
  }
}

}  // namespace kdt
