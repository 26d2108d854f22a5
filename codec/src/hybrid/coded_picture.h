#pragma once

#include <array>
#include <memory>
#include <vector>

#include "format/features.h"
#include "hybrid/block.h"
#include "hybrid/warp_field.h"

namespace kdt {

inline constexpr int tier_count = 6;

struct PictureHeader {
  /// The picture's place among the distinct pictures since the key frame, which has 0.
  int time = 0;
  /// Its rank in the hierarchy of references, 0 being the highest. Each tier has its own models.
  int tier = 0;
  /// Whether it may also refer to pictures of lower rank.
  bool refers_to_any_tier = false;
  int qp = 0;
  int chroma_qp_offset = 0;
  /// 0 turns deblocking off.
  int deblocking = 2;
};

/// The Wiener filters of one plane. Chroma has a single class.
struct WienerFilters {
  static constexpr int tap_fraction_bits = 7;
  static constexpr int largest_tap = (1 << tap_fraction_bits) - 1;
  static constexpr int limit_count = 8;
  using Taps = std::array<int, wiener_tap_count>;

  /// The largest difference that the limited taps see.
  int limit() const { return 8 << limit_index; }
  bool operator==(const WienerFilters&) const = default;

  int limit_index = 0;
  /// None turns the plane's filtering off.
  std::vector<Taps> filters;
  /// By class: an index into `filters`, or -1.
  std::vector<int> filter_of_class;
};

/// A picture while it is being reconstructed, and then while others refer to it.
struct CodedPicture {
  bool is_intra() const { return references[0] == nullptr; }
  /// Intra; predicted from the background alone; ahead of its references; between references that
  /// are 16 or more pictures apart, 8, 4 or fewer; or in a stream without reordering, by tier.
  int rank() const {
    if (header.time == 0) return !is_intra();
    if (header.refers_to_any_tier) return 7 + (header.tier > 0);
    if (!mesh.times.lies_between()) return 2;
    const int span = mesh.times.references[1] - mesh.times.references[0];
    return 3 + (span < 16) + (span < 8) + (span < 4);
  }

  /// Whether its syntax takes clues from its references. Only mixed models have a use for them.
  bool has_clues() const { return features.mixed_models && header.time > 0; }

  int qp_of(int block_qp, int plane) const {
    return plane == 0 ? block_qp : std::clamp(block_qp + header.chroma_qp_offset, 0, max_qp);
  }
  /// How a cell moves towards a reference, at its centre.
  Offset offset_32nds(int guide, int reference, int column, int row) const {
    if (guide == Motion::still) return {};
    if (guide != Motion::warp) return to_32nds(mesh.offsets[guide][reference]);
    const GridPoint centre = centre_of_cell(column, row);
    return field.at(column, row).warps[reference].offset_32nds(centre.x, centre.y);
  }

  PictureHeader header;
  /// Counts pictures in coding order.
  std::int64_t serial = 0;
  HybridFeatures features;
  Image image;
  MotionMesh mesh;
  WarpField field;
  Grid<CellInfo> cells;

  /// These are valid only while the picture is being reconstructed.
  std::array<const CodedPicture*, 2> references{};
  const Image* background = nullptr;
};

}  // namespace kdt
