/// Lists are filtered here by writing every item and counting those that stay, since a branch
/// would be guessed wrongly half the time.

#include "view/surroundings.h"

#include <bit>

namespace kdt::view {
namespace {

/// Whether two are ever in range of each other, and ever out of it.
struct Reach {
  bool may_be_in;
  bool may_be_out;
};

/// The square of their distance stays between its Bernstein coefficients.
Reach reach_of(const Move<float>& a, const Move<float>& b, double range_m) {
  const Point first = b.first() - a.first();
  const Point last = b.last() - a.last();
  const double inner_m = range_m - a.error_m - b.error_m;
  const double outer_m = range_m + a.error_m + b.error_m;
  return {std::min({dot(first, first), dot(first, last), dot(last, last)}) <= outer_m * outer_m,
          std::max(dot(first, first), dot(last, last)) >= inner_m * std::abs(inner_m)};
}

}  // namespace

std::span<const Prospect> Surroundings::prospects(const Body& eye,
                                                  std::span<const Body* const> near) {
  near_ = near;
  if (waiting_.size() <= near.size()) {
    waiting_.resize(near.size() + 1);
    passed_.resize(near.size() + 1);
    moves_.resize(near.size());
    verdicts_.resize(near.size());
    suspects_.resize(near.size());
  }
  lay_out(eye);
  doubts_.assign(near.size() * groups_.size(), 0);
  passed_count_ = 0;
  for (std::size_t group = 0; waiting_count_ > 0; ++group) judge_group(eye, group);
  return {passed_.data(), passed_count_};
}

void Surroundings::lay_out(const Body& eye) {
  groups_.resize((near_.size() + group_size - 1) / group_size);
  std::size_t count = 0;
  for (std::size_t i = 0; i < near_.size(); ++i) {
    const Sketch sketch = shifted(near_[i]->whole, eye.shift_to(*near_[i]));
    put(sketch, i % group_size, groups_[i / group_size]);
    const Reach reach = reach_of(eye.whole.point, sketch.point, range_m_);
    waiting_[count] = {near_[i], reach.may_be_out, i};
    moves_[count] = sketch.point;
    count += static_cast<int>(near_[i]->is_target) & static_cast<int>(reach.may_be_in);
  }
  waiting_count_ = count;
  for (std::size_t i = near_.size(); i % group_size != 0; ++i)
    put(absent_sketch(), i % group_size, groups_.back());
}

void Surroundings::judge_group(const Body& eye, std::size_t group) {
  judge_targets(eye.whole.point, {moves_.data(), waiting_count_}, groups_[group], verdicts_);
  const std::size_t next = (group + 1) * group_size;
  const double next_left = next < near_.size() ? near_[next]->bounds.low.x : HUGE_VAL;
  std::size_t waiting = 0;
  std::size_t passed = passed_count_;
  for (std::size_t i = 0; i < waiting_count_; ++i) {
    const Prospect prospect = waiting_[i];
    // A target does not hide itself.
    const std::uint32_t own = static_cast<std::uint32_t>(prospect.index / group_size == group)
                              << prospect.index % group_size;
    doubts_[prospect.index * groups_.size() + group] = verdicts_[i].doubtful & ~own;
    const int is_open = (verdicts_[i].blocked & ~own) == 0;
    const int reaches_next =
        next_left <= std::max(eye.centre_bounds.high.x, prospect.target->centre_bounds.high.x);
    waiting_[waiting] = passed_[passed] = prospect;
    moves_[waiting] = moves_[i];
    waiting += is_open & reaches_next;
    passed += is_open & (1 - reaches_next);
  }
  waiting_count_ = waiting;
  passed_count_ = passed;
}

std::span<const Body* const> Surroundings::suspects(const Prospect& prospect) {
  std::size_t count = 0;
  for (std::size_t group = 0; group < groups_.size(); ++group) {
    for (unsigned rest = doubts_[prospect.index * groups_.size() + group]; rest != 0;
         rest &= rest - 1)
      suspects_[count++] = near_[group * group_size + std::countr_zero(rest)];
  }
  return {suspects_.data(), count};
}

}  // namespace kdt::view
