#pragma once

/// What a decoder can tell about a square before it reads anything: it has the references and the
/// background, and where they agree or differ foretells most of how the square is coded.

#include "hybrid/clue_classes.h"
#include "hybrid/coded_picture.h"

namespace kdt {

/// Takes a few rows of a square of luma from the references, at whole-pixel offsets.
class Clues {
 public:
  /// The picture must have its references.
  Clues(const CodedPicture& picture, int x, int y, int log_size)
      : picture_(picture), x_(x), y_(y), side_(1 << log_size) {}

  /// How badly the offsets are likely to predict. Between its references, that is how much they
  /// differ along the path; otherwise, how little the first brings in front of the background.
  int mismatch(const OffsetPair& offsets) const;

  /// How much a reference, at an offset, differs from the background there.
  int foreground(int reference, Offset offset) const;

  /// Which way the texture of a reference runs, at an offset; below grain_classes.
  int grain(const Image& reference, Offset offset) const;

 private:
  ConstView square_in(const Image& image, Offset offset) const;
  int difference(ConstView one, ConstView other) const;
  int mismatch_of(int difference) const;

  const CodedPicture& picture_;
  int x_;
  int y_;
  int side_;
};

}  // namespace kdt
