#include "stream/scaling.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace kdt {
namespace {

/// The input samples that make one output sample.
struct Footprint {
  int first = 0;
  std::vector<float> weights;
};

double catmull_rom(double distance) {
  const double d = std::abs(distance);
  if (d < 1) return (1.5 * d - 2.5) * d * d + 1;
  return d < 2 ? ((2.5 - 0.5 * d) * d - 4) * d + 2 : 0;
}

std::vector<Footprint> footprints(int input_size, int output_size) {
  const double ratio = 1.0 * input_size / output_size;
  const double spread = std::max(ratio, 1.0);
  std::vector<Footprint> result(output_size);
  for (int i = 0; i < output_size; ++i) {
    auto& [first, weights] = result[i];
    const double centre = (i + 0.5) * ratio - 0.5;
    first = std::max(static_cast<int>(std::ceil(centre - 2 * spread)), 0);
    for (int at = first; at < input_size && at < centre + 2 * spread; ++at) {
      weights.push_back(static_cast<float>(catmull_rom((at - centre) / spread)));
    }
    const float sum = std::accumulate(weights.begin(), weights.end(), 0.0F);
    for (float& weight : weights) weight /= sum;
  }
  return result;
}

void scale_plane(const Plane& input, Plane& output) {
  const auto across = footprints(input.width(), output.width());
  const auto down = footprints(input.height(), output.height());
  std::vector<float> line(input.width());
  for (int y = 0; y < output.height(); ++y) {
    std::ranges::fill(line, 0);
    for (int row = down[y].first; const float weight : down[y].weights) {
      const std::uint8_t* samples = input.row(row++);
      for (std::size_t x = 0; x < line.size(); ++x)
        line[x] += weight * static_cast<float>(samples[x]);
    }
    for (int x = 0; x < output.width(); ++x) {
      const auto& [first, weights] = across[x];
      const float sum =
          std::inner_product(weights.begin(), weights.end(), line.begin() + first, 0.5F);
      output.row(y)[x] = static_cast<std::uint8_t>(std::clamp(sum, 0.0F, 255.0F));
    }
  }
}

}  // namespace

Picture scale_picture(const Picture& picture, int width, int height) {
  Picture scaled(width, height);
  for (int plane = 0; plane < 3; ++plane) scale_plane(picture.planes[plane], scaled.planes[plane]);
  return scaled;
}

}  // namespace kdt
