#pragma once

#include <map>
#include <string>

#include "format/background_layers.h"
#include "format/range_coder.h"
#include "kdt/frame.h"
#include "kinetic/delaunay.h"

namespace kdt {

/// Books the bits that a reader consumes under the names of the parts of the stream.
class BitLedger {
 public:
  BitLedger(const RangeReader& reader, std::map<std::string, double>& bytes_by_part)
      : reader_(&reader), bytes_by_part_(&bytes_by_part), booked_bits_(reader.bits_so_far()) {}

  /// Books all that was read since the last call.
  void book(const char* part) { book_part(part, reader_->bits_so_far() - booked_bits_); }
  /// Books only some of it.
  void book_part(const char* part, double bits) {
    (*bytes_by_part_)[part] += bits / 8;
    booked_bits_ += bits;
  }

 private:
  const RangeReader* reader_;
  std::map<std::string, double>* bytes_by_part_;
  double booked_bits_;
};

/// How the mesh moves from one shown picture to the next.
struct MeshStep {
  GridDelaunay shape;
  /// When the vertices are where `shape` has them: 0 in the earlier picture, 1 in the later.
  int shape_fraction = 1;
  /// By id, in pixels.
  std::vector<Point> steps;
  /// The size of the picture that those pixels belong to.
  int width = 0;
  int height = 0;
};

/// One coding mode's half of a Decoder.
class PictureDecoder {
 public:
  virtual ~PictureDecoder() = default;

  /// Before a key packet of a stream that shares its background. May throw InvalidStream.
  virtual void share(const LayerChain& /*chain*/) {}

  /// Decodes a packet, the first of which is a key, and returns the picture to show. After it has
  /// thrown InvalidStream, only a key packet may follow.
  virtual Picture decode(RangeReader& reader, bool key, BitLedger& ledger) = 0;
  /// The mesh of the picture that was returned last, in the stream's pixels.
  virtual const GridDelaunay& mesh() const = 0;
  /// From the picture before that one to it.
  virtual MeshStep last_step() const = 0;
};

}  // namespace kdt
