#include "kernels/picture_kernels.h"

#include <utility>

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/picture_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
#include "kernels/lanes.h"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace kdt::HWY_NAMESPACE {
namespace {

/// One pass of the motion filter, whose taps lie `step` samples apart.
template <bool Clip, class D>
HWY_INLINE void filter_pass(D d, ConstView source, std::ptrdiff_t step, int phase, Extent extent,
                            View out) {
  const MotionTaps& taps = motion_taps(phase);
  const auto t0 = hn::Set(d, taps[0]);
  const auto t1 = hn::Set(d, taps[1]);
  const auto t2 = hn::Set(d, taps[2]);
  const auto t4 = hn::Set(d, taps[4]);
  const auto t5 = hn::Set(d, taps[5]);
  const auto t6 = hn::Set(d, taps[6]);
  const auto t7 = hn::Set(d, taps[7]);
  for (int y = 0; y < extent.height; ++y) {
    for (int x = 0; x < extent.width; x += lane_count(d)) {
      const Sample* at = source.row(y) + x;
      const auto base = hn::LoadU(d, at);
      const auto term = [&](int place, hn::Vec<D> tap) HWY_ATTR {
        return hn::MulFixedPoint15(hn::Sub(hn::LoadU(d, at + place * step), base), tap);
      };
      const auto before = hn::Add(hn::Add(term(-3, t0), term(-2, t1)), hn::Add(term(-1, t2), base));
      const auto after =
          hn::Add(hn::Add(term(1, t4), term(2, t5)), hn::Add(term(3, t6), term(4, t7)));
      const auto sum = hn::Add(before, after);
      hn::StoreU(Clip ? clip_samples(d, sum) : sum, d, out.row(y) + x);
    }
  }
}

template <class D>
HWY_INLINE void copy_rows(D d, ConstView source, Extent extent, View out) {
  for (int y = 0; y < extent.height; ++y) {
    for (int x = 0; x < extent.width; x += lane_count(d)) {
      hn::StoreU(hn::LoadU(d, source.row(y) + x), d, out.row(y) + x);
    }
  }
}

void interpolate(ConstView source, int phase_x, int phase_y, Extent extent, View out) {
  with_lanes_for(extent.width, [&](auto d) HWY_ATTR {
    if (phase_x != 0 && phase_y != 0) {
      alignas(32) std::array<Sample, 64 * (64 + 7)> buffer;
      const View across{buffer.data(), extent.width};
      filter_pass<false>(d, source.at(0, -motion_base_tap), 1, phase_x,
                         {extent.width, extent.height + 7}, across);
      filter_pass<true>(d, across.at(0, motion_base_tap), across.stride, phase_y, extent, out);
    } else if (phase_x != 0 || phase_y != 0) {
      filter_pass<true>(d, source, phase_x != 0 ? 1 : source.stride, phase_x + phase_y, extent,
                        out);
    } else {
      copy_rows(d, source, extent, out);
    }
  });
}

void average(ConstView a, ConstView b, Extent extent, View out) {
  with_lanes_for(extent.width, [&](auto d) HWY_ATTR {
    const hn::RebindToUnsigned<decltype(d)> du;
    for (int y = 0; y < extent.height; ++y) {
      for (int x = 0; x < extent.width; x += lane_count(d)) {
        const auto mean = hn::AverageRound(hn::BitCast(du, hn::LoadU(d, a.row(y) + x)),
                                           hn::BitCast(du, hn::LoadU(d, b.row(y) + x)));
        hn::StoreU(hn::BitCast(d, mean), d, out.row(y) + x);
      }
    }
  });
}

void project(const Sample* line, int slope, bool smoothing, int size, View out) {
  const auto& table = intra_taps(smoothing);
  with_lanes_for(size, [&](auto d) HWY_ATTR {
    for (int y = 0; y < size; ++y) {
      const int shift = (y + 1) * slope;
      const IntraTaps& taps = table[shift & (phase_count - 1)];
      for (int x = 0; x < size; x += lane_count(d)) {
        const Sample* at = line + x + (shift >> phase_bits);
        const auto base = hn::LoadU(d, at);
        const auto term = [&](int tap) HWY_ATTR {
          return hn::MulFixedPoint15(hn::Sub(hn::LoadU(d, at + tap - intra_base_tap), base),
                                     hn::Set(d, taps[tap]));
        };
        const auto sum = hn::Add(hn::Add(base, term(0)), hn::Add(term(2), term(3)));
        hn::StoreU(clip_samples(d, sum), d, out.row(y) + x);
      }
    }
  });
}

/// The rounded sum of `count` rows, `Size` apart, each times one of the weights.
template <int Size, class D>
HWY_INLINE hn::Vec<D> mix_rows(D d, const std::int32_t* rows, const std::int32_t* weights,
                               int weight_step, int count) {
  const hn::RebindToUnsigned<D> du;
  auto sum = hn::Set(du, 1U << (basis_fraction_bits - 1));
  for (int i = 0; i < count; ++i) {
    sum = hn::Add(sum, hn::Mul(hn::BitCast(du, hn::LoadU(d, rows + i * Size)),
                               hn::BitCast(du, hn::Set(d, weights[i * weight_step]))));
  }
  return hn::ShiftRight<basis_fraction_bits>(hn::BitCast(d, sum));
}

template <int Size>
void add_residual_of_size(const Spectrum& spectrum, View samples) {
  const hn::CappedTag<std::int32_t, std::min(Size, 8)> d;
  const hn::Rebind<Sample, decltype(d)> narrow;
  alignas(32) std::array<std::int32_t, Size * Size> rows;
  for (int v = 0; v < spectrum.used.height; ++v) {
    for (int x = 0; x < Size; x += lane_count(d)) {
      hn::Store(mix_rows<Size>(d, &spectrum.across->fixed[x], spectrum.values + v * Size, 1,
                               spectrum.used.width),
                d, &rows[v * Size + x]);
    }
  }
  for (int y = 0; y < Size; ++y) {
    for (int x = 0; x < Size; x += lane_count(d)) {
      const auto residual =
          mix_rows<Size>(d, &rows[x], &spectrum.down->fixed[y], Size, spectrum.used.height);
      const auto sum = hn::Add(residual, hn::PromoteTo(d, hn::LoadU(narrow, samples.row(y) + x)));
      hn::StoreU(clip_samples(narrow, hn::DemoteTo(narrow, sum)), narrow, samples.row(y) + x);
    }
  }
}

void add_residual(const Spectrum& spectrum, View samples) {
  constexpr std::array by_size{add_residual_of_size<4>, add_residual_of_size<8>,
                               add_residual_of_size<16>, add_residual_of_size<32>};
  by_size[spectrum.log_size - smallest_transform_log](spectrum, samples);
}

template <class D, int... Tap>
HWY_INLINE void wiener_rows(D d, ConstView source, const WienerTaps taps, int limit, int size,
                            View out, std::integer_sequence<int, Tap...> /*all_taps*/) {
  const auto bound = hn::Set(d, static_cast<Sample>(limit));
  for (int y = 0; y < size; ++y) {
    for (int x = 0; x < size; x += lane_count(d)) {
      const Sample* centre = source.row(y) + x;
      auto sum = hn::LoadU(d, centre);
      ((sum = hn::Add(sum, hn::MulFixedPoint15(wiener_input<Tap>(d, centre, source.stride, bound),
                                               hn::Set(d, taps[Tap])))),
       ...);
      hn::StoreU(clip_samples(d, sum), d, out.row(y) + x);
    }
  }
}

void wiener(ConstView source, const WienerTaps& taps, int limit, int size, View out) {
  with_lanes_for(size, [&](auto d) HWY_ATTR {
    wiener_rows(d, source, taps, limit, size, out,
                std::make_integer_sequence<int, wiener_tap_count>());
  });
}

template <int Direction>
HWY_INLINE int curvature_along(ConstView cell) {
  const hn::CappedTag<std::int32_t, 8> wide;
  const hn::Rebind<Sample, decltype(wide)> d;
  auto total = hn::Zero(wide);
  for (int x = 0; x < 8; x += lane_count(d)) {
    // Four rows just fit 16 bits.
    auto sum = hn::Zero(d);
    for (int y = 0; y < 8; y += 2) {
      sum = hn::Add(sum, hn::Abs(wiener_input<Direction>(d, cell.row(y) + x, cell.stride, sum)));
    }
    total = hn::Add(total, hn::PromoteTo(wide, sum));
  }
  return hn::GetLane(hn::SumOfLanes(wide, total));
}

std::array<int, 4> curvature(ConstView cell) {
  return {curvature_along<0>(cell), curvature_along<1>(cell), curvature_along<2>(cell),
          curvature_along<3>(cell)};
}

template <class D>
HWY_INLINE int to_bytes_from(D d, int first, const Sample* samples, int count, std::uint8_t* out) {
  const hn::Rebind<std::uint8_t, D> bytes;
  for (; first + lane_count(d) <= count; first += lane_count(d)) {
    const auto rounded = hn::Add(hn::LoadU(d, samples + first), hn::Set(d, sample_scale / 2));
    hn::StoreU(hn::DemoteTo(bytes, hn::ShiftRight<extra_sample_bits>(rounded)), bytes, out + first);
  }
  return first;
}

void to_bytes(const Sample* samples, int count, std::uint8_t* out) {
  const int done = to_bytes_from(hn::ScalableTag<Sample>(), 0, samples, count, out);
  to_bytes_from(hn::CappedTag<Sample, 1>(), done, samples, count, out);
}

PictureKernels picture_kernel_table() {
  return {interpolate, average, project, add_residual, wiener, curvature, to_bytes};
}

}  // namespace
}  // namespace kdt::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace kdt {

HWY_EXPORT(picture_kernel_table);

PictureKernels dispatch_picture_kernels() { return HWY_DYNAMIC_DISPATCH(picture_kernel_table)(); }

const PictureKernels& picture_kernels() {
  static const PictureKernels best = dispatch_picture_kernels();
  return best;
}

}  // namespace kdt
#endif
