/// A segment meets a rectangle exactly if they overlap along the rectangle's two axes and across
/// the segment. Overlaps or a gap that exceed the sketches' errors hold for the bodies too.
///
/// This is plain arithmetic without branches, which the compiler turns into vectors. Highway
/// compiles it for each kind of processor.

#include "view/verdicts.h"

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "view/verdicts.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace kdt::view::HWY_NAMESPACE {
namespace {

// As std::min and std::max, which give references and so keep a loop from being vectorised.
HWY_INLINE float least(float a, float b) { return a < b ? a : b; }
HWY_INLINE float most(float a, float b) { return a > b ? a : b; }

/// In a box's own frame.
struct Offset {
  float along;
  float across;
};

HWY_INLINE Offset offset_in(const Sketch& box, float x, float y) {
  return {box.forward_x * x + box.forward_y * y, box.forward_x * y - box.forward_y * x};
}

HWY_INLINE float cross(Offset a, Offset b) { return a.along * b.across - a.across * b.along; }
HWY_INLINE float size_of(Offset a) { return std::abs(a.along) + std::abs(a.across); }

/// The eye, and the step from it to the target, at the start and at the end.
struct Line {
  Offset first_eye, first_step, last_eye, last_step;
};

/// The part of a line that is under a roof, in shares of the way from the eye.
struct LowPart {
  float from;
  float to;
};

HWY_INLINE LowPart part_under(float roof, float eye_height, float target_height) {
  const float per_rise = 1 / (std::abs(target_height - eye_height) + static_cast<float>(touch_m));
  return {most(eye_height - roof, 0) * per_rise, 1 - most(target_height - roof, 0) * per_rise};
}

/// Where the two ends of a low part are on one axis, at the start and at the end.
struct Ends {
  float first_near, last_near, first_far, last_far;
};

template <float Offset::* axis>
HWY_INLINE Ends ends_on(const Line& line, LowPart part) {
  return {line.first_eye.*axis + line.first_step.*axis * part.from,
          line.last_eye.*axis + line.last_step.*axis * part.from,
          line.first_eye.*axis + line.first_step.*axis * part.to,
          line.last_eye.*axis + line.last_step.*axis * part.to};
}

/// Both ends are always at least this far to one side of the box's centre.
HWY_INLINE float least_distance(Ends e) {
  return most(least(least(e.first_near, e.last_near), least(e.first_far, e.last_far)),
              -most(most(e.first_near, e.last_near), most(e.first_far, e.last_far)));
}

/// They are never both further than this to one side.
HWY_INLINE float most_distance(Ends e) {
  return most(least(most(e.first_near, e.last_near), most(e.first_far, e.last_far)),
              -most(least(e.first_near, e.last_near), least(e.first_far, e.last_far)));
}

/// The Bernstein coefficients of the box's distance to one side of the line, times the line's
/// length. It is quadratic in time, and stays between them.
struct Sides {
  float first, middle, last;
};

HWY_INLINE Sides sides_of(const Line& line) {
  return {cross(line.first_eye, line.first_step),
          (cross(line.first_eye, line.last_step) + cross(line.last_eye, line.first_step)) / 2,
          cross(line.last_eye, line.last_step)};
}

/// How far the box reaches across the line, times the line's length. That is convex in time, so
/// it stays under the chord between its ends,
HWY_INLINE float reach_across(Offset half, Offset step) {
  return half.along * std::abs(step.across) + half.across * std::abs(step.along);
}

/// and over the reach of the corner that is outermost for some other step.
HWY_INLINE float reach_of_corner(Offset half, Offset step, Offset other) {
  return std::copysign(half.along, other.across) * step.across +
         std::copysign(half.across, other.along) * step.along;
}

/// Positive if the line passes the box by throughout.
HWY_INLINE float gap_across(const Line& line, Offset half) {
  const Sides side = sides_of(line);
  const float first = reach_across(half, line.first_step);
  const float last = reach_across(half, line.last_step);
  const float middle = (first + last) / 2;
  return most(least(side.first - first, least(side.middle - middle, side.last - last)),
              -most(side.first + first, most(side.middle + middle, side.last + last)));
}

/// Positive if the line, were it endless, would go through the box throughout.
HWY_INLINE float overlap_across(const Line& line, Offset half) {
  const Sides side = sides_of(line);
  const float first = reach_of_corner(half, line.first_step, line.first_step);
  const float last = reach_of_corner(half, line.last_step, line.first_step);
  return least(first - std::abs(side.first),
               least((first + last) / 2 - std::abs(side.middle), last - std::abs(side.last)));
}

/// Each is positive where its name is certain.
struct Certainty {
  float clear;
  float blocked;
};

HWY_INLINE Certainty judge(const Move<float>& eye, const Move<float>& target, const Sketch& box) {
  const Line line{offset_in(box, eye.first_x - box.point.first_x, eye.first_y - box.point.first_y),
                  offset_in(box, target.first_x - eye.first_x, target.first_y - eye.first_y),
                  offset_in(box, eye.last_x - box.point.last_x, eye.last_y - box.point.last_y),
                  offset_in(box, target.last_x - eye.last_x, target.last_y - eye.last_y)};
  const Offset half{box.half_length, box.half_width};
  const float longest_m = most(size_of(line.first_step), size_of(line.last_step));
  const float error_m = most(eye.error_m, target.error_m) + box.corner_error_m;

  const LowPart maybe = part_under(box.highest_roof, eye.lowest, target.lowest);
  const LowPart surely = part_under(box.lowest_roof, eye.highest, target.highest);
  const float doubtful_m = most(surely.from - maybe.from, maybe.to - surely.to) * longest_m;
  const Ends along = ends_on<&Offset::along>(line, maybe);
  const Ends across = ends_on<&Offset::across>(line, maybe);
  const float beside_m =
      most(least_distance(along) - half.along, least_distance(across) - half.across) - error_m;
  const float within_m =
      least(half.along - most_distance(along), half.across - most_distance(across)) - error_m -
      doubtful_m;
  // The heights come last: where no part is low, the rest may be no number, which then loses.
  return {most(most(beside_m, gap_across(line, half) - error_m * longest_m),
               least(eye.lowest, target.lowest) - box.highest_roof),
          least(least(within_m, overlap_across(line, half) - error_m * longest_m),
                box.lowest_roof - least(eye.highest, target.highest))};
}

template <std::size_t lanes>
class Certainties {
 public:
  HWY_INLINE void set(std::size_t lane, Certainty certainty) {
    clear_[lane] = certainty.clear;
    blocked_[lane] = certainty.blocked;
  }

