#include "hybrid/vertex_syntax.h"

#include "format/range_coder.h"
#include "hybrid/warp_field.h"

namespace kdt {
namespace {

template <class Coder, class Models>
Offset code_correction(Coder& coder, Models& models, Offset value) {
  const auto component = [&](auto& is_zero, int wanted) {
    if (coder.bit(is_zero, wanted == 0)) return 0;
    const int magnitude = 1 + code_number(coder, models.magnitude, std::abs(wanted) - 1);
    require(magnitude <= 16 * max_offset, "a vertex moves too far");
    return coder.raw(1, wanted < 0) ? -magnitude : magnitude;
  };
  value.x = component(models.x_is_zero, value.x);
  value.y = component(models.y_is_zero[value.x == 0], value.y);
  return value;
}

template <class Coder, class Models>
OffsetPair code_offsets(Coder& coder, Models& models, const Times& times,
                        const Predictors& predictors, int index, const OffsetPair& wanted) {
  const bool newborn = predictors.newborn;
  index = code_unary(coder, models.predictor[newborn], predictors.count - 1, index);
  OffsetPair pair = predictors.pairs[index];
  if (!coder.bit(models.corrected[newborn][index], wanted != pair)) return pair;
  const Offset first = code_correction(coder, models.correction[newborn][0], wanted[0] - pair[0]);
  pair[0] = pair[0] + first;
  if (!times.has_second()) return {pair[0], pair[0]};
  // A survivor is usually off its path, which shifts both offsets alike. A newborn vertex usually
  // has another speed than its neighbour.
  pair[1] = pair[1] + (newborn ? times.steady(first, 0) : first);
  const int size = std::abs(first.x) + std::abs(first.y);
  auto& second_models = models.correction[newborn][1 + (size > 0) + (size > 5)];
  pair[1] = pair[1] + code_correction(coder, second_models, wanted[1] - pair[1]);
  return pair;
}

struct Choice {
  int index = 0;
  float bits = 1e9F;
};

Choice cheapest_predictor(const MeshModels& models, const Times& times,
                          const Predictors& predictors, const OffsetPair& pair) {
  Choice best;
  for (int index = 0; index < predictors.count; ++index) {
    BitCounter counter;
    code_offsets(counter, models, times, predictors, index, pair);
    if (counter.bits < best.bits) best = {index, counter.bits};
  }
  return best;
}

template <class Coder>
void code_deaths(Coder& coder, MeshModels& models, MotionMesh& mesh, const MeshUpdate& update) {
  std::vector<bool> dead(mesh.shape.id_limit());
  std::vector<int> neighbours;
  const std::vector<int> ids = mesh.ids();
  for (const int id : ids) {
    if (id < MotionMesh::corner_count) continue;
    mesh.shape.neighbours(id, neighbours);
    const auto mourned = std::ranges::count_if(neighbours, [&](int other) { return dead[other]; });
    dead[id] =
        coder.bit(models.dies[std::min<int>(mourned, 2)], !Coder::reads && !update.survivors[id]);
  }
  for (const int id : ids) {
    if (dead[id]) mesh.shape.remove(id);
  }
}

/// Returns the newborn's ids. Each follows the last by a gap of cells, in an Exp-Golomb code whose
/// order suits the mean gap that is left.
template <class Coder>
std::vector<int> code_births(Coder& coder, MeshModels& models, MotionMesh& mesh,
                             const MeshUpdate& update) {
  const int columns = mesh.width / cell_side;
  const int cells = columns * (mesh.height / cell_side);
  const int count = code_number(coder, models.birth_count, static_cast<int>(update.births.size()));
  require(count <= MotionMesh::max_vertices - mesh.shape.size(), "too many vertices");
  std::vector<int> ids;
  int next_cell = 0;
  int length = 0;
  for (int i = 0; i < count; ++i) {
    const int order = std::max(
        static_cast<int>(std::bit_width<unsigned>((cells - next_cell) / (count - i + 1))) - 3, 0);
    const unsigned stretched =
        (Coder::reads ? 0 : update.births[i].cell - next_cell) + (1U << order);
    length = code_unary(coder, models.gap_length[length < 2], 21 - order,
                        std::bit_width(stretched) - 1 - order);
    const int digits = order + length;
    const auto gap = static_cast<int>(coder.raw(digits, stretched - (1U << digits))) +
                     (1 << digits) - (1 << order);
    const int cell = next_cell + gap;
    require(cell < cells, "a vertex is born outside the picture");
    const GridPoint point = centre_of_cell(cell % columns, cell / columns);
    require(!mesh.has_vertex_at(point), "a vertex is born on another");
    ids.push_back(mesh.add(point, {}, ids.empty() ? MotionMesh::corner_count : ids.back()));
    next_cell = cell + 1;
  }
  return ids;
}

}  // namespace

VertexPaths paths_of(const MotionMesh& advanced) {
  VertexPaths paths(advanced.shape.id_limit());
  for (const int id : advanced.ids()) paths[id] = advanced.offsets[id];
  return paths;
}

Predictors predictors_of(const MotionMesh& mesh, const VertexPaths& paths, int id,
                         const std::vector<int>& neighbours,
                         const std::function<bool(int)>& is_known) {
  // The two nearest known neighbours, as squared distance and id.
  constexpr std::pair nobody{INT32_MAX, -1};
  std::array nearest{nobody, nobody};
  for (const int other : neighbours) {
    if (!is_known(other)) continue;
    const int dx = mesh.shape.point(other).x - mesh.shape.point(id).x;
    const int dy = mesh.shape.point(other).y - mesh.shape.point(id).y;
    nearest[1] = std::min(nearest[1], {dx * dx + dy * dy, other});
    if (nearest[1] < nearest[0]) std::swap(nearest[0], nearest[1]);
  }
  const auto path = [&](int of) {
    return of >= 0 && of < std::ssize(paths) ? paths[of] : std::nullopt;
  };
  Predictors result;
  const auto offer = [&](const OffsetPair& pair) {
    if (std::count(result.pairs.begin(), result.pairs.begin() + result.count, pair) == 0) {
      result.pairs[result.count++] = pair;
    }
  };
  const int guide = nearest[0].second;
  if (const auto own = path(id)) {
    offer(*own);
    if (const auto guides = path(guide)) {
      const OffsetPair& taken = mesh.offsets[guide];
      offer({(*own)[0] + taken[0] - (*guides)[0], (*own)[1] + taken[1] - (*guides)[1]});
      offer(taken);
    }
    return result;
  }
  result.newborn = true;
  for (const auto& [distance, other] : nearest) {
    if (other >= 0) offer(mesh.offsets[other]);
  }
  offer({});
  return result;
}

float price_offsets(const MeshModels& models, const Times& times, const Predictors& predictors,
                    const OffsetPair& pair) {
  return cheapest_predictor(models, times, predictors, pair).bits;
}

template <class Coder>
MotionMesh code_mesh(Coder& coder, MeshModels& models, const MotionMesh& parent, const Times& times,
                     const MeshUpdate& update) {
  MotionMesh mesh = coder.bit(models.inherits, update.inherits)
                        ? parent.advanced_to(times)
                        : MotionMesh(parent.width, parent.height, times);
  code_deaths(coder, models, mesh, update);
  const VertexPaths paths = paths_of(mesh);
  std::vector<int> order = mesh.ids();
  const std::size_t survivor_count = order.size();
  const std::vector<int> newborn = code_births(coder, models, mesh, update);
  order.insert(order.end(), newborn.begin(), newborn.end());

  std::vector<bool> known(mesh.shape.id_limit());
  std::vector<int> neighbours;
  for (std::size_t i = 0; i < order.size(); ++i) {
    const int id = order[i];
    mesh.shape.neighbours(id, neighbours);
    const Predictors predictors =
        predictors_of(mesh, paths, id, neighbours, [&](int other) { return known[other]; });
    OffsetPair pair;
    int index = 0;
    if constexpr (!Coder::reads) {
      pair = i < survivor_count ? update.survivors[id].value_or(pair)
                                : update.births[i - survivor_count].offsets;
      index = cheapest_predictor(models, times, predictors, pair).index;
    }
    mesh.offsets[id] = code_offsets(coder, models, times, predictors, index, pair);
    for (const Offset& offset : mesh.offsets[id]) {
      require(std::max(std::abs(offset.x), std::abs(offset.y)) <= max_offset,
              "a vertex moves too far");
    }
    known[id] = true;
  }
  return mesh;
}

template MotionMesh code_mesh(RangeReader&, MeshModels&, const MotionMesh&, const Times&,
                              const MeshUpdate&);
template MotionMesh code_mesh(RangeWriter&, MeshModels&, const MotionMesh&, const Times&,
                              const MeshUpdate&);

}  // namespace kdt
