#include "hybrid_encoder/background.h"

#include <cmath>
#include <cstdlib>
#include <limits>

namespace kdt {
namespace {

constexpr int median_samples = 13;
/// Samples this close to the median are the background under noise.
constexpr int noise_levels = 8;

using Row = std::vector<std::uint8_t>;

/// Sorts each column by exchanges between whole rows, which vectorise.
const Row& median_of(std::vector<Row>& rows) {
  for (std::size_t pass = 0; pass < rows.size(); ++pass) {
    for (std::size_t i = pass % 2; i + 1 < rows.size(); i += 2) {
      std::uint8_t* low = rows[i].data();
      std::uint8_t* high = rows[i + 1].data();
      for (std::size_t x = 0, width = rows[i].size(); x < width; ++x) {
        const std::uint8_t a = low[x];
        const std::uint8_t b = high[x];
        low[x] = std::min(a, b);
        high[x] = std::max(a, b);
      }
    }
  }
  return rows[rows.size() / 2];
}

void estimate_plane(const std::vector<const Plane*>& planes, SamplePlane& out) {
  const int width = planes.front()->width();
  std::vector<Row> rows(median_samples);
  std::vector<std::uint16_t> sums(width);
  std::vector<std::uint16_t> counts(width);
  for (int y = 0; y < out.height(); ++y) {
    const int source_y = std::min(y, planes.front()->height() - 1);
    for (int i = 0; i < median_samples; ++i) {
      const std::uint8_t* row =
          planes[i * (planes.size() - 1) / (median_samples - 1)]->row(source_y);
      rows[i].assign(row, row + width);
    }
    const std::uint8_t* median = median_of(rows).data();
    std::ranges::fill(sums, 0);
    std::ranges::fill(counts, 0);
    for (const Plane* plane : planes) {
      const std::uint8_t* row = plane->row(source_y);
      for (int x = 0; x < width; ++x) {
        const std::uint8_t distance = std::max(row[x], median[x]) - std::min(row[x], median[x]);
        const std::uint8_t near = distance <= noise_levels;
        sums[x] += near * row[x];
        counts[x] += near;
      }
    }
    Sample* samples = out.at(0, y).data;
    for (int x = 0; x < out.width(); ++x) {
      const int at = std::min(x, width - 1);
      samples[x] = static_cast<Sample>((sums[at] * sample_scale + counts[at] / 2) / counts[at]);
    }
  }
}

}  // namespace

double explained_share(const SourcePicture& key, const Image& background, double error_per_bit) {
  const Picture shown = background.to_picture(key.luma().width(), key.luma().height());
  const auto errors =
      match_cells(key.luma(), shown.planes[0], {{}, std::numeric_limits<float>::infinity()});
  const auto bits = [&](double error) { return std::log1p(error / error_per_bit / 4); };
  double alone = 1e-9;
  double with_background = 0;
  for (std::size_t i = 0; i < errors.values().size(); ++i) {
    alone += bits(key.detail.values()[i]);
    with_background += bits(std::min(errors.values()[i].unmoved_error, key.detail.values()[i]));
  }
  return 1 - with_background / alone;
}

std::shared_ptr<const Image> estimate_background(std::span<const Picture* const> pictures,
                                                 const SourcePicture& key, double error_per_bit) {
  // More would overflow the sums.
  constexpr std::size_t most_pictures = 256;
  std::vector<const Plane*> planes(std::min(pictures.size(), most_pictures));
  auto background = std::make_shared<Image>(key.luma().width(), key.luma().height());
  for (int plane = 0; plane < 3; ++plane) {
    for (std::size_t i = 0; i < planes.size(); ++i) planes[i] = &pictures[i]->planes[plane];
    estimate_plane(planes, background->planes[plane]);
  }
  return explained_share(key, *background, error_per_bit) >= 0.5 ? background : nullptr;
}

}  // namespace kdt
