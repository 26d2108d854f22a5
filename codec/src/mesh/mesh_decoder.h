#pragma once

#include "format/picture_decoder.h"
#include "kdt/codec.h"
#include "mesh/mesh_syntax.h"

namespace kdt {

class MeshDecoder final : public PictureDecoder {
 public:
  MeshDecoder(const VideoFormat& coded, const VideoFormat& shown, Render render)
      : mesh_(coded.width, coded.height),
        width_(shown.width),
        height_(shown.height),
        render_(render) {}

  Picture decode(RangeReader& reader, bool key, BitLedger& ledger) override;
  const GridDelaunay& mesh() const override { return mesh_.shape; }
  MeshStep last_step() const override;

 private:
  ColourMesh mesh_;
  MeshSyntax syntax_;
  int width_;
  int height_;
  Render render_;
};

}  // namespace kdt
