#include "hybrid_encoder/picture_coder.h"

#include <cmath>

#include "hybrid/deblock.h"
#include "hybrid/tree_syntax.h"
#include "hybrid/wiener.h"
#include "hybrid_encoder/mesh_bands.h"
#include "hybrid_encoder/tree_search.h"
#include "hybrid_encoder/wiener_fit.h"

namespace kdt {
namespace {

/// The QP that suits the cells that are likely to get a residual.
int typical_qp(const Grid<float>& weights, const PlannedPicture* plan) {
  double sum = 0;
  double total = 0;
  for (std::size_t i = 0; i < weights.values().size(); i += 3) {
    const float weight = weights.values()[i];
    float error = plan != nullptr ? plan->source->detail.values()[i] : 1;
    for (int k = 0; k < 2 && plan != nullptr; ++k) {
      if (!plan->matches[k].empty()) error = std::min(error, plan->matches[k].values()[i].error);
    }
    const double share = std::min(error * weight, 0.5F) + 1e-9;
    sum += share * ideal_qp(weight);
    total += share;
  }
  return std::clamp(static_cast<int>(std::lround(sum / total)), 0, max_qp);
}

}  // namespace

PictureCoder::PictureCoder(int width, int height, const HybridSettings& settings, WorkerPool& pool)
    : settings_(settings),
      pool_(&pool),
      trees_(trees_covering(width), trees_covering(height)),
      spare_(width, height) {}

void PictureCoder::code(RangeWriter& writer, Sequence& sequence, const PlannedPicture* plan,
                        const Image& source, const Grid<float>& importance, double error_per_bit) {
  Grid<float> weights = importance;
  const auto per_error = static_cast<float>(1 / (error_per_bit * sample_scale * sample_scale));
  // Beyond the finest quantiser, more weight would only buy noise.
  for (float& weight : weights.values()) weight = std::min(weight * per_error, 1.0F);

  PictureHeader header{.refers_to_any_tier = !settings_.reordering,
                       .qp = typical_qp(weights, plan),
                       .deblocking = settings_.deblocking ? 2 : 0};
  if (plan != nullptr) {
    header.time = plan->source->time;
    header.tier = plan->tier;
  }
  auto picture = sequence.begin_picture(writer, header, plan == nullptr);
  if (header.time == 0) {
    for (CachedHalves& cached : halves_) cached.serial = -1;
  }
  TierMemory& memory = sequence.memory_of(*picture);
  PictureModels& models = sequence.models();
  const PictureTask task{settings_, source, weights, *picture};
  const auto may_move = plan == nullptr || picture->is_intra()
                            ? Grid<std::uint8_t>()
                            : code_motion(writer, task, *plan, models.mesh);
  search_trees(task, models, may_move);
  for (int row = 0; row < trees_.rows(); ++row) {
    for (int column = 0; column < trees_.columns(); ++column) {
      code_tree(writer, models, *picture, column * tree_side, row * tree_side, trees_(column, row));
    }
  }

  deblock(*picture, *pool_);
  auto filters = fit_wiener(task, models.filter, memory.filters, *pool_);
  for (int plane = 0; plane < 3; ++plane) {
    code_filters(writer, models.filter, picture->rank(), plane, memory.filters[plane],
                 filters[plane]);
  }
  apply_wiener(filters, *picture, spare_, *pool_);
  sequence.store(std::move(picture), plan == nullptr);
}

HalfSamples& PictureCoder::half_samples_of(const CodedPicture& reference,
                                           const CodedPicture& other) {
  auto* cached = std::ranges::find(halves_, reference.serial, &CachedHalves::serial);
  if (cached == halves_.end()) {
    cached = std::ranges::min_element(halves_, {}, [&](const CachedHalves& of) {
      return std::pair(of.serial == other.serial, of.last_use);
    });
    cached->serial = reference.serial;
    cached->samples.reset(reference.image.planes[0]);
  }
  cached->last_use = ++uses_;
  return cached->samples;
}

/// Returns the cells that motion might help.
Grid<std::uint8_t> PictureCoder::code_motion(RangeWriter& writer, const PictureTask& task,
                                             const PlannedPicture& plan, MeshModels& models) {
  CodedPicture& picture = task.picture;
  const auto& [first, second] = picture.references;
  const CellCosts costs(
      task, plan, {&half_samples_of(*first, *second), &half_samples_of(*second, *first)}, *pool_);
  const MotionMesh& parent = Sequence::parent_mesh(picture);
  const Times times = picture.mesh.times;
  // Paths do not hold far beyond the pictures that they were measured between.
  const bool inherits =
      settings_.inheritance && (times.lies_between() || times.own - times.references[0] <= 4);
  MeshUpdate update =
      fit_mesh(inherits ? parent.advanced_to(times, settings_.curved_paths) : picture.mesh, costs,
               plan, models, settings_, *pool_);
  update.inherits = inherits;
  picture.mesh = code_mesh(writer, models, picture, parent, update);
  picture.field = WarpField(picture.mesh);
  return costs.may_move();
}

/// Each row of trees prices with models of its own, which start from those of the row above. So
/// rows can run side by side, with the same result on any number of threads.
void PictureCoder::search_trees(const PictureTask& task, const PictureModels& models,
                                const Grid<std::uint8_t>& may_move) {
  // A row's models last only as long as its search, so that their memory is soon used again.
  std::vector<std::unique_ptr<PictureModels>> row_models(trees_.rows());
  std::vector<std::unique_ptr<TreeSearch>> searches(trees_.rows());
  row_models.front() = std::make_unique<PictureModels>(models);
  run_wavefront(*pool_, trees_.columns(), trees_.rows(), [&](int column, int row) {
    PictureModels& own = *row_models[row];
    if (column == 0) searches[row] = std::make_unique<TreeSearch>(task, own, may_move);
    Tree& tree = trees_(column, row);
    searches[row]->search(column * tree_side, row * tree_side, tree);
    ModelTrainer trainer;
    code_tree(trainer, own, task.picture, column * tree_side, row * tree_side, tree);
    if (column == std::min(1, trees_.columns() - 1) && row + 1 < trees_.rows())
      row_models[row + 1] = std::make_unique<PictureModels>(own);
    if (column < trees_.columns() - 1) return;
    searches[row].reset();
    row_models[row].reset();
  });
}

}  // namespace kdt
