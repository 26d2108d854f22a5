#include "hybrid_encoder/vertex_fitter.h"

#include <cmath>
#include <tuple>
#include <utility>

#include "stream_encoder/star.h"

namespace kdt {
namespace {

// Estimated gains flatter a vertex, so its costs are set above the true ones.
constexpr float offset_surcharge = 1.4F;
constexpr float birth_bits = 22;
constexpr float survival_bits = 0.5F;
/// A vertex is born if it earns this share of its bits, since refining it will add to that.
constexpr float birth_share = 0.7F;
/// In a mesh this coarse any birth may spoil a warp that half of the picture uses. Further births
/// would mend that, but there is never a first unless it is blamed for only so much of the loss.
constexpr int coarse_vertices = 12;
constexpr float coarse_blame_bits = 150;

// The search gives up below these gains in bits, scaled by the preset's impatience.
constexpr float least_to_refine = 18;
constexpr float least_around_birth = 12;
constexpr float least_at_birth = 1.5F;

OffsetPair limited(OffsetPair pair) {
  for (Offset& offset : pair) {
    offset = {std::clamp(offset.x, -max_offset, max_offset),
              std::clamp(offset.y, -max_offset, max_offset)};
  }
  return pair;
}

/// Walks a pair of offsets downhill.
template <class Cost>
class PairSearch {
 public:
  PairSearch(const Times& times, const OffsetPair& start, Cost cost)
      : times_(times), cost_(cost), tried_{start}, best_(start), best_cost_(cost_(start)) {}

  const OffsetPair& best() const { return best_; }
  float best_cost() const { return best_cost_; }

  bool consider(OffsetPair pair) {
    pair = limited(times_.has_second() ? pair : OffsetPair{pair[0], pair[0]});
    if (std::ranges::find(tried_, pair) != tried_.end()) return false;
    tried_.push_back(pair);
    const float cost = cost_(pair);
    if (cost >= best_cost_) return false;
    best_ = pair;
    best_cost_ = cost;
    return true;
  }

  /// Changes the speed, and if `separately` also each offset alone. A step that helps is repeated.
  void descend(int quarters, bool separately, int most_rounds) {
    for (int round = 0; round < most_rounds; ++round) {
      const OffsetPair before = best_;
      for (const Offset step : {Offset{quarters, 0}, Offset{0, quarters}}) {
        follow({step, times_.steady(step, 0)});
        if (!separately || !times_.has_second()) continue;
        follow({step, step});
        follow({Offset{}, step});
        if (times_.lies_between()) follow({step, Offset{}});
      }
      if (best_ == before) return;
    }
  }

 private:
  void follow(const OffsetPair& step) {
    constexpr int most_steps = 6;
    int steps = 0;
    while (steps < most_steps && consider({best_[0] + step[0], best_[1] + step[1]})) ++steps;
    if (steps > 0) return;
    while (steps < most_steps && consider({best_[0] - step[0], best_[1] - step[1]})) ++steps;
  }

