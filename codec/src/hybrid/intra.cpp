#include "hybrid/intra.h"

#include <cstdlib>
#include <numeric>

#include "format/raster.h"
#include "kernels/picture_kernels.h"

namespace kdt {
namespace {

/// By the number of directions from the axis: the shift for each row, in 32nds of a sample.
constexpr std::array slopes{0, 1, 2, 3, 4, 6, 8, 10, 12, 14, 16, 18, 20, 23, 26, 29, 32};

/// The place of a pixel's 4x4 square in the order of decoding.
int decoding_rank(int x, int y) {
  const auto spread = [](int pixel) {
    const int square = pixel >> 2 & 15;
    return (square & 1) | (square & 2) << 1 | (square & 4) << 2 | (square & 8) << 3;
  };
  return (y >> tree_log) << 16 | (x >> tree_log) << 8 | spread(y) << 1 | spread(x);
}

/// A weight out of 64 that halves as it leaves an edge, more slowly in larger squares.
int edge_weight(int distance, int reach_log) {
  return 32 >> std::min((2 * distance) >> reach_log, 6);
}

Sample mix(int sample, int towards, int weight_64ths) {
  return clip_sample(sample + (((towards - sample) * weight_64ths + 32) >> 6));
}

}  // namespace

IntraPredictor::IntraPredictor(const Image& image, const UnitPlace& place)
    : image_(&image), place_(place) {
  const SamplePlane& samples = image.planes[place.plane];
  const int size = place.size();
  const int shift = subsampling_shift(place.plane);
  // How far an edge is decoded: along the square always, and beyond it if that square came earlier.
  const auto known_length = [&](int beyond_x, int beyond_y, int room) {
    const bool earlier = decoding_rank(beyond_x << shift, beyond_y << shift) <
                         decoding_rank(place.x << shift, place.y << shift);
    return earlier ? std::min(2 * size, room) : size;
  };
  const int above_length =
      place.y == 0 ? 0 : known_length(place.x + size, place.y - 1, samples.width() - place.x);
  const int left_length =
      place.x == 0 ? 0 : known_length(place.x - 1, place.y + size, samples.height() - place.y);
  const ConstView origin = samples.at(place.x, place.y);
  if (above_length > 0) std::copy_n(origin.row(-1), above_length, &above_[1]);
  for (int y = 0; y < left_length; ++y) left_[1 + y] = origin.row(y)[-1];

  Sample corner = 128 * sample_scale;
  if (above_length > 0) {
    corner = origin.row(-1)[left_length > 0 ? -1 : 0];
  } else if (left_length > 0) {
    corner = left_[1];
  }
  above_[0] = left_[0] = corner;
  std::fill(&above_[above_length + 1], &above_[2 * size + 3] + 1, above_[above_length]);
  std::fill(&left_[left_length + 1], &left_[2 * size + 3] + 1, left_[left_length]);
}

void IntraPredictor::predict(int mode, View out) const {
  if (mode == intra::planar) {
    planar(out);
  } else if (mode == intra::flat) {
    flat(out);
  } else if (mode == intra::from_luma) {
    from_luma(out);
  } else if (mode >= intra::diagonal) {
    directional(above_, left_, mode - intra::vertical, out);
  } else {
    const int size = place_.size();
    std::array<Sample, largest_transform * largest_transform> buffer;
    const View turned{buffer.data(), size};
    directional(left_, above_, intra::horizontal - mode, turned);
    for (int y = 0; y < size; ++y) {
      Sample* row = out.row(y);
      for (int x = 0; x < size; x += 4) {
        for (int i = x; i < x + 4; ++i) row[i] = turned.row(i)[y];
      }
    }
  }
}

void IntraPredictor::planar(View out) const {
  const int size = place_.size();
  const int shift = place_.log_size + 1;
  const auto smoothed = [&](const Edge& edge, int i) {
    return place_.plane > 0 || size == 4 ? int{edge[i + 1]}
                                         : (edge[i] + 2 * edge[i + 1] + edge[i + 2] + 2) >> 2;
  };
  const int right = smoothed(above_, size);
  const int bottom = smoothed(left_, size);
  std::array<int, largest_transform> down;
  std::array<int, largest_transform> down_step;
  for (int x = 0; x < size; ++x) {
    down[x] = smoothed(above_, x) * size + size;
    down_step[x] = bottom - smoothed(above_, x);
  }
  for (int y = 0; y < size; ++y) {
    const int left = smoothed(left_, y);
    Sample* row = out.row(y);
    for (int x = 0; x < size; ++x) {
      down[x] += down_step[x];
      row[x] = static_cast<Sample>((down[x] + left * size + (right - left) * (x + 1)) >> shift);
    }
  }
  blend_edges(out);
}

void IntraPredictor::flat(View out) const {
  const int size = place_.size();
  const int sum = std::accumulate(&above_[1], &above_[1 + size],
                                  std::accumulate(&left_[1], &left_[1 + size], size));
  for (int y = 0; y < size; ++y)
    std::fill_n(out.row(y), size, static_cast<Sample>(sum >> (place_.log_size + 1)));
  blend_edges(out);
}

/// Draws the samples near the two sides towards them, so that no step is left there.
void IntraPredictor::blend_edges(View out) const {
  const int size = place_.size();
  const int reach_log = (place_.log_size - 1) / 2;
  const int reach = std::min(3 << reach_log, size);
  for (int y = 0; y < size; ++y) {
    Sample* row = out.row(y);
    for (int x = 0; x < reach; ++x) row[x] = mix(row[x], left_[1 + y], edge_weight(x, reach_log));
    if (y >= reach) continue;
    const int weight = edge_weight(y, reach_log);
    for (int x = 0; x < size; ++x) row[x] = mix(row[x], above_[1 + x], weight);
  }
}

/// Projects `main`, which lies above the square, down its rows. `steps` counts directions from
/// straight down; positive ones come from the upper right.
void IntraPredictor::directional(const Edge& main, const Edge& side, int steps, View out) const {
  const int size = place_.size();
  const int slope = steps < 0 ? -slopes[-steps] : slopes[steps];
  // How far down the side a ray travels for each column that it crosses, in 512ths.
  const int inverse_slope = slope == 0 ? 0 : (16384 + std::abs(slope) / 2) / std::abs(slope);
  std::array<Sample, largest_transform + 1 + std::tuple_size_v<Edge>> buffer;
  Sample* corner = &buffer[largest_transform + 1];
  std::ranges::copy(main, corner);
  for (int i = 1; slope < 0 && i <= 1 - ((size * slope) >> phase_bits); ++i) {
    corner[-i] = side[std::min((i * inverse_slope + 256) >> 9, size)];
  }
  constexpr std::array steps_before_smoothing{16, 14, 2, 0};
  const bool smoothing =
      place_.plane == 0 &&
      std::abs(steps) > steps_before_smoothing[place_.log_size - smallest_transform_log];
  picture_kernels().project(corner + 1, slope, smoothing, size, out);

  // Near the side, follow its changes, or lean on where the ray would meet it.
  if (slope < 0) return;
  const int reach_log =
      slope == 0 ? (place_.log_size - 1) / 2
                 : std::min(2, place_.log_size + 9 -
                                   static_cast<int>(std::bit_width(3U * inverse_slope - 2)));
  for (int x = 0; reach_log >= 0 && x < std::min(3 << reach_log, size); ++x) {
    const int weight = edge_weight(x, reach_log);
    const int drop = ((x + 1) * inverse_slope + 256) >> 9;
    for (int y = 0; y < size; ++y) {
      Sample& sample = out.row(y)[x];
      const int towards =
          side[std::min(1 + y + drop, 2 * size)] + (slope == 0 ? sample - side[0] : 0);
      sample = mix(sample, towards, weight);
    }
  }
}

/// Fits a line to the pairs of luma and chroma along the two sides.
void IntraPredictor::from_luma(View out) const {
  const int size = place_.size();
  const ConstView luma = image_->planes[0].at(2 * place_.x, 2 * place_.y);
  const auto luma_at = [&](int x, int y) {
    const Sample* upper = luma.row(2 * y) + 2 * x;
    return (upper[0] + upper[1] + upper[luma.stride] + upper[luma.stride + 1] + 2) >> 2;
  };
  std::int64_t count = 0;
  std::int64_t lumas = 0;
  std::int64_t chromas = 0;
  std::int64_t squares = 0;
  std::int64_t products = 0;
  const auto add = [&](std::int64_t luma_sample, std::int64_t chroma_sample) {
    ++count;
    lumas += luma_sample;
    chromas += chroma_sample;
    squares += luma_sample * luma_sample;
    products += luma_sample * chroma_sample;
  };
  for (int i = 0; i < size; ++i) {
    if (place_.y > 0) add(luma_at(i, -1), above_[1 + i]);
    if (place_.x > 0) add(luma_at(-1, i), left_[1 + i]);
  }
  if (count == 0) add(0, above_[0]);
  // Adding a little variance keeps noise from setting the slope where luma is flat.
  const std::int64_t variance =
      count * squares - lumas * lumas + count * count * 4 * sample_scale * sample_scale;
  const auto slope_256ths = static_cast<int>(std::clamp<std::int64_t>(
      round_divide(256 * (count * products - lumas * chromas), variance), -512, 512));
  const auto intercept =
      static_cast<int>(round_divide(256 * chromas - slope_256ths * lumas, count)) + 128;
  for (int y = 0; y < size; ++y) {
    for (int x = 0; x < size; ++x)
      out.row(y)[x] = clip_sample((slope_256ths * luma_at(x, y) + intercept) >> 8);
  }
}

}  // namespace kdt
