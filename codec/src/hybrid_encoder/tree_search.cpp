#include "hybrid_encoder/tree_search.h"

#include "format/range_coder.h"
#include "hybrid/tree_syntax.h"

namespace kdt {
namespace {

constexpr float infinite = std::numeric_limits<float>::infinity();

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
  const float impatience = task_.settings.impatience;
  const auto samples = static_cast<float>(shape.size() * shape.size());
  if (task_.picture.is_intra()) {
    best.error = infinite;
    intra_.search(shape, around, qp, infinite, best, whole.samples);
    return best.bits > 10 * impatience || best.error > 0.3F * samples;
  }
  inter_.search(shape, around, qp, best, whole.samples);
  if (shape.log_size < tree_log && best.cost() > (25 + 0.2F * samples) * impatience) {
    intra_.search(shape, around, qp, inter_.magnitude(best.block), best, whole.samples);
  }
  if (best.cost() < 16 * impatience) return false;
  if (best.block.has_residual || inter_.gain_from_quarters() > 4 * impatience) return true;
  return best.error > (30 + 0.15F * samples) * impatience;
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
