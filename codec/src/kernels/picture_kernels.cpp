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
template <bool Clip, class Rows>
HWY_INLINE void filter_pass(Rows /*rows*/, ConstView source, std::ptrdiff_t step, int phase,
                            Extent extent, View out) {
  using D = typename Rows::D;
  const D d;
  const MotionTaps& taps = motion_taps(phase);
  const auto t0 = hn::Set(d, taps[0]);
  const auto t1 = hn::Set(d, taps[1]);
  const auto t2 = hn::Set(d, taps[2]);
  const auto t4 = hn::Set(d, taps[4]);
  const auto t5 = hn::Set(d, taps[5]);
  const auto t6 = hn::Set(d, taps[6]);
  const auto t7 = hn::Set(d, taps[7]);
  for (int next = 0; next < extent.height; next += Rows::rows) {
    // An odd last row is done together with the one before it.
    const int y = std::min(next, extent.height - Rows::rows);
    for (int x = 0; x < extent.width; x += Rows::columns()) {
      const Sample* at = source.row(y) + x;
      const auto base = Rows::load(at, source.stride);
      const auto term = [&](int place, hn::Vec<D> tap) HWY_ATTR {
        return hn::MulFixedPoint15(hn::Sub(Rows::load(at + place * step, source.stride), base),
                                   tap);
      };
      const auto before = hn::Add(hn::Add(term(-3, t0), term(-2, t1)), hn::Add(term(-1, t2), base));
      const auto after =
          hn::Add(hn::Add(term(1, t4), term(2, t5)), hn::Add(term(3, t6), term(4, t7)));
      const auto sum = hn::Add(before, after);
      Rows::store(Clip ? clip_samples(d, sum) : sum, out.row(y) + x, out.stride);
    }
  }
}

template <class Rows>
HWY_INLINE void copy_rows(Rows /*rows*/, ConstView source, Extent extent, View out) {
  for (int y = 0; y < extent.height; y += Rows::rows) {
    for (int x = 0; x < extent.width; x += Rows::columns())
      Rows::store(Rows::load(source.row(y) + x, source.stride), out.row(y) + x, out.stride);
  }
}

