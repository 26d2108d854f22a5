#pragma once

#include "hybrid/coded_picture.h"
#include "hybrid_encoder/plan.h"
#include "hybrid_encoder/settings.h"

namespace kdt {

/// One picture to be coded. All costs in the search are in bits: those written, plus each cell's
/// squared error times its weight.
struct PictureTask {
  const HybridSettings& settings;
  const Image& source;
  const Grid<float>& weights;
  CodedPicture& picture;
};

/// The QP that suits a weight.
float ideal_qp(float weight);

}  // namespace kdt
