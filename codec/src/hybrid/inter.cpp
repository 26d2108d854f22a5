#include "hybrid/inter.h"

#include "hybrid/cut_out.h"
#include "hybrid/refined_paths.h"
#include "kernels/picture_kernels.h"

namespace kdt {
namespace {

/// A cell's luma moves in four parts if its warp changes by a pixel over this many.
constexpr int bend_pixels = 32;

Offset in_plane(Offset offset_32nds, int plane) {
  return plane == 0 ? offset_32nds : Offset{(offset_32nds.x + 1) >> 1, (offset_32nds.y + 1) >> 1};
}

void warp_cells(const CodedPicture& picture, int reference, int plane, const Rectangle& area,
                View out, Offset nudge_32nds) {
  const SamplePlane& samples = picture.references[reference]->image.planes[plane];
  const int shift = subsampling_shift(plane);
  const auto read = [&](const Rectangle& part, Offset offset_32nds) {
    read_shifted(samples, part.in_plane(plane), in_plane(offset_32nds + nudge_32nds, plane),
                 out.at((part.x - area.x) >> shift, (part.y - area.y) >> shift));
  };
  constexpr int half = cell_side / 2;
  for (int y = area.y; y < area.y + area.height; y += cell_side) {
    for (int x = area.x; x < area.x + area.width; x += cell_side) {
      const TriangleWarp& warp = picture.field.at(x / cell_side, y / cell_side).warps[reference];
      if (plane > 0 || !warp.bends_within(bend_pixels)) {
        read({x, y, cell_side, cell_side}, warp.offset_32nds(x + half, y + half));
        continue;
      }
      for (int quarter = 0; quarter < 4; ++quarter) {
        const Rectangle part{x + (quarter & 1) * half, y + (quarter >> 1) * half, half, half};
        read(part, warp.offset_32nds(part.x + half / 2, part.y + half / 2));
      }
    }
  }
}

void predict_plane(const CodedPicture& picture, Motion motion, int plane, const Rectangle& area,
                   View out) {
  const Extent extent = area.in_plane(plane).extent();
  if (motion.origin == Origin::background) {
    copy_samples(picture.background->at(plane, area.x, area.y), extent, out);
  } else if (motion.origin != Origin::both) {
    predict_from(picture, motion.guide, motion.origin == Origin::second, plane, area, out);
  } else if (motion.guide == Motion::still) {
    picture_kernels().average(picture.references[0]->image.at(plane, area.x, area.y),
                              picture.references[1]->image.at(plane, area.x, area.y), extent, out);
  } else {
    std::array<Sample, tree_side * tree_side> buffer;
    const View second{buffer.data(), extent.width};
    predict_from(picture, motion.guide, 0, plane, area, out);
    predict_from(picture, motion.guide, 1, plane, area, second);
    picture_kernels().average(out, second, extent, out);
  }
}

}  // namespace

void read_shifted(const SamplePlane& reference, const Rectangle& area, Offset offset_32nds,
                  View out) {
  constexpr int margin = std::tuple_size_v<MotionTaps> - 1;
  std::array<Sample, (tree_side + margin) * (tree_side + margin)> spare;
  const ConstView window =
      reference.window({area.x + (offset_32nds.x >> phase_bits) - motion_base_tap,
                        area.y + (offset_32nds.y >> phase_bits) - motion_base_tap,
                        area.width + margin, area.height + margin},
                       spare.data());
  picture_kernels().interpolate(window.at(motion_base_tap, motion_base_tap),
                                offset_32nds.x & (phase_count - 1),
                                offset_32nds.y & (phase_count - 1), area.extent(), out);
}

void predict_from(const CodedPicture& picture, int guide, int reference, int plane,
                  const Rectangle& area, View out, Offset nudge_32nds) {
  const Image& image = picture.references[reference]->image;
  if (guide == Motion::warp) {
    warp_cells(picture, reference, plane, area, out, nudge_32nds);
  } else if (guide == Motion::still) {
    copy_samples(image.at(plane, area.x, area.y), area.in_plane(plane).extent(), out);
  } else {
    read_shifted(image.planes[plane], area.in_plane(plane),
                 in_plane(to_32nds(picture.mesh.offsets[guide][reference]) + nudge_32nds, plane),
                 out);
  }
}

void predict_inter(CodedPicture& picture, Motion motion, const Rectangle& area) {
  const bool refined = is_refined(picture, motion);
  for (int plane = refined; plane < 3; ++plane)
    predict_plane(picture, motion, plane, area, picture.image.at(plane, area.x, area.y));
  if (!refined && !motion.cut_out) return;
  for_each_cell(area, [&](int column, int row) {
    const auto cell = [&](int plane) {
      return picture.image.at(plane, column * cell_side, row * cell_side);
    };
    if (refined) {
      predict_nudged(picture, motion.guide, column, row,
                     path_nudge_32nds(picture, motion.guide, column, row), cell(0));
    }
    if (!motion.cut_out) return;
    const Matte matte = matte_of(picture, motion, column, row);
    for (int plane = 0; plane < 3; ++plane)
      lay_over_background(picture, matte, plane, column, row, cell(plane), cell(plane));
  });
}

}  // namespace kdt
