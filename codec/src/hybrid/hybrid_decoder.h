#pragma once

#include "format/picture_decoder.h"
#include "format/stream_header.h"
#include "hybrid/picture_reader.h"
#include "hybrid/sequence.h"
#include "kdt_support/worker_pool.h"

namespace kdt {

class HybridDecoder final : public PictureDecoder {
 public:
  HybridDecoder(const StreamHeader& header, int threads, DecisionObserver observer = {});

  void share(const LayerChain& chain) override;
  Picture decode(RangeReader& reader, bool key, BitLedger& ledger) override;
  const GridDelaunay& mesh() const override { return shown_->mesh.shape; }
  MeshStep last_step() const override;

 private:
  void decode_picture(RangeReader& packet, bool is_background, BitLedger& ledger);

  int width_;
  int height_;
  HybridFeatures features_;
  DecisionObserver observer_;
  WorkerPool pool_;
  Sequence sequence_;
  /// The shared background, and the id of its last layer; 0 if there is none.
  Image shared_;
  std::uint32_t shared_id_ = 0;
  const CodedPicture* shown_ = nullptr;
  /// The meshes of the last two frames, the later first. Empty for a repeat.
  std::array<MotionMesh, 2> recent_meshes_;
  Grid<Tree> trees_;
  Image spare_;
};

}  // namespace kdt
