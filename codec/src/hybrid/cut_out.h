#pragma once

/// A block that is cut out moves only what stands in front of the background, and shows the
/// background elsewhere. So a vehicle keeps its edge, to the pixel, and drags no road along.

#include "hybrid/coded_picture.h"
#include "kernels/picture_kernels.h"

namespace kdt {

/// Where, in a cell, the motion brings something other than the background.
Matte matte_of(const CodedPicture& picture, Motion motion, int column, int row);

/// Lays one plane of a cell's prediction over the background.
void lay_over_background(const CodedPicture& picture, const Matte& matte, int plane, int column,
                         int row, ConstView prediction, View out);

}  // namespace kdt
