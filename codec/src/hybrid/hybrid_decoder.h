#pragma once

#include "format/picture_decoder.h"
#include "hybrid/sequence.h"
#include "kdt_support/worker_pool.h"

namespace kdt {

class HybridDecoder final : public PictureDecoder {
 public:
  HybridDecoder(int width, int height, int threads);

  Picture decode(RangeReader& reader, bool key, BitLedger& ledger) override;
  const GridDelaunay& mesh() const override { return shown_->mesh.shape; }
  MeshStep last_step() const override;

 private:
  void decode_picture(RangeReader& reader, bool is_background, BitLedger& ledger);

  int width_;
  int height_;
  WorkerPool pool_;
  Sequence sequence_;
  const CodedPicture* shown_ = nullptr;
  /// The meshes of the last two frames, the later first. Empty for a repeat.
  std::array<MotionMesh, 2> recent_meshes_;
  Grid<Tree> trees_;
  Image spare_;
};

}  // namespace kdt
