#include <cstdlib>

#include "kernels/picture_kernels.h"

namespace kdt {
namespace {

int times_tap(int value, int tap) { return (value * tap + (1 << 14)) >> 15; }

template <std::size_t Count>
int filter_at(const Sample* base, std::ptrdiff_t step,
              const std::array<std::int16_t, Count>& taps) {
  constexpr int base_tap = Count / 2 - 1;
  int sum = *base;
  for (int tap = 0; tap < int{Count}; ++tap) {
    if (taps[tap] != 0) sum += times_tap(base[(tap - base_tap) * step] - *base, taps[tap]);
  }
  return sum;
}

void interpolate(ConstView source, int phase_x, int phase_y, Extent extent, View out) {
  const auto across = [&](int x, int y) {
    return phase_x == 0 ? source.row(y)[x] : filter_at(source.row(y) + x, 1, motion_taps(phase_x));
  };
  for (int y = 0; y < extent.height; ++y) {
    for (int x = 0; x < extent.width; ++x) {
      std::array<Sample, 8> column{};
      for (int tap = 0; tap < 8; ++tap) {
        if (phase_y == 0 && tap != motion_base_tap) continue;
        column[tap] = static_cast<Sample>(across(x, y + tap - motion_base_tap));
      }
      out.row(y)[x] = clip_sample(filter_at(&column[motion_base_tap], 1, motion_taps(phase_y)));
    }
  }
}

void average(ConstView a, ConstView b, Extent extent, View out) {
  for (int y = 0; y < extent.height; ++y) {
    for (int x = 0; x < extent.width; ++x) {
      out.row(y)[x] = static_cast<Sample>((a.row(y)[x] + b.row(y)[x] + 1) >> 1);
    }
  }
}

int absolute_difference(ConstView a, ConstView b, Extent extent) {
  int total = 0;
  for (int y = 0; y < extent.height; ++y) {
    for (int x = 0; x < extent.width; ++x) total += std::abs(a.row(y)[x] - b.row(y)[x]);
  }
  return total;
}

int sample_between(const EighthWindow& window, int x, int y) {
  const auto across = [&](const Sample* row) {
    return ((8 - window.right) * row[x] + window.right * row[x + 1]) >> 3;
  };
  return ((8 - window.down) * across(window.samples.row(y)) +
          window.down * across(window.samples.row(y + 1))) >>
         3;
}

FlowSums flow_sums(const EighthWindow& first, const EighthWindow& second) {
  const auto sum = [&](int x, int y) {
    return sample_between(first, x, y) + sample_between(second, x, y);
  };
  FlowSums sums;
  for (int y = 1; y <= 8 + 2 * flow_margin; ++y) {
    for (int x = 1; x <= 8 + 2 * flow_margin; ++x) {
      const int across = (sum(x + 1, y) - sum(x - 1, y) + 8) >> 4;
      const int down = (sum(x, y + 1) - sum(x, y - 1) + 8) >> 4;
      const int gap = (sample_between(second, x, y) - sample_between(first, x, y) + 4) >> 3;
      sums.across_across += across * across;
      sums.across_down += across * down;
      sums.down_down += down * down;
      sums.across_gap += across * gap;
      sums.down_gap += down * gap;
    }
  }
  return sums;
}

void find_matte(const std::array<ConstView, 2>& fronts, const std::array<ConstView, 2>& backgrounds,
                Matte& matte) {
  const auto apart = [&](int k, int x, int y) {
    return std::abs(fronts[k].row(y)[x] - backgrounds[k].row(y)[x]);
  };
  for (int at = 0; at < 64; ++at) {
    int sum = 0;
    for (int y = at / 8; y < at / 8 + 3; ++y) {
      for (int x = at % 8; x < at % 8 + 3; ++x) sum += (apart(0, x, y) + apart(1, x, y)) >> 3;
    }
    matte[at] = static_cast<Sample>(std::clamp((sum - road_contrast) >> 3, 0, int{opaque}));
  }
}

void lay_over(ConstView front, ConstView background, const Sample* matte, int side, View out) {
  for (int y = 0; y < side; ++y) {
    for (int x = 0; x < side; ++x) {
      const int behind = background.row(y)[x];
      const int change = ((front.row(y)[x] - behind) * matte[y * side + x] + opaque / 2) >> 6;
      out.row(y)[x] = static_cast<Sample>(behind + change);
    }
  }
}

void project(const Sample* line, int slope, bool smoothing, int size, View out) {
  for (int y = 0; y < size; ++y) {
    const int shift = (y + 1) * slope;
    const IntraTaps& taps = intra_taps(smoothing)[shift & (phase_count - 1)];
    for (int x = 0; x < size; ++x) {
      out.row(y)[x] = clip_sample(filter_at(line + x + (shift >> phase_bits), 1, taps));
    }
  }
}

/// Sums wrap around at 32 bits, which only a stream that no encoder writes can cause.
std::int32_t rounded_dot(const std::int32_t* a, int a_step, const std::int32_t* b, int b_step,
                         int count) {
  std::uint32_t sum = 1 << (basis_fraction_bits - 1);
  for (int i = 0; i < count; ++i) {
    sum += static_cast<std::uint32_t>(a[i * a_step]) * static_cast<std::uint32_t>(b[i * b_step]);
  }
  return static_cast<std::int32_t>(sum) >> basis_fraction_bits;
}

void add_residual(const Spectrum& spectrum, View samples) {
  const int size = 1 << spectrum.log_size;
  std::array<std::int32_t, largest_transform * largest_transform> rows{};
  for (int v = 0; v < spectrum.used.height; ++v) {
    for (int x = 0; x < size; ++x) {
      rows[v * size + x] = rounded_dot(spectrum.values + v * size, 1, &spectrum.across->fixed[x],
                                       size, spectrum.used.width);
    }
  }
  for (int y = 0; y < size; ++y) {
    for (int x = 0; x < size; ++x) {
      const int residual =
          rounded_dot(&spectrum.down->fixed[y], size, &rows[x], size, spectrum.used.height);
      samples.row(y)[x] = clip_sample(samples.row(y)[x] + residual);
    }
  }
}

void wiener(ConstView source, const WienerTaps& taps, int limit, int size, View out) {
  for (int y = 0; y < size; ++y) {
    for (int x = 0; x < size; ++x) {
      const Sample* centre = source.row(y) + x;
      int sum = *centre;
      for (int tap = 0; tap < wiener_tap_count; ++tap) {
        const auto offset = wiener_offsets[tap].y * source.stride + wiener_offsets[tap].x;
        const int bound = tap < wiener_first_limited_tap ? max_sample : limit;
        sum += times_tap(std::clamp(centre[offset] - *centre, -bound, bound) +
                             std::clamp(centre[-offset] - *centre, -bound, bound),
                         taps[tap]);
      }
      // The sum wraps around at 16 bits.
      out.row(y)[x] = clip_sample(static_cast<Sample>(sum));
    }
  }
}

std::array<int, 4> curvature(ConstView cell) {
  std::array<int, 4> sums{};
  for (int direction = 0; direction < 4; ++direction) {
    const auto offset = wiener_offsets[direction].y * cell.stride + wiener_offsets[direction].x;
    for (int y = 0; y < 8; y += 2) {
      for (int x = 0; x < 8; ++x) {
        const Sample* centre = cell.row(y) + x;
        sums[direction] += std::abs(centre[offset] + centre[-offset] - 2 * *centre);
      }
    }
  }
  return sums;
}

void to_bytes(const Sample* samples, int count, std::uint8_t* out) {
  for (int i = 0; i < count; ++i) {
    out[i] = static_cast<std::uint8_t>((samples[i] + sample_scale / 2) >> extra_sample_bits);
  }
}

}  // namespace

PictureKernels scalar_picture_kernels() {
  return {interpolate,  average, absolute_difference, flow_sums, find_matte, lay_over, project,
          add_residual, wiener,  curvature,           to_bytes};
}

}  // namespace kdt
