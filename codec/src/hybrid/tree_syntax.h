#pragma once

#include "hybrid/coded_picture.h"
#include "hybrid/models.h"

namespace kdt {

/// Whether a square has to be split, without a flag: it overhangs the picture, or is too large for
/// an intra picture.
inline bool must_split(const CodedPicture& picture, int x, int y, int log_size) {
  return x + (1 << log_size) > picture.image.width() ||
         y + (1 << log_size) > picture.image.height() ||
         (log_size == tree_log && picture.is_intra());
}

/// Codes the tree at a pixel position. A reader fills `tree` and enters its blocks in the picture's
/// cells; for the others they are there already. Returns the bits read for coefficients.
template <class Coder>
double code_tree(Coder& coder, PictureModels& models, CodedPicture& picture, int x, int y,
                 Tree& tree);

template <class Coder, class Models>
int code_tap(Coder& coder, Models& models, int tap, int value) {
  return code_signed(coder, models.tap[tap < 4 || tap >= wiener_first_limited_tap], value,
                     models.tap_by_place[tap]);
}

/// Codes one plane's Wiener filters. `remembered` holds the last ones that were coded in full.
template <class Coder>
void code_filters(Coder& coder, FilterModels& models, int rank, int plane,
                  WienerFilters& remembered, WienerFilters& filters);

}  // namespace kdt
