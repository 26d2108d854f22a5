#include "mesh_encoder/mesh_fitter.h"

#include <cmath>
#include <tuple>

#include "mesh/render.h"
#include "mesh_encoder/colour_solver.h"
#include "stream_encoder/star.h"

namespace kdt {
namespace {

/// Typical costs in bits.
constexpr double birth_bits = 12;
constexpr double step_bits = 5;
constexpr double death_bits = 2;

Colour3 to_real(const Yuv& colour) { return {1.0 * colour[0], 1.0 * colour[1], 1.0 * colour[2]}; }

}  // namespace

MeshFitter::MeshFitter(const ColourMesh& previous, const std::vector<GridPoint>& steps,
                       const Picture& source, const MomentTables& tables, const FitGoal& goal)
    : previous_(&previous),
      source_(&source),
      tables_(&tables),
      goal_(goal),
      key_(previous.key_picture.width() == 0),
      shape_(previous.shape),
      colours_(shape_.id_limit()),
      survivor_(shape_.id_limit()),
      restless_(shape_.id_limit()),
      worths_(shape_.id_limit()) {
  std::vector<GridDelaunay::Vertex> moves;
  for (const int id : previous.ids()) {
    colours_[id] = to_real(previous.vertices[id].colour);
    survivor_[id] = !key_;
    if (key_ || steps[id] == GridPoint{}) continue;
    moves.push_back({id, {shape_.point(id).x + steps[id].x, shape_.point(id).y + steps[id].y}});
    restless_[id] = true;
  }
  shape_.move(moves);
  for (const int id : std::vector(shape_.waiting().begin(), shape_.waiting().end())) {
    shape_.remove(id);
  }
}

ShapeChange MeshFitter::fit() {
  if (!key_) nudge();
  seed_densely();
  thin_out();
  if (key_) nudge();
  return change();
}

void MeshFitter::seed_densely() {
  if (key_ && goal_.vertices > 0) {
    const int plenty = std::min(3 * goal_.vertices, max_colour_vertices);
    while (seed(0, std::min(shape_.size() / 2, plenty - shape_.size())) > 0) solve_colours();
    return;
  }
  // Between key pictures most of the error cannot be removed for the price of one vertex.
  const double least_error = (key_ ? 1 : 4) * birth_bits * goal_.error_per_bit;
  for (int round = 0; round < (key_ ? 40 : 2); ++round) {
    const int added = seed(least_error, max_colour_vertices - shape_.size());
    solve_colours();
    if (added * 100 <= shape_.size()) return;
  }
}

void MeshFitter::thin_out() {
  const bool by_count = key_ && goal_.vertices > 0;
  const int most_vertices = goal_.vertices > 0 ? goal_.vertices : max_colour_vertices;
  for (int round = 0;; ++round) {
    const int excess = shape_.size() - std::max(most_vertices, corner_count);
    const int batch = shape_.size() / (key_ ? 10 : 5) + 1;
    const int removed =
        excess > 0 || by_count ? prune(std::min(batch, excess), true) : prune(batch, false);
    if (key_ ? round % 3 == 2 || removed < batch : round == 1) nudge();
    solve_colours();
    if (removed * 100 <= shape_.size() && removed >= excess) return;
  }
}

TriangleMoments MeshFitter::moments(int a, int b, int c) const {
  return tables_->moments({shape_.point(a), shape_.point(b), shape_.point(c)});
}

double MeshFitter::error_of(const GridDelaunay::Triangle& triangle) const {
  const auto [a, b, c] = triangle;
  return moments(a, b, c).error({colours_[a], colours_[b], colours_[c]});
}

MeshFitter::Worth MeshFitter::worth(int id) {
  const bool surrounded = shape_.neighbours(id, ring_);
  double error = 0;
  for_each_fill_triangle(shape_, ring_, [&](const auto& triangle) { error += error_of(triangle); });
  Colour3 pull{};
  Colour3 stiffness{0.05, 0.05, 0.05};
  for_each_star_triangle(id, ring_, surrounded, [&](const auto& corners) {
    const int b = corners[1];
    const int c = corners[2];
    const TriangleMoments triangle = moments(id, b, c);
    error -= triangle.error({colours_[id], colours_[b], colours_[c]});
    for (int plane = 0; plane < 3; ++plane) {
      const auto& gram = triangle.gram_of(plane)[0];
      pull[plane] += triangle.target[plane][0] - gram[0] * colours_[id][plane] -
                     gram[1] * colours_[b][plane] - gram[2] * colours_[c][plane];
      stiffness[plane] += gram[0];
    }
  });
  double gain = 0;
  Colour3 best = colours_[id];
  for (int plane = 0; plane < 3; ++plane) {
    best[plane] += pull[plane] / stiffness[plane];
    gain += pull[plane] * pull[plane] / stiffness[plane];
  }
  // A survivor has to pay for a new colour.
  if (is_survivor(id)) gain -= (birth_bits - step_bits) * goal_.error_per_bit;
  if (gain <= 0) return {error, colours_[id]};
  return {error + gain, best};
}

/// What the vertex costs where it now is, against not having it.
double MeshFitter::bits(int id) const {
  if (!is_survivor(id)) return birth_bits;
  return shape_.point(id) == previous_->shape.point(id) ? 1 - death_bits : step_bits - death_bits;
}

GridPoint MeshFitter::worst_place(const GridDelaunay::Triangle& triangle) const {
  RasterTriangle corners;
  std::array<int, 3> luma{};
  for (int k = 0; k < 3; ++k) {
    corners[k] = {shape_.point(triangle[k]).x, shape_.point(triangle[k]).y};
    luma[k] = static_cast<int>(std::lround(colours_[triangle[k]][0]));
  }
  const LinearRamp ramp(corners, luma);
  const GridPoint centre{static_cast<int>(corners[0].x + corners[1].x + corners[2].x) / 3,
                         static_cast<int>(corners[0].y + corners[1].y + corners[2].y) / 3};
  GridPoint worst = shape_.point(triangle[0]);
  int worst_score = INT32_MIN;
  const int lattice = goal_.lattice;
  for_each_span(corners, {{}, {lattice, lattice}}, [&](int row, int first, int end) {
    for (int column = first; column < end; ++column) {
      const GridPoint at{column * lattice, row * lattice};
      const int error =
          source_->planes[0].row(at.y)[at.x] - LinearRamp::rounded(ramp.at(at.x, at.y));
      // Where luma is right and chroma is wrong, the centre wins.
      const int score = 4 * std::abs(error) - std::abs(at.x - centre.x) - std::abs(at.y - centre.y);
      const auto is_here = [&](int id) { return shape_.point(id) == at; };
      if (score <= worst_score || std::ranges::any_of(triangle, is_here)) continue;
      worst = at;
      worst_score = score;
    }
  });
  return worst;
}

bool MeshFitter::occupied(GridPoint point, int hint) const {
  const auto triangle = shape_.locate(point, hint);
  return !triangle ||
         std::ranges::any_of(*triangle, [&](int id) { return shape_.point(id) == point; });
}

/// Adds a vertex to each of the worst triangles, and returns how many.
int MeshFitter::seed(double least_error, int most) {
  struct Seed {
    double error;
    GridPoint place;
    int hint;
  };
  std::vector<Seed> seeds;
  for (const auto& triangle : shape_.triangles()) {
    const double error = error_of(triangle);
    if (error > least_error + 0.5) seeds.push_back({error, worst_place(triangle), triangle[0]});
  }
  std::ranges::sort(seeds, {},
                    [](const Seed& of) { return std::tuple(-of.error, of.place, of.hint); });
  int added = 0;
  for (const Seed& seed : seeds) {
    if (added >= most) break;
    if (occupied(seed.place, seed.hint)) continue;
    const int id = shape_.id_limit();
    shape_.insert(id, seed.place, seed.hint);
    colours_.push_back(to_real(colour_at(*source_, seed.place)));
    restless_.push_back(true);
    worths_.emplace_back();
    stir(id);
    ++added;
  }
  return added;
}

/// Marks the neighbours of a vertex that comes, goes or moves.
void MeshFitter::stir(int id) {
  shape_.neighbours(id, ring_);
  for (const int other : ring_) {
    // Survivors have had their turn: moving one costs more than a newborn neighbour can save.
    restless_[other] = restless_[other] || !is_survivor(other);
    worths_[other].reset();
  }
}

void MeshFitter::solve_colours() {
  std::vector<bool> pinned = survivor_;
  pinned.resize(colours_.size());
  ColourSolver(shape_, *tables_, pinned).solve(colours_, pinned);
  if (key_) std::ranges::fill(worths_, std::nullopt);
}

/// Removes the vertices that earn least, no two of them neighbours, and returns how many.
int MeshFitter::prune(int most, bool regardless_of_worth) {
  std::vector<std::pair<double, int>> profits;
  for (int id = corner_count; id < shape_.id_limit() && most > 0; ++id) {
    if (!shape_.contains(id)) continue;
    std::optional<double>& known = worths_[id];
    if (!known) known = worth(id).error;
    const double profit = *known - bits(id) * goal_.error_per_bit;
    if (profit < 0 || regardless_of_worth) profits.emplace_back(profit, id);
  }
  std::ranges::sort(profits);
  // A cheap vertex that has to wait must not be overtaken by a much dearer one.
  profits.resize(std::min<std::size_t>(profits.size(), 2 * std::max(most, 0)));
  int removed = 0;
  double last_profit = 0;
  for (const auto& [profit, id] : profits) {
    if (removed == most) break;
    if (!worths_[id]) continue;
    stir(id);
    shape_.remove(id);
    last_profit = profit;
    ++removed;
  }
  if (key_ && regardless_of_worth) {
    goal_.error_per_bit = std::max(goal_.error_per_bit + last_profit / birth_bits, 0.01);
  }
  return removed;
}

void MeshFitter::nudge() {
  for (int id = corner_count; id < shape_.id_limit(); ++id) {
    if (shape_.contains(id) && restless_[id]) nudge(id);
  }
}

/// Tries the vertex at the places around it and, if it has moved, back where it was.
void MeshFitter::nudge(int id) {
  const GridPoint start = shape_.point(id);
  const int stride = is_survivor(id) ? 1 : goal_.lattice;
  std::vector<GridPoint> places;
  if (is_survivor(id)) places.push_back(previous_->shape.point(id));
  for (const GridPoint step :
       {GridPoint{1, 0}, {-1, 0}, {0, 1}, {0, -1}, {1, 1}, {-1, -1}, {1, -1}, {-1, 1}}) {
    const auto along = [&](int from, int by) {
      return (static_cast<int>(ceil_divide(from, stride)) + by) * stride;
    };
    places.push_back(previous_->clamp({along(start.x, step.x), along(start.y, step.y)}));
    if (!key_ && places.size() > 4) break;
  }
  Worth best = worth(id);
  double best_profit = best.error - bits(id) * goal_.error_per_bit;
  GridDelaunay::Vertex chosen{id, start};
  for (const GridPoint place : places) {
    if (place == start || occupied(place, id)) continue;
    const GridDelaunay::Vertex trial{id, place};
    shape_.move({&trial, 1});
    const Worth there = worth(id);
    if (const double profit = there.error - bits(id) * goal_.error_per_bit; profit > best_profit) {
      best = there;
      best_profit = profit;
      chosen = trial;
    }
  }
  shape_.move({&chosen, 1});
  colours_[id] = best.best_colour;
  worths_[id] = best.error;
  restless_[id] = chosen.point != start;
  if (restless_[id]) stir(id);
}

ShapeChange MeshFitter::change() const {
  ShapeChange result;
  result.steps.resize(previous_->shape.id_limit());
  for (int id = corner_count; id < shape_.id_limit(); ++id) {
    if (!shape_.contains(id)) continue;
    const GridPoint at = shape_.point(id);
    if (is_survivor(id)) {
      const GridPoint was = previous_->shape.point(id);
      result.steps[id] = GridPoint{at.x - was.x, at.y - was.y};
    } else {
      result.births.push_back(at);
    }
  }
  return result;
}

}  // namespace kdt
