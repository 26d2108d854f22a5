// Helpers for the vector kernels. Highway compiles this once for each processor, hence the guard.
#if defined(KDT_KERNELS_LANES_H) == defined(HWY_TARGET_TOGGLE)
#ifdef KDT_KERNELS_LANES_H
#undef KDT_KERNELS_LANES_H
#else
#define KDT_KERNELS_LANES_H
#endif

#include <type_traits>

#include <hwy/highway.h>

#include "kernels/samples.h"
#include "kernels/tables.h"

HWY_BEFORE_NAMESPACE();
namespace kdt::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// Calls `run` with a tag for the widest vector of samples that divides the width.
template <class Run>
HWY_INLINE void with_lanes_for(int width, Run run) {
  if (width % 16 == 0) {  // NOLINT(bugprone-branch-clone): alike where vectors are narrow
    run(hn::CappedTag<Sample, 16>());
  } else if (width % 8 == 0) {
    run(hn::CappedTag<Sample, 8>());
  } else {
    run(hn::CappedTag<Sample, 4>());
  }
}

template <class D>
HWY_INLINE int lane_count(D d) {
  return static_cast<int>(hn::Lanes(d));
}

/// Moves vectors to and from a picture, a part of one row at a time.
template <class Tag>
struct OneRow {
  using D = Tag;
  static constexpr int rows = 1;
  static HWY_INLINE int columns() { return lane_count(D()); }
  static HWY_INLINE hn::Vec<D> load(const Sample* at, std::ptrdiff_t /*stride*/) {
    return hn::LoadU(D(), at);
  }
  static HWY_INLINE void store(hn::Vec<D> values, Sample* at, std::ptrdiff_t /*stride*/) {
    hn::StoreU(values, D(), at);
  }
};

#if HWY_TARGET == HWY_SCALAR || HWY_HAVE_SCALABLE
template <int Columns>
using NarrowRows = OneRow<hn::CappedTag<Sample, Columns>>;
#else
/// A cell's rows fill only half a vector, so two go together.
template <int Columns>
struct TwoRows {
  using Half = hn::CappedTag<Sample, Columns>;
  using D = hn::CappedTag<Sample, 2 * Columns>;
  static constexpr int rows = 2;
  static constexpr int columns() { return Columns; }
  static HWY_INLINE hn::Vec<D> load(const Sample* at, std::ptrdiff_t stride) {
    return hn::Combine(D(), hn::LoadU(Half(), at + stride), hn::LoadU(Half(), at));
  }
  static HWY_INLINE void store(hn::Vec<D> values, Sample* at, std::ptrdiff_t stride) {
    hn::StoreU(hn::LowerHalf(Half(), values), Half(), at);
    hn::StoreU(hn::UpperHalf(Half(), values), Half(), at + stride);
  }
};

template <int Columns>
using NarrowRows =
    std::conditional_t<hn::MaxLanes(hn::CappedTag<Sample, 2 * Columns>()) == 2 * Columns,
                       TwoRows<Columns>, OneRow<hn::CappedTag<Sample, Columns>>>;
#endif

/// Calls `run` with the best of the above for a width. There must be two rows or more.
template <class Run>
HWY_INLINE void with_rows_for(int width, Run run) {
  if (width % 16 == 0) {  // NOLINT(bugprone-branch-clone): alike where vectors are narrow
    run(OneRow<hn::CappedTag<Sample, 16>>());
  } else if (width % 8 == 0) {
    run(NarrowRows<8>());
  } else {
    run(NarrowRows<4>());
  }
}

template <class D>
HWY_INLINE hn::Vec<D> clip_samples(D d, hn::Vec<D> values) {
  return hn::Min(hn::Max(values, hn::Zero(d)), hn::Set(d, max_sample));
}

#if HWY_TARGET != HWY_SCALAR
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
  HWY_INLINE int sum() const { return hn::GetLane(hn::SumOfLanes(Wide(), lanes())); }
  HWY_INLINE float total() const { return static_cast<float>(sum()); }

 private:
  hn::Vec<Wide> first_;
  hn::Vec<Wide> second_;
};
#endif

/// What one tap of the loop filter multiplies.
template <int Tap, class Rows>
HWY_INLINE hn::Vec<typename Rows::D> wiener_input(Rows /*rows*/, const Sample* centre,
                                                  std::ptrdiff_t stride,
                                                  hn::Vec<typename Rows::D> limit) {
  const std::ptrdiff_t offset = wiener_offsets[Tap].y * stride + wiener_offsets[Tap].x;
  const auto middle = Rows::load(centre, stride);
  const auto one = hn::Sub(Rows::load(centre + offset, stride), middle);
  const auto other = hn::Sub(Rows::load(centre - offset, stride), middle);
  if (Tap < wiener_first_limited_tap) return hn::Add(one, other);
  return hn::Add(hn::Clamp(one, hn::Neg(limit), limit), hn::Clamp(other, hn::Neg(limit), limit));
}

}  // namespace kdt::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
