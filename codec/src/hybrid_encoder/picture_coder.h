#pragma once

#include "format/range_coder.h"
#include "hybrid/sequence.h"
#include "hybrid_encoder/half_samples.h"
#include "hybrid_encoder/picture_task.h"
#include "kdt_support/worker_pool.h"

namespace kdt {

/// Searches, writes and reconstructs single pictures.
class PictureCoder {
 public:
  PictureCoder(int width, int height, const HybridSettings& settings, WorkerPool& pool);

  /// `plan` is null for a background.
  void code(RangeWriter& writer, Sequence& sequence, const PlannedPicture* plan,
            const Image& source, const Grid<float>& importance, double error_per_bit);

 private:
  Grid<std::uint8_t> code_motion(RangeWriter& writer, const PictureTask& task,
                                 const PlannedPicture& plan, MeshModels& models);
  HalfSamples& half_samples_of(const CodedPicture& reference, const CodedPicture& other);
  void search_trees(const PictureTask& task, const PictureModels& models,
                    const Grid<std::uint8_t>& may_move);

  struct CachedHalves {
    /// The reference's serial, or -1.
    std::int64_t serial = -1;
    std::int64_t last_use = 0;
    HalfSamples samples;
  };

  HybridSettings settings_;
  WorkerPool* pool_;
  Grid<Tree> trees_;
  Image spare_;
  std::array<CachedHalves, 4> halves_;
  std::int64_t uses_ = 0;
};

}  // namespace kdt
