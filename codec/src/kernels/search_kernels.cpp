#include "kernels/search_kernels.h"

#include <utility>

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/search_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
#include "kernels/lanes.h"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace kdt::HWY_NAMESPACE {
namespace {

// A single lane cannot be multiplied in pairs, so that target gets the scalar twins.
#if HWY_TARGET == HWY_SCALAR

SearchKernels search_kernel_table() { return scalar_search_kernels(); }

#else

/// Takes as many squares at a time as fit a vector.
template <int Side, class D>
HWY_INLINE void square_errors_with(D d, ConstView a, ConstView b, int count, float* errors) {
  for (int x = 0; x < count * Side; x += lane_count(d)) {
    ProductSum<D> sum;
    for (int y = 0; y < Side; ++y) {
      const auto difference = hn::Sub(hn::LoadU(d, a.row(y) + x), hn::LoadU(d, b.row(y) + x));
      sum.add(difference, difference);
    }
    const typename ProductSum<D>::Wide wide;
    auto totals = hn::Add(sum.lanes(), hn::Reverse2(wide, sum.lanes()));
    if constexpr (Side == 8) totals = hn::Add(totals, hn::Reverse4(wide, totals));
    const hn::Rebind<float, decltype(wide)> real;
    alignas(32) std::array<float, 8> lanes;
    hn::Store(hn::ConvertTo(real, totals), real, lanes.data());
    for (int i = 0; i < lane_count(d) / Side; ++i) *errors++ = lanes[i * Side / 2];
  }
}

void square_errors(ConstView a, ConstView b, int side, int count, float* errors) {
  with_lanes_for(side * count, [&](auto d) HWY_ATTR {
    if constexpr (hn::MaxLanes(decltype(d)()) >= 8) {
      if (side == 8) {
        square_errors_with<8>(d, a, b, count, errors);
        return;
      }
    }
    square_errors_with<4>(d, a, b, count, errors);
  });
}

template <class D>
HWY_INLINE hn::Vec<D> between(hn::Vec<D> from, hn::Vec<D> to, hn::Vec<D> share) {
  return hn::Add(from, hn::MulFixedPoint15(hn::Sub(to, from), share));
}

/// Reads a patch's rows. Offsets in whole quarter pixels often need only some of the corners.
template <int Side, class Rows>
HWY_INLINE void read_patch(const HalfSamplePatch& patch, std::ptrdiff_t stride, Sample* out) {
  using D = typename Rows::D;
  const auto [upper_left, upper_right, lower_left, lower_right] = patch.corners;
  const auto right = hn::Set(D(), patch.right);
  const auto down = hn::Set(D(), patch.down);
  const auto mixed = [stride](const Sample* one, const Sample* other, hn::Vec<D> share) HWY_ATTR {
    return between<D>(Rows::load(one, stride), Rows::load(other, stride), share);
  };
  if (patch.right != 0 && patch.down != 0) {
    for (std::ptrdiff_t y = 0, at = 0; y < Side; y += Rows::rows, at += Rows::rows * stride) {
      hn::Store(between<D>(mixed(upper_left + at, upper_right + at, right),
                           mixed(lower_left + at, lower_right + at, right), down),
                D(), out + y * Side);
    }
    return;
  }
  // With no share in it, the other plane need not be fetched from memory.
  const Sample* beside = patch.right != 0 ? upper_right : upper_left;
  const Sample* other = patch.down != 0 ? lower_left : beside;
  for (std::ptrdiff_t y = 0, at = 0; y < Side; y += Rows::rows, at += Rows::rows * stride)
    hn::Store(mixed(upper_left + at, other + at, hn::Or(right, down)), D(), out + y * Side);
}

template <int Side>
HWY_INLINE void add_patch_errors_of_side(ConstView source,
                                         const std::array<HalfSamplePatch, 2>& patches,
                                         std::ptrdiff_t patch_stride, PatchErrors& errors) {
  using Rows = NarrowRows<Side>;
  using D = typename Rows::D;
  const D d;
  alignas(32) std::array<std::array<Sample, Side * Side>, 2> rows;
  read_patch<Side, Rows>(patches[0], patch_stride, rows[0].data());
  read_patch<Side, Rows>(patches[1], patch_stride, rows[1].data());
  ProductSum<D> first_sum;
  ProductSum<D> second_sum;
  ProductSum<D> mean_sum;
  for (int y = 0; y < Side; y += Rows::rows) {
    const auto wanted = Rows::load(source.row(y), source.stride);
    const auto first = hn::Sub(hn::Load(d, &rows[0][y * Side]), wanted);
    const auto second = hn::Sub(hn::Load(d, &rows[1][y * Side]), wanted);
    const auto mean = hn::ShiftRight<1>(hn::Add(first, second));
    first_sum.add(first, first);
    second_sum.add(second, second);
    mean_sum.add(mean, mean);
  }
  errors[0] += first_sum.total();
  errors[1] += second_sum.total();
  errors[2] += mean_sum.total();
}

void add_patch_errors(ConstView source, const std::array<HalfSamplePatch, 2>& patches,
                      std::ptrdiff_t patch_stride, int side, PatchErrors& errors) {
  if (side == 8) {
    add_patch_errors_of_side<8>(source, patches, patch_stride, errors);
  } else {
    add_patch_errors_of_side<4>(source, patches, patch_stride, errors);
  }
}

/// Multiplies square matrices, eight rows at a time to hide the latency of the additions.
template <int Size, class D>
HWY_INLINE void multiply(D d, const float* left, const float* right, float* out) {
  constexpr int rows = std::min(Size, 8);
  for (int top = 0; top < Size; top += rows) {
    for (int x = 0; x < Size; x += lane_count(d)) {
      std::array<hn::Vec<D>, rows> sums;
      for (int row = 0; row < rows; ++row) sums[row] = hn::Zero(d);
      for (int k = 0; k < Size; ++k) {
        const auto line = hn::LoadU(d, right + k * Size + x);
#pragma GCC unroll 8
        for (int row = 0; row < rows; ++row) {
          sums[row] = hn::MulAdd(hn::Set(d, left[(top + row) * Size + k]), line, sums[row]);
        }
      }
      for (int row = 0; row < rows; ++row) hn::StoreU(sums[row], d, out + (top + row) * Size + x);
    }
  }
}

template <int Size>
float transform_of_size(ConstView source, ConstView prediction, const BasisMatrix& across,
                        const BasisMatrix& down, float* coefficients) {
  const hn::CappedTag<float, std::min(Size, 8)> d;
  const hn::RebindToSigned<decltype(d)> whole;
  const hn::Rebind<Sample, decltype(d)> narrow;
  alignas(32) std::array<float, Size * Size> residual;
  alignas(32) std::array<float, Size * Size> columns;
  for (int y = 0; y < Size; ++y) {
    for (int x = 0; x < Size; x += lane_count(d)) {
      const auto difference =
          hn::Sub(hn::LoadU(narrow, source.row(y) + x), hn::LoadU(narrow, prediction.row(y) + x));
      hn::Store(hn::ConvertTo(d, hn::PromoteTo(whole, difference)), d, &residual[y * Size + x]);
    }
  }
  multiply<Size>(d, down.real.data(), residual.data(), columns.data());
  multiply<Size>(d, columns.data(), across.real_transposed.data(), coefficients);
  auto magnitudes = hn::Zero(d);
  for (int i = 0; i < Size * Size; i += lane_count(d)) {
    magnitudes = hn::Add(magnitudes, hn::Abs(hn::LoadU(d, coefficients + i)));
  }
  return hn::GetLane(hn::SumOfLanes(d, magnitudes));
}

float transform(ConstView source, ConstView prediction, int log_size, const BasisMatrix& across,
                const BasisMatrix& down, float* coefficients) {
  constexpr std::array by_size{transform_of_size<4>, transform_of_size<8>, transform_of_size<16>,
                               transform_of_size<32>};
  return by_size[log_size - smallest_transform_log](source, prediction, across, down, coefficients);
}

int last_above(const float* coefficients, const std::int16_t* ranks, int count, float least) {
  const hn::CappedTag<float, 8> d;
  const hn::RebindToSigned<decltype(d)> whole;
  const hn::Rebind<std::int16_t, decltype(d)> narrow;
  const auto none = hn::Set(whole, -1);
  auto last = none;
  for (int i = 0; i < count; i += lane_count(d)) {
    const auto above =
        hn::RebindMask(whole, hn::Gt(hn::Abs(hn::LoadU(d, coefficients + i)), hn::Set(d, least)));
    last = hn::Max(last,
                   hn::IfThenElse(above, hn::PromoteTo(whole, hn::LoadU(narrow, ranks + i)), none));
  }
  return hn::GetLane(hn::MaxOfLanes(whole, last));
}

template <int Side, int... Tap>
HWY_INLINE void add_wiener_products_of_side(ConstView decoded, ConstView source, int limit,
                                            float weight, WienerProducts& products,
                                            std::integer_sequence<int, Tap...> /*all_taps*/) {
  alignas(32) std::array<std::array<Sample, Side * Side>, wiener_terms> terms;
  const hn::FixedTag<Sample, Side> line;
  const auto bound = hn::Set(line, static_cast<Sample>(limit));
  for (int y = 0; y < Side; ++y) {
    const Sample* centre = decoded.row(y);
    (hn::StoreU(wiener_input<Tap>(OneRow<std::remove_const_t<decltype(line)> >(), centre,
                                  decoded.stride, bound),
                line, &terms[Tap][y * Side]),
     ...);
    hn::StoreU(hn::Sub(hn::LoadU(line, source.row(y)), hn::LoadU(line, centre)), line,
               &terms.back()[y * Side]);
  }
  const hn::CappedTag<Sample, 16> d;
  const hn::Repartition<float, decltype(d)> real;
  auto* product = products.begin();
  for (int i = 0; i < wiener_terms; ++i) {
    for (int j = i; j < wiener_terms; ++j, ++product) {
      ProductSum<decltype(d)> sum;
      for (int at = 0; at < Side * Side; at += lane_count(d)) {
        sum.add(hn::Load(d, &terms[i][at]), hn::Load(d, &terms[j][at]));
      }
      hn::StoreU(hn::MulAdd(hn::ConvertTo(real, sum.lanes()), hn::Set(real, weight),
                            hn::LoadU(real, product->data())),
                 real, product->data());
    }
  }
}

void add_wiener_products(ConstView decoded, ConstView source, int limit, int side, float weight,
                         WienerProducts& products) {
  constexpr auto all_taps = std::make_integer_sequence<int, wiener_tap_count>();
  if (side == 8) {
    add_wiener_products_of_side<8>(decoded, source, limit, weight, products, all_taps);
  } else {
    add_wiener_products_of_side<4>(decoded, source, limit, weight, products, all_taps);
  }
}

SearchKernels search_kernel_table() {
  return {square_errors, add_patch_errors, transform, last_above, add_wiener_products};
}

#endif

}  // namespace
}  // namespace kdt::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace kdt {

HWY_EXPORT(search_kernel_table);

SearchKernels dispatch_search_kernels() { return HWY_DYNAMIC_DISPATCH(search_kernel_table)(); }

const SearchKernels& search_kernels() {
  static const SearchKernels best = dispatch_search_kernels();
  return best;
}

}  // namespace kdt
#endif
