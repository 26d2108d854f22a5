#include "hybrid_encoder/trellis.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "format/range_coder.h"
#include "kernels/search_kernels.h"

namespace kdt {
namespace {

constexpr float unreachable = 1e30F;
/// How far above half a step a coefficient must be, times the weight, for the search to try it as
/// the last one, and to enter its group.
constexpr float last_margin = 1.4F;
constexpr float group_margin = 1;
using Costs = std::array<float, trellis_states>;

/// The state from which a level of this parity leads to `state`.
constexpr int previous_state(int state, int parity) {
  const int quantiser = state >> 2;
  return ((state ^ quantiser * 5 ^ parity * 2) << 1 | quantiser) & 7;
}

/// One coefficient's decisions. Bit s of a mask belongs to the path that ends in state s.
struct Step {
  /// By quantiser, then by parity. The third pair is for a path that starts here.
  std::array<std::array<std::int16_t, 2>, 3> levels;
  std::uint8_t odd;
  std::uint8_t starts;

  int level_into(int state) const {
    return levels[starts >> state & 1 ? 2 : state >> 2][odd >> state & 1];
  }
};

int cheapest_state(const Costs& costs) {
  int best = 0;
  for (int state = 1; state < trellis_states; ++state)
    best = costs[state] < costs[best] ? state : best;
  return best;
}

class Trellis {
 public:
  Trellis(const float* coefficients, int qp, float weight,
          const UnitSyntax<const CoefficientModels>& syntax)
      : coefficients_(coefficients),
        log_size_(syntax.log_size),
        scan_(scan_of(log_size_)),
        syntax_(syntax),
        per_half_step_(16.0F / static_cast<float>(half_step_16ths(qp))),
        weight_(weight / (per_half_step_ * per_half_step_)),
        map_(log_size_) {
    costs_.fill(unreachable);
  }

  void run(Quantised& out) {
    const int last = last_worth_trying();
    out.count = 0;
    out.cost = out.bits = 0;
    if (last < 0) return;
    for (int start = last / group_size * group_size; start >= 0; start -= group_size) {
      advance_group(start, std::min(start + group_size, last + 1));
    }
    const int state = cheapest_state(costs_);
    if (costs_[state] < 0) trace_back(state, out);
  }

 private:
  float coefficient(int index) const {
    return coefficients_[(scan_.positions[index].y << log_size_) + scan_.positions[index].x];
  }
  /// The change in weighted error when `multiple` stands for `size`, instead of zero.
  float error_change(float size, int multiple) const {
    return weight_ * static_cast<float>(multiple) * (static_cast<float>(multiple) - 2 * size);
  }

  /// A last coefficient has to earn its own bits, and more.
  int last_worth_trying() const {
    const float least = (1 + last_margin / weight_) / per_half_step_;
    return search_kernels().last_above(coefficients_, scan_.index_at.data(), 1 << 2 * log_size_,
                                       least);
  }

  /// The sums of the leans are made only as far as they are needed, which seldom is far.
  float last_position_bits(ScanPosition at) {
    const std::array classes{last_class_of(at.x), last_class_of(at.y)};
    const auto& y_by_x = syntax_.models.last_y_by_x[syntax_.size()][classes[0]];
    float bits = 0;
    for (int axis = 0; axis < 2; ++axis) {
      const int steps = std::min(classes[axis] + 1, 2 * log_size_ - 1);
      for (int& step = last_steps_summed_[axis]; step < steps; ++step) {
        last_sums_[axis][step] =
            syntax_.last_leans(axis, step, [](const auto&... leans) { return sum_of(leans...); });
      }
      bits += static_cast<float>(last_class_digits(classes[axis]));
      for (int step = 0; step < steps; ++step) {
        bits +=
            Odds(last_sums_[axis][step] + axis * y_by_x[step].log_odds).cost(step < classes[axis]);
      }
    }
    return bits;
  }

  void advance_group(int start, int end) {
    const ScanPosition corner = scan_.positions[start];
    std::array<BitCounter, 2> flag;
    for (int any = 0; any < 2 && start > 0; ++any)
      syntax_.code_group(flag[any], map_, corner, recent_, any == 1);
    Costs skipping;
    for (int state = 0; state < trellis_states; ++state) {
      skipping[state_after_empty_group(state)] =
          start > 0 ? costs_[state] + flag[0].bits : unreachable;
      costs_[state] += flag[1].bits;
    }
    std::array<float, group_size> sizes{};
    for (int index = start; index < end; ++index)
      sizes[index - start] = std::abs(coefficient(index)) * per_half_step_;
    std::uint8_t& skipped = skipped_[start / group_size];
    if (start > 0 && std::ranges::max(sizes) < 1 + group_margin / weight_) {
      costs_ = skipping;
      skipped = 0xFF;
      recent_.add_empty_group();
      return;
    }
    for (int index = end - 1; index >= start; --index) advance(index, sizes[index - start]);
    skipped = 0;
    for (int state = 0; state < trellis_states; ++state) {
      skipped |= (skipping[state] < costs_[state]) << state;
      costs_[state] = std::min(costs_[state], skipping[state]);
    }
    if (skipped >> cheapest_state(costs_) & 1) {
      for (int index = start; index < end; ++index) map_.set(scan_.positions[index], 0);
    } else {
      map_.mark_group(corner);
    }
  }

