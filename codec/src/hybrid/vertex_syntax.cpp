#include "hybrid/vertex_syntax.h"

#include "hybrid/clues.h"
#include "hybrid/picture_reader.h"
#include "hybrid/warp_field.h"

namespace kdt {
namespace {

int speed_class(const OffsetPair& pair) {
  return size_class((std::abs(pair[0].x) + std::abs(pair[0].y)) / 2);
}

/// What the references say about a path through a point.
int mismatch_at(const CodedPicture& picture, GridPoint point, const OffsetPair& pair) {
  constexpr int log_side = 4;
  constexpr int side = 1 << log_side;
  if (!picture.has_clues() || std::min(picture.image.width(), picture.image.height()) < side) {
    return 0;
  }
  return Clues(picture, point.x - side / 2, point.y - side / 2, log_side).mismatch(pair);
}

/// What is known when an offset is corrected.
struct Correcting {
  int rank;
  bool lies_between;
  bool newborn;
  /// The offset so far.
  Offset path;
  /// The correction of the first offset, if this is the second.
  std::optional<Offset> first;
};

template <class Coder, class Models, class Hints>
Offset code_correction(Coder& coder, Models& models, Hints& hints, const Correcting& known,
                       Offset value) {
  const Offset first = known.first.value_or(Offset{});
  // `x` is that of this correction, once it is known.
  const auto component = [&](int axis, auto& is_zero, int x, int wanted) {
    const int path = axis == 0 ? known.path.x : known.path.y;
    const int before = axis == 0 ? first.x : first.y;
    auto& by_rank = hints.by_rank[known.rank];
    auto& by_speed = hints.by_speed[axis][size_class(path / 2)];
    auto& by_earlier = hints.by_earlier[axis][size_class(axis == 0 ? before : x)];
    if (coder.bit(is_zero, wanted == 0, by_rank[0], by_speed[0], by_earlier[0])) return 0;
    const auto rest = [](auto& row) { return std::span(row).template subspan<1>(); };
    const int magnitude = 1 + code_number(coder, models.magnitude, std::abs(wanted) - 1,
                                          rest(by_rank), rest(by_speed), rest(by_earlier));
    require(magnitude <= 16 * max_offset, "a vertex moves too far");
    const int heading = 1 + sign_of(path);
    const bool negative = coder.sign(
        wanted < 0,
        hints.sign_by_path[known.newborn][heading][1 + sign_of(x) * sign_of(known.path.x)],
        hints.sign_by_first[known.newborn][known.lies_between][heading][1 + sign_of(before)]);
    return negative ? -magnitude : magnitude;
  };
  value.x = component(0, models.x_is_zero, 0, value.x);
  value.y = component(1, models.y_is_zero[value.x == 0], value.x, value.y);
  return value;
}

template <class Coder, class Models>
int code_predictor(Coder& coder, Models& models, int rank, const Predictors& predictors,
                   int wanted) {
  const bool newborn = predictors.newborn;
  const auto& mismatches = predictors.mismatches;
  int index = 0;
  for (; index + 1 < predictors.count; ++index) {
    const int rival = std::min(mismatches[index + 1], mismatches[predictors.count - 1]);
    if (!coder.bit(models.predictor[newborn][index], wanted > index,
                   models.predictor_by_rank[newborn][rank][index],
                   models.predictor_by_lead[newborn][predictors.count - index - 2]
                                           [lead_class(mismatches[index], rival)])) {
      break;
    }
  }
  return index;
}

template <class Coder, class Models>
OffsetPair code_offsets(Coder& coder, Models& models, const CodedPicture& picture,
                        const Predictors& predictors, int index, const OffsetPair& wanted) {
  const Times& times = picture.mesh.times;
  const int rank = picture.rank();
  const bool newborn = predictors.newborn;
  index = code_predictor(coder, models, rank, predictors, index);
  OffsetPair pair = predictors.pairs[index];
  if (!coder.bit(
          models.corrected[newborn][index], wanted != pair, models.corrected_by_rank[newborn][rank],
          models.corrected_by_speed[newborn][speed_class(pair)],
          models.corrected_by_mismatch[newborn][mismatch_class(predictors.mismatches[index])])) {
    return pair;
  }
  Correcting known{rank, times.lies_between(), newborn, pair[0], std::nullopt};
  const Offset first = code_correction(coder, models.correction[newborn][0],
                                       models.correction_hints[0], known, wanted[0] - pair[0]);
  pair[0] = pair[0] + first;
  if (!times.has_second()) return {pair[0], pair[0]};
  // A survivor is usually off its path, which shifts both offsets alike. A newborn vertex usually
  // has another speed than its neighbour.
  known.path = pair[1] = pair[1] + (newborn ? times.steady(first, 0) : first);
  known.first = first;
  const int size = std::abs(first.x) + std::abs(first.y);
  auto& second_models = models.correction[newborn][1 + (size > 0) + (size > 5)];
  pair[1] = pair[1] + code_correction(coder, second_models, models.correction_hints[1], known,
                                      wanted[1] - pair[1]);
  return pair;
}

struct Choice {
  int index = 0;
  float bits = 1e9F;
};

Choice cheapest_predictor(const MeshModels& models, const CodedPicture& picture,
                          const Predictors& predictors, const OffsetPair& pair) {
  Choice best;
  for (int index = 0; index < predictors.count; ++index) {
    BitCounter counter;
    code_offsets(counter, models, picture, predictors, index, pair);
    if (counter.bits < best.bits) best = {index, counter.bits};
  }
  return best;
}

template <class Coder>
void code_deaths(Coder& coder, MeshModels& models, const CodedPicture& picture, MotionMesh& mesh,
                 const MeshUpdate& update) {
  std::vector<bool> dead(mesh.shape.id_limit());
  std::vector<int> neighbours;
  const std::vector<int> ids = mesh.ids();
  for (const int id : ids) {
    if (id < MotionMesh::corner_count) continue;
    mesh.shape.neighbours(id, neighbours);
    const auto mourned = std::ranges::count_if(neighbours, [&](int other) { return dead[other]; });
    const auto mismatch = [&](const OffsetPair& pair) {
      return mismatch_class(mismatch_at(picture, mesh.shape.point(id), pair));
    };
    dead[id] = coder.bit(
        models.dies[std::min<int>(mourned, 2)], !Coder::reads && !update.survivors[id],
        models.dies_by_rank[picture.rank()], models.dies_by_speed[speed_class(mesh.offsets[id])],
        models.dies_by_mismatch[mismatch({})][mismatch(mesh.offsets[id])]);
  }
  for (const int id : ids) {
    if (dead[id]) mesh.shape.remove(id);
  }
}

/// Returns the newborn's ids. Each follows the last by a gap of cells, in an Exp-Golomb code whose
/// order suits the mean gap that is left.
template <class Coder>
std::vector<int> code_births(Coder& coder, MeshModels& models, int rank, MotionMesh& mesh,
                             const MeshUpdate& update) {
  const int columns = mesh.width / cell_side;
  const int cells = columns * (mesh.height / cell_side);
  const int count = code_number(coder, models.birth_count, static_cast<int>(update.births.size()),
                                models.birth_count_by_rank[rank]);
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
                        std::bit_width(stretched) - 1 - order,
                        model_for(models.gap_length_by_order, order));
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

Predictors predictors_of(const CodedPicture& picture, const MotionMesh& mesh,
                         const VertexPaths& paths, int id, const std::vector<int>& neighbours,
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
      result.mismatches[result.count] = mismatch_at(picture, mesh.shape.point(id), pair);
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

float price_offsets(const MeshModels& models, const CodedPicture& picture,
                    const Predictors& predictors, const OffsetPair& pair) {
  return cheapest_predictor(models, picture, predictors, pair).bits;
}

template <class Coder>
MotionMesh code_mesh(Coder& coder, MeshModels& models, const CodedPicture& picture,
                     const MotionMesh& parent, const MeshUpdate& update) {
  const Times& times = picture.mesh.times;
  MotionMesh mesh =
      coder.bit(models.inherits, update.inherits, models.inherits_by_rank[picture.rank()])
          ? parent.advanced_to(times, picture.features.curved_paths)
          : MotionMesh(parent.width, parent.height, times);
  code_deaths(coder, models, picture, mesh, update);
  const VertexPaths paths = paths_of(mesh);
  std::vector<int> order = mesh.ids();
  const std::size_t survivor_count = order.size();
  const std::vector<int> newborn = code_births(coder, models, picture.rank(), mesh, update);
  order.insert(order.end(), newborn.begin(), newborn.end());

  std::vector<bool> known(mesh.shape.id_limit());
  std::vector<int> neighbours;
  for (std::size_t i = 0; i < order.size(); ++i) {
    const int id = order[i];
    mesh.shape.neighbours(id, neighbours);
    const Predictors predictors = predictors_of(picture, mesh, paths, id, neighbours,
                                                [&](int other) { return known[other]; });
    OffsetPair pair;
    int index = 0;
    if constexpr (!Coder::reads) {
      pair = i < survivor_count ? update.survivors[id].value_or(pair)
                                : update.births[i - survivor_count].offsets;
      index = cheapest_predictor(models, picture, predictors, pair).index;
    }
    mesh.offsets[id] = code_offsets(coder, models, picture, predictors, index, pair);
    for (const Offset& offset : mesh.offsets[id]) {
      require(std::max(std::abs(offset.x), std::abs(offset.y)) <= max_offset,
              "a vertex moves too far");
    }
    known[id] = true;
  }
  return mesh;
}

template MotionMesh code_mesh(PictureReader&, MeshModels&, const CodedPicture&, const MotionMesh&,
                              const MeshUpdate&);
template MotionMesh code_mesh(RangeWriter&, MeshModels&, const CodedPicture&, const MotionMesh&,
                              const MeshUpdate&);

}  // namespace kdt
