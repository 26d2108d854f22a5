#pragma once

#include "hybrid/coded_picture.h"

namespace kdt {

/// Reads a rectangle of at most 64x64 samples, shifted by 32nds of a sample.
void read_shifted(const SamplePlane& reference, const Rectangle& area, Offset offset_32nds,
                  View out);

/// Predicts one plane of some cells, which `area` gives in pixels, from the first or the second
/// reference. A cell's prediction does not depend on which others it is predicted with.
void predict_from(const CodedPicture& picture, int guide, int reference, int plane,
                  const Rectangle& area, View out, Offset nudge_32nds = {});

/// Predicts all planes of a block, in the picture itself.
void predict_inter(CodedPicture& picture, Motion motion, const Rectangle& area);

}  // namespace kdt