  /// The costs of the best even and the best odd level for one quantiser.
  std::array<float, 2> price_levels(const LevelModels<const CoefficientModels>& models, float size,
                                    int quantiser, float nonzero_bits, float zero_bits,
                                    std::array<std::int16_t, 2>& levels) const {
    const auto cost = [&](int level) {
      BitCounter counter{nonzero_bits + 1};
      models.code_magnitude(counter, quantiser, zero_bits == unreachable, level);
      return counter.bits + error_change(size, 2 * level - quantiser);
    };
    const int below =
        std::min(static_cast<int>((size + static_cast<float>(quantiser)) / 2), max_level - 1);
    const int even = (below + 1) & ~1;
    const float even_cost = even == 0 ? zero_bits : cost(even);
    levels = {static_cast<std::int16_t>(even_cost < zero_bits ? even : 0),
              static_cast<std::int16_t>(below | 1)};
    return {std::min(even_cost, zero_bits), cost(below | 1)};
  }

  void advance(int index, float size) {
    const ScanPosition at = scan_.positions[index];
    const LevelModels<const CoefficientModels> models(syntax_, map_.contexts(at), at, recent_);
    Step& step = steps_[index];
    std::array<std::array<float, 2>, 2> branches;
    for (int quantiser = 0; quantiser < 2; ++quantiser) {
      std::array<BitCounter, 2> flag;
      models.code_nonzero(flag[0], quantiser, false);
      models.code_nonzero(flag[1], quantiser, true);
      branches[quantiser] =
          price_levels(models, size, quantiser, flag[1].bits, flag[0].bits, step.levels[quantiser]);
    }
    Costs next;
    unsigned odd = 0;
    [&]<int... State>(std::integer_sequence<int, State...>) {
      const auto choose = [&](int state, float by_even, float by_odd) {
        next[state] = std::min(by_even, by_odd);
        odd |= unsigned{by_odd < by_even} << state;
      };
      (choose(State, costs_[previous_state(State, 0)] + branches[State >> 2][0],
              costs_[previous_state(State, 1)] + branches[State >> 2][1]),
       ...);
    }(std::make_integer_sequence<int, trellis_states>());
    step.odd = odd;
    step.starts = 0;
    if (size > 1) consider_start(step, at, size, next);
    costs_ = next;
    const int cheapest = cheapest_state(costs_);
    const int level = step.level_into(cheapest);
    map_.set(at, level);
    if (step.starts >> cheapest & 1) recent_ = {};
    recent_.add(level);
  }

  /// Dropping all later coefficients costs nothing, since errors are counted from there.
  void consider_start(Step& step, ScanPosition at, float size, Costs& next) {
    // No place for the last coefficient costs less.
    constexpr float least_position_bits = 2;
    const float rival = std::max(next[next_state(0, 0)], next[next_state(0, 1)]);
    if (least_position_bits - weight_ * size * size > rival) return;
    const float position_bits = last_position_bits(at);
    if (position_bits - weight_ * size * size > rival) return;
    const LevelModels<const CoefficientModels> models(syntax_, {map_.contexts(at).region}, at, {});
    const auto costs = price_levels(models, size, 0, position_bits, unreachable, step.levels[2]);
    for (int parity = 0; parity < 2; ++parity) {
      const int state = next_state(0, parity);
      if (costs[parity] >= next[state]) continue;
      next[state] = costs[parity];
      step.starts |= 1 << state;
      step.odd = (step.odd & ~(1 << state)) | parity << state;
    }
  }

  void trace_back(int state, Quantised& out) const {
    out.cost = out.bits = costs_[state];
    for (int index = 0;; ++index) {
      for (; index % group_size == 0 && (skipped_[index / group_size] >> state & 1);
           index += group_size) {
        std::fill_n(&out.multiples[index], group_size, 0);
        state = previous_state(previous_state(state, 0), 0);
      }
      const Step& step = steps_[index];
      const int level = step.level_into(state);
      const int multiple = multiple_of(level, state >> 2);
      out.multiples[index] =
          static_cast<std::int16_t>(coefficient(index) < 0 ? -multiple : multiple);
      out.bits -= error_change(std::abs(coefficient(index)) * per_half_step_, multiple);
      if (step.starts >> state & 1) {
        out.count = index + 1;
        return;
      }
      state = previous_state(state, level & 1);
    }
  }

  const float* coefficients_;
  int log_size_;
  const Scan& scan_;
  const UnitSyntax<const CoefficientModels>& syntax_;
  float per_half_step_;
  /// For errors in half steps.
  float weight_;
  LevelMap map_;
  Costs costs_;
  RecentLevels recent_;
  /// By axis.
  std::array<std::array<std::int32_t, 2 * largest_transform_log>, 2> last_sums_;
  std::array<int, 2> last_steps_summed_{};
  std::array<Step, largest_transform * largest_transform> steps_;
  std::array<std::uint8_t, largest_transform * largest_transform / group_size> skipped_;
};

}  // namespace

void quantise(const float* coefficients, int qp, float weight,
              const UnitSyntax<const CoefficientModels>& syntax, Quantised& out) {
  Trellis(coefficients, qp, weight, syntax).run(out);
}

}  // namespace kdt
