#include "mesh/mesh_syntax.h"

#include "kdt_support/grid.h"

namespace kdt {
namespace {

int median_of(std::vector<int>& values) {
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::ranges::nth_element(values, middle);
  return *middle;
}

/// What a vertex's earlier neighbours did in this picture, and what it did in the last.
struct MotionGuide {
  int deaths = 0;
  int movers = 0;
  std::optional<GridPoint> step;
};

MotionGuide guide_motion(const ColourMesh& mesh, int id, const std::vector<int>& neighbours,
                         const std::vector<bool>& dead) {
  MotionGuide guide;
  std::vector<int> xs;
  std::vector<int> ys;
  const auto consult = [&](int other) {
    const GridPoint step = mesh.vertices[other].step;
    if (step == GridPoint{}) return false;
    xs.push_back(step.x);
    ys.push_back(step.y);
    return true;
  };
  consult(id);
  for (const int other : neighbours) {
    if (other > id) continue;
    guide.deaths += dead[other];
    guide.movers += !dead[other] && consult(other);
  }
  if (!xs.empty()) guide.step = GridPoint{median_of(xs), median_of(ys)};
  return guide;
}

/// Counts the vertices within three distances of each lattice place.
class Crowding {
 public:
  Crowding(int columns, int rows) { counts_.fill(Grid<std::uint8_t>(columns, rows)); }

  void add(int column, int row) {
    for (std::size_t ring = 0; ring < radii.size(); ++ring) {
      auto& counts = counts_[ring];
      const int left = std::max(column - radii[ring], 0);
      const int right = std::min(column + radii[ring], counts.columns() - 1);
      const int bottom = std::min(row + radii[ring], counts.rows() - 1);
      for (int y = std::max(row - radii[ring], 0); y <= bottom; ++y) {
        std::uint8_t* line = &counts(0, y);
        for (int x = left; x <= right; ++x) line[x] += line[x] < 255;
      }
    }
  }

  int context(int column, int row) const {
    const int near = std::min<int>(counts_[0](column, row), 2);
    const int middle = std::min<int>(counts_[1](column, row), 3);
    const int far = std::min<int>(std::bit_width(counts_[2](column, row)), 6);
    return (near * 4 + middle) * 7 + far;
  }