void interpolate(ConstView source, int phase_x, int phase_y, Extent extent, View out) {
  with_rows_for(extent.width, [&](auto rows) HWY_ATTR {
    if (phase_x != 0 && phase_y != 0) {
      alignas(32) std::array<Sample, 64 * (64 + 7)> buffer;
      const View across{buffer.data(), extent.width};
      filter_pass<false>(rows, source.at(0, -motion_base_tap), 1, phase_x,
                         {extent.width, extent.height + 7}, across);
      filter_pass<true>(rows, across.at(0, motion_base_tap), across.stride, phase_y, extent, out);
    } else if (phase_x != 0 || phase_y != 0) {
      filter_pass<true>(rows, source, phase_x != 0 ? 1 : source.stride, phase_x + phase_y, extent,
                        out);
    } else {
      copy_rows(rows, source, extent, out);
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

template <int Lanes>
int absolute_difference_by(ConstView a, ConstView b, Extent extent) {
  const hn::CappedTag<std::int32_t, Lanes> wide;
  const hn::Rebind<Sample, decltype(wide)> d;
  auto sums = hn::Zero(wide);
  for (int x = 0; x < extent.width; x += lane_count(d)) {
    auto columns = hn::Zero(d);
    for (int y = 0; y < extent.height; ++y) {
      const auto difference = hn::Sub(hn::LoadU(d, a.row(y) + x), hn::LoadU(d, b.row(y) + x));
      columns = hn::Add(columns, hn::Abs(difference));
    }
    sums = hn::Add(sums, hn::PromoteTo(wide, columns));
  }
  return hn::GetLane(hn::SumOfLanes(wide, sums));
}

int absolute_difference(ConstView a, ConstView b, Extent extent) {
  return extent.width % 8 == 0 ? absolute_difference_by<8>(a, b, extent)
                               : absolute_difference_by<4>(a, b, extent);
}

/// The rows of the windows that the next two kernels read.
constexpr int window_width = 16;
using WindowTag = hn::CappedTag<Sample, window_width>;

#if HWY_TARGET == HWY_SCALAR
// A single lane cannot be multiplied in pairs.
FlowSums flow_sums(const EighthWindow& first, const EighthWindow& second) {
  return scalar_picture_kernels().flow_sums(first, second);
}
#else
HWY_INLINE hn::Vec<WindowTag> blend(hn::Vec<WindowTag> one, hn::Vec<WindowTag> next, int eighths) {
  const auto share = hn::Set(WindowTag(), static_cast<Sample>(eighths));
  return hn::Add(one, hn::ShiftRight<3>(hn::Mul(hn::Sub(next, one), share)));
}

HWY_INLINE hn::Vec<WindowTag> blend_across(const EighthWindow& window, int x, int y) {
  const Sample* at = window.samples.row(y) + x;
  return blend(hn::LoadU(WindowTag(), at), hn::LoadU(WindowTag(), at + 1), window.right);
}

FlowSums flow_sums(const EighthWindow& first, const EighthWindow& second) {
  constexpr int side = 8 + 2 * flow_margin;
  const WindowTag d;
  alignas(32) std::array<Sample, window_width*(side + 2)> sums;
  alignas(32) std::array<Sample, window_width*(side + 2)> gaps;
  for (int x = 0; x < window_width; x += lane_count(d)) {
    auto first_above = blend_across(first, x, 0);
    auto second_above = blend_across(second, x, 0);
    for (int y = 0; y < side + 2; ++y) {
      const auto first_below = blend_across(first, x, y + 1);
      const auto second_below = blend_across(second, x, y + 1);
      const auto one = blend(first_above, first_below, first.down);
      const auto other = blend(second_above, second_below, second.down);
      hn::Store(hn::Add(one, other), d, &sums[y * window_width + x]);
      hn::Store(hn::Sub(other, one), d, &gaps[y * window_width + x]);
      first_above = first_below;
      second_above = second_below;
    }
  }
  ProductSum<WindowTag> across_across;
  ProductSum<WindowTag> across_down;
  ProductSum<WindowTag> down_down;
  ProductSum<WindowTag> across_gap;
  ProductSum<WindowTag> down_gap;
  for (int x = 0; x < window_width; x += lane_count(d)) {
    const auto column = hn::Iota(d, static_cast<Sample>(x));
    const auto inside = hn::And(hn::Gt(column, hn::Zero(d)), hn::Lt(column, hn::Set(d, side + 1)));
    for (int at = window_width + x; at < window_width * (side + 1); at += window_width) {
      const auto slope = [&](int step) HWY_ATTR {
        const auto rise = hn::Sub(hn::LoadU(d, &sums[at + step]), hn::LoadU(d, &sums[at - step]));
        return hn::IfThenElseZero(inside, hn::ShiftRight<4>(hn::Add(rise, hn::Set(d, 8))));
      };
      const auto across = slope(1);
      const auto down = slope(window_width);
      const auto gap = hn::ShiftRight<3>(hn::Add(hn::Load(d, &gaps[at]), hn::Set(d, 4)));
      across_across.add(across, across);
      across_down.add(across, down);
      down_down.add(down, down);
      across_gap.add(across, gap);
      down_gap.add(down, gap);
    }
  }
  return {across_across.sum(), across_down.sum(), down_down.sum(), across_gap.sum(),
          down_gap.sum()};
}
#endif

void find_matte(const std::array<ConstView, 2>& fronts, const std::array<ConstView, 2>& backgrounds,
                Matte& matte) {
  const WindowTag d;
  alignas(32) std::array<Sample, window_width * 8> columns;
  for (int x = 0; x < window_width; x += lane_count(d)) {
    const auto apart = [&](int k, int y) HWY_ATTR {
      return hn::Abs(
          hn::Sub(hn::LoadU(d, fronts[k].row(y) + x), hn::LoadU(d, backgrounds[k].row(y) + x)));
    };
    const auto contrast = [&](int y) HWY_ATTR {
      return hn::ShiftRight<3>(hn::Add(apart(0, y), apart(1, y)));
    };
    auto above = contrast(0);
    auto middle = contrast(1);
    for (int y = 0; y < 8; ++y) {
      const auto below = contrast(y + 2);
      hn::Store(hn::Add(hn::Add(above, middle), below), d, &columns[y * window_width + x]);
      above = middle;
      middle = below;
    }
  }
  const hn::CappedTag<Sample, 8> cell;
  for (int at = 0; at < 64; at += lane_count(cell)) {
    const Sample* left = &columns[at / 8 * window_width + at % 8];
    const auto sum = hn::Add(hn::Add(hn::LoadU(cell, left), hn::LoadU(cell, left + 1)),
                             hn::Sub(hn::LoadU(cell, left + 2), hn::Set(cell, road_contrast)));
    hn::StoreU(hn::Clamp(hn::ShiftRight<3>(sum), hn::Zero(cell), hn::Set(cell, opaque)), cell,
               &matte[at]);
  }
}

void lay_over(ConstView front, ConstView background, const Sample* matte, int side, View out) {
  with_lanes_for(side, [&](auto d) HWY_ATTR {
    for (int y = 0; y < side; ++y) {
      for (int x = 0; x < side; x += lane_count(d)) {
        const auto behind = hn::LoadU(d, background.row(y) + x);
        const auto twice = hn::ShiftLeft<1>(hn::Sub(hn::LoadU(d, front.row(y) + x), behind));
        const auto share = hn::ShiftLeft<8>(hn::LoadU(d, matte + y * side + x));
        hn::StoreU(hn::Add(behind, hn::MulFixedPoint15(twice, share)), d, out.row(y) + x);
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

template <class Rows, int... Tap>
HWY_INLINE void wiener_rows(Rows rows, ConstView source, const WienerTaps taps, int limit, int size,
                            View out, std::integer_sequence<int, Tap...> /*all_taps*/) {
  const typename Rows::D d;
  const auto bound = hn::Set(d, static_cast<Sample>(limit));
  for (int y = 0; y < size; y += Rows::rows) {
    for (int x = 0; x < size; x += Rows::columns()) {
      const Sample* centre = source.row(y) + x;
      auto sum = Rows::load(centre, source.stride);
      ((sum =
            hn::Add(sum, hn::MulFixedPoint15(wiener_input<Tap>(rows, centre, source.stride, bound),
                                             hn::Set(d, taps[Tap])))),
       ...);
      Rows::store(clip_samples(d, sum), out.row(y) + x, out.stride);
    }
  }
}

void wiener(ConstView source, const WienerTaps& taps, int limit, int size, View out) {
  with_rows_for(size, [&](auto rows) HWY_ATTR {
    wiener_rows(rows, source, taps, limit, size, out,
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
      sum = hn::Add(sum, hn::Abs(wiener_input<Direction>(OneRow<std::remove_const_t<decltype(d)>>(),
                                                         cell.row(y) + x, cell.stride, sum)));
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
  return {interpolate,  average, absolute_difference, flow_sums, find_matte, lay_over, project,
          add_residual, wiener,  curvature,           to_bytes};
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
