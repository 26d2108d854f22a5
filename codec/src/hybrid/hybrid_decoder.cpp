#include "hybrid/hybrid_decoder.h"

#include <utility>

#include "hybrid/deblock.h"
#include "hybrid/reconstruction.h"
#include "hybrid/tree_syntax.h"
#include "hybrid/vertex_syntax.h"
#include "hybrid/wiener.h"

namespace kdt {

HybridDecoder::HybridDecoder(const StreamHeader& header, int threads, DecisionObserver observer)
    : width_(header.format.width),
      height_(header.format.height),
      features_(header.features),
      observer_(std::move(observer)),
      pool_(threads),
      sequence_(width_, height_, features_),
      trees_(trees_covering(width_), trees_covering(height_)),
      spare_(width_, height_) {}

void HybridDecoder::share(const LayerChain& chain) {
  const auto& layers = chain.layers();
  auto next = std::ranges::find(layers, shared_id_, &LayerChain::Layer::id);
  if (next == layers.end()) shared_id_ = 0;
  for (next = shared_id_ == 0 ? layers.begin() : next + 1; next != layers.end(); ++next) {
    const bool is_first = shared_id_ == 0;
    RangeReader reader(next->bytes);
    // Whoever took the layers from their packets has counted them.
    std::map<std::string, double> uncounted;
    BitLedger ledger(reader, uncounted);
    sequence_ = Sequence(width_, height_, features_);
    if (!is_first) sequence_.start_from(shared_);
    decode_picture(reader, is_first, ledger);
    shared_ = (is_first ? sequence_.background() : sequence_.show_next().image).copy();
    shared_id_ = next->id;
  }
}

Picture HybridDecoder::decode(RangeReader& reader, bool key, BitLedger& ledger) {
  if (key) {
    sequence_ = Sequence(width_, height_, features_);
    if (shared_id_ != 0) {
      sequence_.start_from(shared_);
    } else if (reader.raw(1, 0)) {
      decode_picture(reader, true, ledger);
    }
  }
  recent_meshes_[1] = std::exchange(recent_meshes_[0], {});
  if (key || !sequence_.code_repeat(reader, false)) {
    for (int count = 0; !sequence_.next_is_ready(); ++count) {
      require(count < Sequence::most_pictures_per_packet, "a packet holds too many pictures");
      decode_picture(reader, false, ledger);
    }
    shown_ = &sequence_.show_next();
    recent_meshes_[0] = shown_->mesh;
  }
  ledger.book("headers");
  return shown_->image.to_picture(width_, height_);
}

/// From whichever of the two pictures has the nearer reference on the other's side. After a key
/// frame that is the earlier one, whose paths simply go on.
MeshStep HybridDecoder::last_step() const {
  const auto& [later, earlier] = recent_meshes_;
  const Times& times = later.times;
  const bool earlier_looks_ahead =
      earlier.times.lies_between() && earlier.times.references[1] == times.own;
  const bool from_later = !earlier_looks_ahead && (times.own > 0 || earlier.offsets.empty());
  const MotionMesh& mesh = from_later ? later : earlier;
  MeshStep step{mesh.shape, from_later, {}, width_, height_};
  const int reference = earlier_looks_ahead;
  const int distance = mesh.times.references[reference] - mesh.times.own;
  const double to_pixels = distance == 0 ? 0 : 0.25 / distance;
  for (const OffsetPair& pair : mesh.offsets)
    step.steps.push_back({pair[reference].x * to_pixels, pair[reference].y * to_pixels});
  return step;
}

void HybridDecoder::decode_picture(RangeReader& packet, bool is_background, BitLedger& ledger) {
  auto picture = sequence_.begin_picture(packet, {}, is_background);
  TierMemory& memory = sequence_.memory_of(*picture);
  PictureModels& models = sequence_.models();
  PictureReader reader(packet, models, memory.plain_models, observer_);
  ledger.book("headers");
  if (!picture->is_intra()) {
    picture->mesh = code_mesh(reader, models.mesh, *picture, Sequence::parent_mesh(*picture), {});
    picture->field = WarpField(picture->mesh);
    ledger.book("motion mesh");
  }
  double coefficient_bits = 0;
  for (int row = 0; row < trees_.rows(); ++row) {
    for (int column = 0; column < trees_.columns(); ++column) {
      coefficient_bits += code_tree(reader, models, *picture, column * tree_side, row * tree_side,
                                    trees_(column, row));
    }
  }
  if (picture->is_intra()) {
    ledger.book(is_background ? "background pictures" : "intra pictures");
  } else {
    ledger.book_part("residual", coefficient_bits);
    ledger.book("block modes");
  }
  std::array<WienerFilters, 3> filters;
  for (int plane = 0; plane < 3; ++plane) {
    code_filters(reader, models.filter, picture->rank(), plane, memory.filters[plane],
                 filters[plane]);
  }
  ledger.book("loop filters");

  run_wavefront(pool_, trees_.columns(), trees_.rows(),
                [&](int column, int row) { reconstruct_tree(trees_(column, row), *picture); });
  deblock(*picture, pool_);
  apply_wiener(filters, *picture, spare_, pool_);
  sequence_.store(std::move(picture), is_background);
}

}  // namespace kdt