  Times times_;
  Cost cost_;
  std::vector<OffsetPair> tried_;
  OffsetPair best_;
  float best_cost_;
};

}  // namespace

VertexFitter::VertexFitter(MotionMesh start, Band band, const CellCosts& costs,
                           const PlannedPicture& plan, const MeshModels& models,
                           const HybridSettings& settings)
    : mesh_(std::move(start)),
      band_(band),
      paths_(paths_of(mesh_)),
      costs_(costs),
      plan_(plan),
      models_(models),
      settings_(settings),
      cover_(costs, mesh_, band, settings),
      matched_cost_(costs.active().columns(), costs.active().rows(), -1),
      unsettled_(mesh_.shape.id_limit(), true) {}

MeshUpdate VertexFitter::fit() {
  const auto refine_unsettled = [&] {
    for (const int id : own_ids()) {
      if (unsettled_[id]) refine(id);
    }
  };
  refine_unsettled();
  for (int round = 0; round < settings_.mesh_rounds; ++round) {
    add_vertices(INFINITY);
    if (mesh_.shape.size() < coarse_vertices) add_vertices(coarse_blame_bits);
    refine_unsettled();
    prune();
  }

  MeshUpdate update;
  update.survivors.resize(paths_.size());
  for (const int id : own_ids()) {
    const GridPoint at = mesh_.shape.point(id);
    if (is_newborn(id)) {
      update.births.push_back(
          {at.y / cell_side * (mesh_.width / cell_side) + at.x / cell_side, mesh_.offsets[id]});
    } else {
      update.survivors[id] = mesh_.offsets[id];
    }
  }
  std::ranges::sort(update.births, {}, &MeshUpdate::Birth::cell);
  return update;
}

std::vector<int> VertexFitter::own_ids() const {
  std::vector<int> ids = mesh_.ids();
  std::erase_if(ids, [&](int id) {
    return !band_.contains(std::min(mesh_.shape.point(id).y, mesh_.height - 1) / cell_side);
  });
  return ids;
}

Predictors VertexFitter::predictors(int id) {
  const auto coding_rank = [&](int of) {
    const GridPoint at = mesh_.shape.point(of);
    return is_newborn(of) ? std::tuple(1, at.y, at.x) : std::tuple(0, 0, of);
  };
  mesh_.shape.neighbours(id, ring_);
  return predictors_of(costs_.picture(), mesh_, paths_, id, ring_,
                       [&](int other) { return coding_rank(other) < coding_rank(id); });
}

float VertexFitter::offset_bits(const Predictors& predictors, const OffsetPair& pair) const {
  return offset_surcharge * price_offsets(models_, costs_.picture(), predictors, pair);
}

/// Against not having the vertex.
float VertexFitter::vertex_bits(int id) {
  return offset_bits(predictors(id), mesh_.offsets[id]) +
         (is_newborn(id) ? birth_bits : survival_bits);
}

float VertexFitter::cover_star(int id) {
  float gain = 0;
  const bool surrounded = mesh_.shape.neighbours(id, ring_);
  for_each_star_triangle(id, ring_, surrounded,
                         [&](const auto& triangle) { gain += cover_.cover(triangle, id); });
  return gain;
}

/// What block matching suggests for a cell: both vectors, or either with steady motion.
std::vector<OffsetPair> VertexFitter::matched_offsets(int column, int row) const {
  if (plan_.matches[0].empty()) return {};
  const auto matched = [&](int k) {
    const Vector vector = plan_.matches[k].clamped(column, row).vector;
    return Offset{vector.x, vector.y};
  };
  const OffsetPair from_first{matched(0), mesh_.times.steady(matched(0), 0)};
  if (plan_.matches[1].empty()) return {limited(from_first)};
  return {limited({matched(0), matched(1)}), limited(from_first),
          limited({mesh_.times.steady(matched(1), 1), matched(1)})};
}

/// Lists the cells that use the vertex or nearly do, and those right beside it.
void VertexFitter::find_users(int id) {
  users_.clear();
  star_.clear();
  const GridPoint at = mesh_.shape.point(id);
  const bool surrounded = mesh_.shape.neighbours(id, ring_);
  for_each_star_triangle(id, ring_, surrounded, [&](const auto& triangle) {
    cover_.for_each_cell(triangle, [&](int column, int row) {
      const MeshCover::Options& options = cover_.at(column, row);
      float otherwise = costs_.unmoved(column, row);
      float torn = 0;
      for (int k = 0; k < 3; ++k) {
        if (options.vertices[k] == id) {
          torn = options.torn[k];
        } else {
          otherwise = std::min(otherwise, options.torn[k]);
        }
      }
      const GridPoint centre = centre_of_cell(column, row);
      const bool beside =
          std::max(std::abs(centre.x - at.x), std::abs(centre.y - at.y)) <= cell_side;
      const float nearly = options.least * 1.1F + 0.5F;
      const bool may_tear = torn < nearly || beside;
      const bool may_warp = options.warped < nearly;
      if (may_tear || may_warp) {
        users_.push_back(
            {column, row, otherwise, may_tear, may_warp ? static_cast<int>(star_.size()) : -1});
      }
    });
    star_.push_back(triangle);
  });
  // An even sample of a large crowd speaks for all of it.
  const std::size_t crowd = users_.size();
  const std::size_t sample = std::min<std::size_t>(crowd, settings_.most_users);
  for (std::size_t i = 0; i < sample; ++i) users_[i] = users_[(2 * i + 1) * crowd / (2 * sample)];
  users_.resize(sample);
  cells_per_user_ = sample == 0 ? 0 : static_cast<float>(crowd) / static_cast<float>(sample);
}

float VertexFitter::users_cost(int id, const OffsetPair& pair) {
  mesh_.offsets[id] = pair;
  std::array<TriangleWarp, 2> warps;
  int warps_for = -1;
  float sum = 0;
  for (const User& user : users_) {
    float least = user.otherwise;
    if (user.may_tear) least = std::min(least, cover_.torn(user.column, user.row, pair));
    if (user.warps_with >= 0) {
      if (std::exchange(warps_for, user.warps_with) != user.warps_with)
        warps = cover_.warps_of(star_[warps_for]);
      least = std::min(least, cover_.warped(user.column, user.row, warps));
    }
    sum += least;
  }
  return sum * cells_per_user_;
}

void VertexFitter::refine(int id) {
  unsettled_[id] = false;
  const Predictors cheap = predictors(id);
  const OffsetPair before = mesh_.offsets[id];
  find_users(id);
  PairSearch search(mesh_.times, before, [&](const OffsetPair& pair) {
    return users_cost(id, pair) + offset_bits(cheap, pair);
  });
  for (int i = 0; i < cheap.count; ++i) search.consider(cheap.pairs[i]);
  // No correction can pay unless the cells cost more than it does.
  if (search.best_cost() > least_to_refine * settings_.impatience) {
    if (!is_newborn(id)) {
      const GridPoint at = mesh_.shape.point(id);
      for (const OffsetPair& pair : matched_offsets(at.x / cell_side, at.y / cell_side))
        search.consider(pair);
      search.descend(3, false, 1);
    }
    search.descend(1, settings_.thorough_refining, settings_.mesh_rounds);
  }
  mesh_.offsets[id] = search.best();
  if (search.best() == before) return;
  cover_star(id);
  cover_.commit();
}

void VertexFitter::prune() {
  const auto profit = [&](int id) {
    float loss = 0;
    const float bits = vertex_bits(id);
    for_each_fill_triangle(mesh_.shape, ring_,
                           [&](const auto& triangle) { loss -= cover_.cover(triangle); });
    return loss - bits;
  };
  const std::vector<float> earnings = cover_.earnings();
  // The least useful go first, or two that cover for each other would fall by chance.
  std::vector<std::pair<float, int>> doubtful;
  for (const int id : own_ids()) {
    if (id < MotionMesh::corner_count) continue;
    const bool plainly_pays = earnings[id] * std::sqrt(settings_.impatience) > 2 * vertex_bits(id);
    if (plainly_pays) continue;
    if (const float value = profit(id); value < 0) doubtful.emplace_back(value, id);
    cover_.discard();
  }
  std::ranges::sort(doubtful);
  for (const auto& [first_estimate, id] : doubtful) {
    if (profit(id) >= 0) {
      cover_.discard();
      continue;
    }
    cover_.commit();
    for (const int other : ring_) unsettled_[other] = true;
    mesh_.shape.remove(id);
  }
}

/// What the cells around one would gain if each had its own vector.
float VertexFitter::potential_around(int column, int row) const {
  float sum = 0;
  for (int y = row - 1; y <= row + 1; ++y) {
    for (int x = column - 1; x <= column + 1; ++x) {
      if (!cover_.is_active(x, y)) continue;
      const float gain = std::max(cover_.at(x, y).least - matched_cost_(x, y), 0.0F);
      sum += x == column && y == row ? 2 * gain : gain;
    }
  }
  return sum;
}

void VertexFitter::try_birth(int column, int row, float most_blame_bits) {
  const GridPoint point = centre_of_cell(column, row);
  if (mesh_.shape.size() >= MotionMesh::max_vertices || mesh_.has_vertex_at(point)) return;
  const int id = mesh_.add(point, {}, static_cast<int>(paths_.size()));
  const Predictors cheap = predictors(id);
  // First as a plain shift of the cells around it, which is cheap to try.
  const auto loss_nearby = [&](const OffsetPair& pair) {
    // Cells further away will share the bits.
    float loss = 0.5F * offset_bits(cheap, pair);
    for (int y = row - 1; y <= row + 1; ++y) {
      for (int x = column - 1; x <= column + 1; ++x) {
        if (!cover_.is_active(x, y)) continue;
        loss += std::min(costs_.shifted(x, y, pair) - cover_.at(x, y).least, 0.0F);
      }
    }
    return loss;
  };
  const auto proposals = matched_offsets(column, row);
  PairSearch search(mesh_.times, proposals.front(), loss_nearby);
  for (const OffsetPair& pair : proposals) search.consider(pair);
  if (search.best_cost() < 4) search.descend(1, false, 1);
  mesh_.offsets[id] = search.best();
  const auto pays = [&] {
    const float gain = cover_star(id);
    const float forgiven = std::max(cover_.pending_loss() - most_blame_bits, 0.0F);
    return gain + forgiven >= birth_share * vertex_bits(id);
  };
  if (search.best_cost() > -3 * (settings_.impatience - 1) || !pays()) {
    cover_.discard();
    mesh_.shape.remove(id);
    return;
  }
  cover_.commit();
  unsettled_.resize(mesh_.shape.id_limit());
  unsettled_[id] = true;
  if (!settings_.thorough_refining) return;
  for (const int other : ring_) unsettled_[other] = true;
}

void VertexFitter::add_vertices(float most_blame_bits) {
  const auto for_each_active = [&](const auto& visit) {
    for (int row = band_.first_row; row < band_.end_row; ++row) {
      for (int column = 0; column < matched_cost_.columns(); ++column) {
        if (costs_.active()(column, row)) visit(column, row);
      }
    }
  };
  for_each_active([&](int column, int row) {
    if (matched_cost_(column, row) < 0) {
      matched_cost_(column, row) =
          costs_.shifted(column, row, matched_offsets(column, row).front()) + 1;
    }
  });
  const float least_potential = least_around_birth * std::sqrt(settings_.impatience);
  std::vector<std::tuple<float, int, int>> candidates;
  for_each_active([&](int column, int row) {
    const float potential = potential_around(column, row);
    if (potential > least_potential && cover_.at(column, row).least > matched_cost_(column, row)) {
      candidates.emplace_back(-potential, row, column);
    }
  });
  std::ranges::sort(candidates);
  for (const auto& [first_estimate, row, column] : candidates) {
    const float own_gain = cover_.at(column, row).least - matched_cost_(column, row);
    if (own_gain > least_at_birth * settings_.impatience &&
        potential_around(column, row) > least_potential)
      try_birth(column, row, most_blame_bits);
  }
}

}  // namespace kdt
