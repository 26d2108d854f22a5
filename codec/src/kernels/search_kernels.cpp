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

/// Sums the products of 16-bit lanes in 32-bit lanes.
template <class D>
class ProductSum {
 public:
  using Wide = hn::RepartitionToWide<D>;

  HWY_INLINE ProductSum() : first_(hn::Zero(Wide())), second_(hn::Zero(Wide())) {}
  HWY_INLINE void add(hn::Vec<D> a, hn::Vec<D> b) {
    first_ = hn::ReorderWidenMulAccumulate(Wide(), a, b, first_, second_);
  }
  HWY_INLINE hn::Vec<Wide> lanes() const { return hn::RearrangeToOddPlusEven(first_, second_); }
  HWY_INLINE float total() const {
    return static_cast<float>(hn::GetLane(hn::SumOfLanes(Wide(), lanes())));
  }

 private:
  hn::Vec<Wide> first_;
  hn::Vec<Wide> second_;
};

template <int Side>
HWY_INLINE void square_errors_of_side(ConstView a, ConstView b, int count, float* errors) {
  const hn::FixedTag<Sample, Side> d;
  for (int square = 0; square < count; ++square) {
    ProductSum<decltype(d)> sum;
    for (int y = 0; y < Side; ++y) {
      const auto difference =
          hn::Sub(hn::LoadU(d, a.row(y) + square * Side), hn::LoadU(d, b.row(y) + square * Side));
      sum.add(difference, difference);
    }
    errors[square] = sum.total();
  }
}

void square_errors(ConstView a, ConstView b, int side, int count, float* errors) {
  if (side == 8) {
    square_errors_of_side<8>(a, b, count, errors);
  } else {
    square_errors_of_side<4>(a, b, count, errors);
  }
}

template <class D>
HWY_INLINE hn::Vec<D> patch_row(D d, const HalfSamplePatch& patch, std::ptrdiff_t at) {
  const auto between = [&](hn::Vec<D> from, hn::Vec<D> to, std::int16_t share) HWY_ATTR {
    return hn::Add(from, hn::MulFixedPoint15(hn::Sub(to, from), hn::Set(d, share)));
  };
  const auto& [corners, right, down] = patch;
  return between(between(hn::LoadU(d, corners[0] + at), hn::LoadU(d, corners[1] + at), right),
                 between(hn::LoadU(d, corners[2] + at), hn::LoadU(d, corners[3] + at), right),
                 down);
}

template <int Side>
HWY_INLINE std::array<float, 3> patch_errors_of_side(ConstView source,
                                                     const std::array<HalfSamplePatch, 2>& patches,
                                                     std::ptrdiff_t patch_stride) {
  const hn::FixedTag<Sample, Side> d;
  ProductSum<decltype(d)> first_sum;
  ProductSum<decltype(d)> second_sum;
  ProductSum<decltype(d)> mean_sum;
  for (int y = 0; y < Side; ++y) {
    const auto wanted = hn::LoadU(d, source.row(y));
    const auto first = hn::Sub(patch_row(d, patches[0], y * patch_stride), wanted);
    const auto second = hn::Sub(patch_row(d, patches[1], y * patch_stride), wanted);
    const auto mean = hn::ShiftRight<1>(hn::Add(first, second));
    first_sum.add(first, first);
    second_sum.add(second, second);
    mean_sum.add(mean, mean);
  }
  return {first_sum.total(), second_sum.total(), mean_sum.total()};
}

std::array<float, 3> patch_errors(ConstView source, const std::array<HalfSamplePatch, 2>& patches,
                                  std::ptrdiff_t patch_stride, int side) {
  return side == 8 ? patch_errors_of_side<8>(source, patches, patch_stride)
                   : patch_errors_of_side<4>(source, patches, patch_stride);
}

/// Multiplies square matrices, four rows at a time to hide the latency of the additions.
template <int Size, class D>
HWY_INLINE void multiply(D d, const float* left, const float* right, float* out) {
  for (int row = 0; row < Size; row += 4) {
    for (int x = 0; x < Size; x += lane_count(d)) {
      auto sum0 = hn::Zero(d);
      auto sum1 = hn::Zero(d);
      auto sum2 = hn::Zero(d);
      auto sum3 = hn::Zero(d);
      for (int k = 0; k < Size; ++k) {
        const auto line = hn::LoadU(d, right + k * Size + x);
        sum0 = hn::MulAdd(hn::Set(d, left[row * Size + k]), line, sum0);
        sum1 = hn::MulAdd(hn::Set(d, left[(row + 1) * Size + k]), line, sum1);
        sum2 = hn::MulAdd(hn::Set(d, left[(row + 2) * Size + k]), line, sum2);
        sum3 = hn::MulAdd(hn::Set(d, left[(row + 3) * Size + k]), line, sum3);
      }
      hn::StoreU(sum0, d, out + row * Size + x);
      hn::StoreU(sum1, d, out + (row + 1) * Size + x);
      hn::StoreU(sum2, d, out + (row + 2) * Size + x);
      hn::StoreU(sum3, d, out + (row + 3) * Size + x);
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

template <int Side, int... Tap>
HWY_INLINE void add_wiener_products_of_side(ConstView decoded, ConstView source, int limit,
                                            float weight, WienerProducts& products,
                                            std::integer_sequence<int, Tap...> /*all_taps*/) {
  alignas(32) std::array<std::array<Sample, Side * Side>, wiener_terms> terms;
  const hn::FixedTag<Sample, Side> line;
  const auto bound = hn::Set(line, static_cast<Sample>(limit));
  for (int y = 0; y < Side; ++y) {
    const Sample* centre = decoded.row(y);
    (hn::StoreU(wiener_input<Tap>(line, centre, decoded.stride, bound), line,
                &terms[Tap][y * Side]),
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
  return {square_errors, patch_errors, transform, add_wiener_products};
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
