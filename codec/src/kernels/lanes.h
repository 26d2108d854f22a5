// Helpers for the vector kernels. Highway compiles this once for each processor, hence the guard.
#if defined(KDT_KERNELS_LANES_H) == defined(HWY_TARGET_TOGGLE)
#ifdef KDT_KERNELS_LANES_H
#undef KDT_KERNELS_LANES_H
#else
#define KDT_KERNELS_LANES_H
#endif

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

template <class D>
HWY_INLINE hn::Vec<D> clip_samples(D d, hn::Vec<D> values) {
  return hn::Min(hn::Max(values, hn::Zero(d)), hn::Set(d, max_sample));
}

/// What one tap of the loop filter multiplies.
template <int Tap, class D>
HWY_INLINE hn::Vec<D> wiener_input(D d, const Sample* centre, std::ptrdiff_t stride,
                                   hn::Vec<D> limit) {
  const std::ptrdiff_t offset = wiener_offsets[Tap].y * stride + wiener_offsets[Tap].x;
  const auto middle = hn::LoadU(d, centre);
  const auto one = hn::Sub(hn::LoadU(d, centre + offset), middle);
  const auto other = hn::Sub(hn::LoadU(d, centre - offset), middle);
  if (Tap < wiener_first_limited_tap) return hn::Add(one, other);
  return hn::Add(hn::Clamp(one, hn::Neg(limit), limit), hn::Clamp(other, hn::Neg(limit), limit));
}

}  // namespace kdt::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