  HWY_INLINE Verdicts verdicts() const {
    constexpr std::uint32_t all = (1U << lanes) - 1;
    const std::uint32_t blocked = positive(blocked_);
    return {blocked, all & ~(blocked | positive(clear_))};
  }

 private:
  static HWY_INLINE std::uint32_t positive(const std::array<float, lanes>& numbers) {
    namespace hn = hwy::HWY_NAMESPACE;
    const hn::CappedTag<float, group_size> tag;
    std::uint32_t bits = 0;
    for (std::size_t lane = 0; lane < lanes; lane += hn::Lanes(tag)) {
      std::array<std::uint8_t, 8> some{};
      hn::StoreMaskBits(tag, hn::Gt(hn::LoadU(tag, &numbers[lane]), hn::Zero(tag)), some.data());
      bits |= std::uint32_t{some[0]} << lane;
    }
    return bits;
  }

  std::array<float, lanes> clear_;
  std::array<float, lanes> blocked_;
};

void judge_each_target(const Move<float>& eye, std::span<const Move<float>> targets,
                       const Sketches<group_size>& boxes, std::span<Verdicts> verdicts) {
  for (std::size_t i = 0; i < targets.size(); ++i) {
    Certainties<group_size> found;
    for (std::size_t lane = 0; lane < group_size; ++lane)
      found.set(lane, judge(eye, targets[i], in_lane(boxes, lane)));
    verdicts[i] = found.verdicts();
  }
}

void judge_each_slice(const Body& eye, const Body& target, std::span<const Body* const> boxes,
                      std::span<Verdicts> verdicts) {
  const Shift to_target = eye.shift_to(target);
  for (std::size_t i = 0; i < boxes.size(); ++i) {
    const Body& box = *boxes[i];
    const Shift to_box = eye.shift_to(box);
    Certainties<Slices::most> found;
    for (std::size_t slice = 0; slice < Slices::most; ++slice) {
      found.set(slice, judge(in_lane(eye.by_slice, slice).point,
                             shifted(in_lane(target.by_slice, slice).point, to_target),
                             shifted(in_lane(box.by_slice, slice), to_box)));
    }
    verdicts[i] = found.verdicts();
  }
}

}  // namespace
}  // namespace kdt::view::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace kdt::view {

HWY_EXPORT(judge_each_target);
HWY_EXPORT(judge_each_slice);

void judge_targets(const Move<float>& eye, std::span<const Move<float>> targets,
                   const Sketches<group_size>& boxes, std::span<Verdicts> verdicts) {
  HWY_DYNAMIC_DISPATCH(judge_each_target)(eye, targets, boxes, verdicts);
}

void judge_slices(const Body& eye, const Body& target, std::span<const Body* const> boxes,
                  std::span<Verdicts> verdicts) {
  HWY_DYNAMIC_DISPATCH(judge_each_slice)(eye, target, boxes, verdicts);
}

}  // namespace kdt::view
#endif