 private:
  static constexpr std::array radii{1, 3, 8};
  std::array<Grid<std::uint8_t>, 3> counts_;
};

/// Between key pictures, births are first announced for square areas of this many places.
constexpr int area_side = 8;

template <class Coder>
Grid<std::uint8_t> code_birth_areas(Coder& coder, std::array<BitModel, 6>& models,
                                    const Grid<std::uint8_t>& born,
                                    const Grid<std::uint8_t>& busy) {
  Grid<std::uint8_t> areas(busy.columns(), busy.rows());
  for (int row = 0; !Coder::reads && row < born.rows(); ++row) {
    for (int column = 0; column < born.columns(); ++column) {
      areas(column / area_side, row / area_side) |= born(column, row);
    }
  }
  for (int row = 0; row < areas.rows(); ++row) {
    for (int column = 0; column < areas.columns(); ++column) {
      const int beside =
          (column > 0 && areas(column - 1, row)) + (row > 0 && areas(column, row - 1));
      areas(column, row) = coder.bit(models[2 * beside + busy(column, row)], areas(column, row));
    }
  }
  return areas;
}

struct ColourGuess {
  Yuv colour;
  int luma_spread = 0;
};

/// The mean of the neighbours whose colours are known, the near ones counting more.
ColourGuess guess_colour(const ColourMesh& mesh, int id, const std::vector<int>& neighbours,
                         const std::vector<bool>& known, const Yuv& fallback) {
  std::array<std::int64_t, 3> sums{};
  std::int64_t total = 0;
  int darkest = highest_vertex_colour;
  int brightest = lowest_vertex_colour;
  for (const int other : neighbours) {
    if (!known[other]) continue;
    const int dx = std::abs(mesh.shape.point(other).x - mesh.shape.point(id).x);
    const int dy = std::abs(mesh.shape.point(other).y - mesh.shape.point(id).y);
    const int weight = 65536 / (2 * std::max(dx, dy) + std::min(dx, dy) + 4);
    const Yuv& colour = mesh.vertices[other].colour;
    for (int plane = 0; plane < 3; ++plane) sums[plane] += std::int64_t{weight} * colour[plane];
    total += weight;
    darkest = std::min(darkest, colour[0]);
    brightest = std::max(brightest, colour[0]);
  }
  if (total == 0) return {fallback};
  ColourGuess guess{{}, brightest - darkest};
  for (int plane = 0; plane < 3; ++plane) {
    guess.colour[plane] = static_cast<int>(round_divide(sums[plane], total));
  }
  return guess;
}

/// `flag` is null for a newborn vertex, which always has levels.
template <class Coder>
Yuv code_levels(Coder& coder, BitModel* flag, ColourModels& models, Yuv levels) {
  if (flag != nullptr && !coder.bit(*flag, levels != Yuv{})) return {};
  levels[0] = code_signed(coder, models.luma, levels[0]);
  for (int plane = 1; plane < 3; ++plane) {
    auto& model = models.chroma[plane - 1][levels[plane - 1] == 0];
    levels[plane] = code_signed(coder, model, levels[plane]);
  }
  return levels;
}

}  // namespace

template <class Coder>
void MeshSyntax::code_settings(Coder& coder, const MeshSettings& settings) {
  settings_.luma_step = 1 + static_cast<int>(coder.raw(7, settings.luma_step - 1));
  settings_.chroma_step = 1 + static_cast<int>(coder.raw(7, settings.chroma_step - 1));
  settings_.lattice = 1 + static_cast<int>(coder.raw(3, settings.lattice - 1));
}

template <class Coder>
void MeshSyntax::code_motion(Coder& coder, ColourMesh& mesh, const ShapeChange& change) {
  std::vector<bool> dead(mesh.shape.id_limit());
  std::vector<GridDelaunay::Vertex> moves;
  std::vector<int> neighbours;
  for (const int id : mesh.ids()) {
    if (id < corner_count) continue;
    const auto wanted = Coder::reads ? std::nullopt : change.steps[id];
    mesh.shape.neighbours(id, neighbours);
    const MotionGuide guide = guide_motion(mesh, id, neighbours, dead);
    GridPoint& step = mesh.vertices[id].step;
    const bool moved_before = step != GridPoint{};
    dead[id] = coder.bit(dies_[2 * std::min(guide.deaths, 2) + guide.step.has_value()], !wanted);
    step = wanted.value_or(GridPoint{});
    if (dead[id]) continue;
    if (!coder.bit(moves_[2 * std::min(guide.movers, 2) + moved_before], step != GridPoint{})) {
      continue;
    }
    const GridPoint expected = guide.step.value_or(GridPoint{});
    const bool guided = guide.step.has_value();
    step.x = expected.x + code_signed(coder, step_[0][guided], step.x - expected.x);
    step.y = expected.y + code_signed(coder, step_[1][guided], step.y - expected.y);
    const GridPoint target{mesh.shape.point(id).x + step.x, mesh.shape.point(id).y + step.y};
    require(target == mesh.clamp(target), "a vertex leaves the picture");
    moves.push_back({id, target});
  }
  for (int id = 0; id < std::ssize(dead); ++id) {
    if (dead[id]) mesh.shape.remove(id);
  }
  mesh.shape.move(moves);
}

template <class Coder>
std::vector<int> MeshSyntax::code_births(Coder& coder, ColourMesh& mesh, const ShapeChange& change,
                                         bool key) {
  const int lattice = settings_.lattice;
  const auto place_of = [&](int pixel) { return static_cast<int>(ceil_divide(pixel, lattice)); };
  const int columns = place_of(mesh.width) + 1;
  const int rows = place_of(mesh.height) + 1;
  Grid<std::uint8_t> born(columns, rows);
  for (const GridPoint point : change.births) born(place_of(point.x), place_of(point.y)) = 1;

  Crowding crowding(columns, rows);
  Grid<std::uint8_t> busy((columns - 1) / area_side + 1, (rows - 1) / area_side + 1);
  for (const int id : mesh.ids()) {
    const int column = place_of(mesh.shape.point(id).x);
    const int row = place_of(mesh.shape.point(id).y);
    crowding.add(column, row);
    if (mesh.vertices[id].step != GridPoint{}) busy(column / area_side, row / area_side) = 1;
  }
  const auto areas = key ? Grid<std::uint8_t>(busy.columns(), busy.rows(), 1)
                         : code_birth_areas(coder, area_has_births_, born, busy);

  std::vector<GridPoint> points;
  for (int row = 0; row < rows; ++row) {
    for (int column = 0; column < columns; ++column) {
      if (!areas(column / area_side, row / area_side)) continue;
      if (!coder.bit(birth_[key][crowding.context(column, row)], born(column, row))) continue;
      require(mesh.shape.size() + std::ssize(points) < max_colour_vertices, "too many vertices");
      points.push_back(mesh.clamp({column * lattice, row * lattice}));
      crowding.add(column, row);
    }
  }
  return mesh.add(points);
}

template <class Coder>
void MeshSyntax::code_colours(Coder& coder, ColourMesh& mesh, const std::vector<int>& newborn,
                              bool key, const ChooseLevels& choose) {
  std::vector<bool> known(mesh.shape.id_limit(), !key);
  for (const int id : newborn) known[id] = false;
  std::vector<bool> changed(known.size());
  std::vector<int> neighbours;
  Yuv last_coded{128, 128, 128};
  for (const int id : mesh.ids()) {
    mesh.shape.neighbours(id, neighbours);
    ColourVertex& vertex = mesh.vertices[id];
    ColourQuestion question{id, !known[id], vertex.colour};
    ColourModels* models = &colour_.back();
    BitModel* flag = nullptr;
    if (question.newborn) {
      const ColourGuess guess = guess_colour(mesh, id, neighbours, known, last_coded);
      question.prediction = guess.colour;
      const unsigned spread = 2 * guess.luma_spread / settings_.luma_step;
      models = &colour_[std::min<int>(std::bit_width(spread), 5)];
    } else {
      const auto stirred = std::ranges::count_if(
          neighbours, [&](int other) { return changed[other] || !known[other]; });
      flag = &recoloured_[2 * std::min<int>(stirred, 2) + (vertex.step != GridPoint{})];
    }
    question.price = [flag, models](const Yuv& levels) {
      BitCounter counter;
      code_levels(counter, flag, *models, levels);
      return counter.bits;
    };
    const Yuv levels = code_levels(coder, flag, *models, Coder::reads ? Yuv{} : choose(question));
    for (int plane = 0; plane < 3; ++plane) {
      require(std::abs(levels[plane]) < 1024, "a colour is out of range");
      vertex.colour[plane] =
          std::clamp(question.prediction[plane] + levels[plane] * settings_.step(plane),
                     lowest_vertex_colour, highest_vertex_colour);
    }
    if (question.newborn) last_coded = vertex.colour;
    changed[id] = question.newborn || levels != Yuv{};
    known[id] = true;
  }
}

template void MeshSyntax::code_settings(RangeReader&, const MeshSettings&);
template void MeshSyntax::code_settings(RangeWriter&, const MeshSettings&);
template void MeshSyntax::code_motion(RangeReader&, ColourMesh&, const ShapeChange&);
template void MeshSyntax::code_motion(RangeWriter&, ColourMesh&, const ShapeChange&);
template std::vector<int> MeshSyntax::code_births(RangeReader&, ColourMesh&, const ShapeChange&,
                                                  bool);
template std::vector<int> MeshSyntax::code_births(RangeWriter&, ColourMesh&, const ShapeChange&,
                                                  bool);
template void MeshSyntax::code_colours(RangeReader&, ColourMesh&, const std::vector<int>&, bool,
                                       const ChooseLevels&);
template void MeshSyntax::code_colours(RangeWriter&, ColourMesh&, const std::vector<int>&, bool,
                                       const ChooseLevels&);

}  // namespace kdt
