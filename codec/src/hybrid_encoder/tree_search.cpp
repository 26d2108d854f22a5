#include "hybrid_encoder/tree_search.h"

#include "format/range_coder.h"
#include "hybrid/tree_syntax.h"

namespace kdt {
namespace {

constexpr float infinite = std::numeric_limits<float>::infinity();

/// The cost above which an inter block is also tried as intra.
constexpr Threshold worth_intra{25, 0.3F};
/// A block is not split below this cost, and then only if one of the others is passed.
constexpr Threshold least_to_split{16};
constexpr Threshold gain_to_split{4};
constexpr Threshold error_to_split{30, 0.1F};
/// One bad cell, such as a distant pedestrian, must not hide in a large block's mean.
constexpr Threshold cell_error_to_split{24};
constexpr Threshold intra_bits_to_split{10};
constexpr Threshold intra_error_to_split{0, 0.2F};

}  // namespace

void TreeSearch::search(int x, int y, Tree& tree) {
  tree.blocks.clear();
  tree.multiples.clear();
  tree_ = &tree;
  last_qp_ = task_.picture.header.qp;
  inter_.start_tree();
  search_square(x, y, tree_log);
}

/// Returns whether quarters are worth trying too.
bool TreeSearch::search_whole(const Block& shape, const Surroundings& around, Whole& whole) {
  Trial& best = whole.trial;
  const int qp = expected_qp(around, last_qp_);
  const auto limit = [&](Threshold threshold) {
    return task_.settings.limit(threshold, shape.log_size);
  };
  if (task_.picture.is_intra()) {
    best.error = infinite;
    intra_.search(shape, around, qp, infinite, best, whole.samples);
    return best.bits > limit(intra_bits_to_split) || best.error > limit(intra_error_to_split);
  }
  inter_.search(shape, around, qp, best, whole.samples);
  if (shape.log_size < tree_log && best.cost() > limit(worth_intra)) {
    intra_.search(shape, around, qp, inter_.magnitude(best.block), best, whole.samples);
  }
  return best.cost() > limit(least_to_split) &&
         (best.block.has_residual || inter_.gain_from_quarters() > limit(gain_to_split) ||
          best.error > limit(error_to_split) || inter_.worst_cell() > limit(cell_error_to_split));
}

/// Stops as soon as the cost passes the budget.
float TreeSearch::search_quarters(int x, int y, int log_size, float budget) {
  const int half = 1 << (log_size - 1);
  float cost = 0;
  for (int quarter = 0; quarter < 4 && cost < budget; ++quarter) {
    cost += search_square(x + quarter % 2 * half, y + quarter / 2 * half, log_size - 1);
  }
  return cost;
}

float TreeSearch::search_square(int x, int y, int log_size) {
  const CodedPicture& picture = task_.picture;
  if (x >= picture.image.width() || y >= picture.image.height()) return 0;
  if (must_split(picture, x, y, log_size)) return search_quarters(x, y, log_size, infinite);

  const Surroundings around(picture, x, y, log_size);
  Whole& whole = wholes_[log_size - cell_log];
  const Block shape{static_cast<std::int16_t>(x), static_cast<std::int16_t>(y),
                    static_cast<std::uint8_t>(log_size)};
  const bool worth_splitting = search_whole(shape, around, whole);
  const auto flag_bits = [&](bool split) {
    BitCounter counter;
    if (log_size > cell_log) code_split(counter, models_.block, around, split);
    return counter.bits;
  };
  const float cost = whole.trial.cost() + flag_bits(false);
  if (log_size > cell_log && worth_splitting) {
    const std::size_t blocks = tree_->blocks.size();
    const std::size_t multiples = tree_->multiples.size();
    const int last_qp = last_qp_;
    const float budget = cost - flag_bits(true);
    const float quarters_cost = search_quarters(x, y, log_size, budget);
    if (quarters_cost < budget) return quarters_cost + flag_bits(true);
    tree_->blocks.resize(blocks);
    tree_->multiples.resize(multiples);
    last_qp_ = last_qp;
  }
  commit(whole);
  return cost;
}

void TreeSearch::commit(Whole& whole) {
  Block& block = tree_->blocks.emplace_back(whole.trial.block);
  CodedPicture& picture = task_.picture;
  for (int plane = 0; plane < 3; ++plane) {
    const bool is_prediction = !block.intra && !block.has_residual;
    copy_samples(
        is_prediction ? inter_.prediction(block, plane) : whole.samples.at(plane, block.x, block.y),
        block.area().in_plane(plane).extent(), picture.image.at(plane, block.x, block.y));
    for (Unit& unit : block.units[plane])
      unit.first += static_cast<std::int32_t>(tree_->multiples.size());
  }
  tree_->multiples.insert(tree_->multiples.end(), whole.trial.multiples.begin(),
                          whole.trial.multiples.end());
  if (block.has_residual) last_qp_ = block.qp;
  record_block(block, picture.cells);
}

}  // namespace kdt
