#include "hybrid_encoder/temporal_filter.h"

#include <cmath>

#include "kernels/picture_kernels.h"

namespace kdt {
namespace {

/// Of a neighbour that matches perfectly, against the picture's own 1.
constexpr float neighbour_weight = 0.8F;

struct Neighbour {
  SourcePointer source;
  MotionField matches;
};

template <int Side>
using CellSamples = std::array<Sample, Side * Side>;

/// Reads a cell of 8-bit samples, shifted by 32nds.
template <int Side>
CellSamples<Side> read_cell(const Plane& plane, int column, int row, Offset offset_32nds) {
  const auto gather = [&]<int Size>(int left, int top, CellSamples<Size>& out) {
    const bool inside = left >= 0 && left + Size <= plane.width();
    for (int y = 0; y < Size; ++y) {
      const std::uint8_t* line = plane.row(std::clamp(top + y, 0, plane.height() - 1));
      std::array<std::uint8_t, Size> bytes;
      if (inside) {
        std::copy_n(line + left, Size, bytes.begin());
      } else {
        for (int x = 0; x < Size; ++x) bytes[x] = line[std::clamp(left + x, 0, plane.width() - 1)];
      }
      for (int x = 0; x < Size; ++x)
        out[y * Size + x] = static_cast<Sample>(bytes[x] * sample_scale);
    }
  };
  const int left = column * Side + (offset_32nds.x >> phase_bits);
  const int top = row * Side + (offset_32nds.y >> phase_bits);
  const int phase_x = offset_32nds.x & (phase_count - 1);
  const int phase_y = offset_32nds.y & (phase_count - 1);
  CellSamples<Side> cell;
  if (phase_x == 0 && phase_y == 0) {
    gather.template operator()<Side>(left, top, cell);
    return cell;
  }
  constexpr int reach = 16;
  CellSamples<reach> window;
  gather.template operator()<reach>(left - motion_base_tap, top - motion_base_tap, window);
  picture_kernels().interpolate(
      ConstView{window.data(), reach}.at(motion_base_tap, motion_base_tap), phase_x, phase_y,
      {Side, Side}, {cell.data(), Side});
  return cell;
}

/// The weighted mean of one cell over time, in one plane.
template <int Side>
class CellBlend {
 public:
  CellBlend(const Plane& plane, int column, int row)
      : own_(read_cell<Side>(plane, column, row, {})) {
    weights_.fill(1);
  }

  float mean_squared_difference(const CellSamples<Side>& other) const {
    int sum = 0;
    for (int i = 0; i < Side * Side; ++i) {
      const auto difference = static_cast<Sample>(other[i] - own_[i]);
      sum += difference * difference;
    }
    return static_cast<float>(sum) / (Side * Side);
  }

  /// A sample counts for less as its difference approaches the tolerance, a squared one.
  void add(const CellSamples<Side>& other, float weight, float tolerance) {
    const float per_tolerance = 1 / tolerance;
    for (int i = 0; i < Side * Side; ++i) {
      const auto difference = static_cast<float>(other[i] - own_[i]);
      const float share = weight / (1 + difference * difference * per_tolerance);
      differences_[i] += share * difference;
      weights_[i] += share;
    }
  }

  void write(View out) const {
    for (int y = 0; y < Side; ++y) {
      for (int x = 0; x < Side; ++x) {
        const int i = y * Side + x;
        // Never negative, so the cast rounds; unlike lround(), it vectorises.
        const float half_above = static_cast<float>(own_[i]) + differences_[i] / weights_[i] + 0.5F;
        out.row(y)[x] = static_cast<Sample>(half_above);
      }
    }
  }

 private:
  CellSamples<Side> own_;
  std::array<float, Side * Side> differences_{};
  std::array<float, Side * Side> weights_;
};

void blend_cell(const SourcePicture& source, const std::vector<Neighbour>& neighbours, int column,
                int row, float tolerance, Image& out) {
  const auto& planes = source.picture->planes;
  CellBlend<cell_side> luma(planes[0], column, row);
  std::array chroma{CellBlend<cell_side / 2>(planes[1], column, row),
                    CellBlend<cell_side / 2>(planes[2], column, row)};
  for (const Neighbour& neighbour : neighbours) {
    const CellMatch& match = neighbour.matches(column, row);
    // Beyond this the weight would be nothing.
    if (match.error * (sample_scale * sample_scale / 64.0F) > 6 * tolerance) continue;
    const auto& other = neighbour.source->picture->planes;
    // Noise alone makes some vector look a little better than none.
    const Vector vector = match.error * 1.15F < match.unmoved_error ? match.vector : Vector{};
    const auto samples = read_cell<cell_side>(other[0], column, row, {8 * vector.x, 8 * vector.y});
    const float weight =
        neighbour_weight * std::exp(-luma.mean_squared_difference(samples) / tolerance);
    luma.add(samples, weight, 4 * tolerance);
    for (int plane = 1; plane < 3; ++plane) {
      chroma[plane - 1].add(
          read_cell<cell_side / 2>(other[plane], column, row, {4 * vector.x, 4 * vector.y}), weight,
          4 * tolerance);
    }
  }
  luma.write(out.at(0, column * cell_side, row * cell_side));
  for (int plane = 1; plane < 3; ++plane)
    chroma[plane - 1].write(out.at(plane, column * cell_side, row * cell_side));
}

}  // namespace

Image filter_in_time(const SourceWindow& window, const SourcePicture& source, int radius,
                     double error_per_bit, WorkerPool& pool) {
  std::vector<Neighbour> neighbours;
  // Nothing before a key frame depends on it, so it looks twice as far ahead instead.
  const int first = source.time == 0 ? 0 : -std::min(radius, source.time);
  for (int distance = first; distance <= (source.time == 0 ? 2 * radius : radius); ++distance) {
    const SourcePointer other = window.find(source.serial + distance);
    if (distance != 0 && other && other->time == source.time + distance)
      neighbours.push_back({other});
  }
  if (neighbours.empty()) return Image(*source.picture);
  pool.for_each(static_cast<int>(neighbours.size()), [&](int i) {
    neighbours[i].matches =
        window.match(source, *neighbours[i].source, static_cast<float>(error_per_bit));
  });

  // Differences that the pictures around would not code anyway may be averaged away.
  const auto tolerance =
      static_cast<float>(std::pow(error_per_bit, 0.7) * sample_scale * sample_scale);
  Image blended(source.luma().width(), source.luma().height());
  pool.for_each(source.detail.rows(), [&](int row) {
    for (int column = 0; column < source.detail.columns(); ++column) {
      blend_cell(source, neighbours, column, row, tolerance, blended);
    }
  });
  return blended;
}

}  // namespace kdt
