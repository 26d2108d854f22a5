#include "mesh/mesh_decoder.h"

#include "mesh/render.h"

namespace kdt {

Picture MeshDecoder::decode(RangeReader& reader, bool key, BitLedger& ledger) {
  if (key) {
    mesh_ = ColourMesh(mesh_.width, mesh_.height);
    syntax_ = {};
    syntax_.code_settings(reader, {});
    ledger.book("headers");
  } else {
    syntax_.code_motion(reader, mesh_, {});
    ledger.book("vertex motion");
  }
  const auto newborn = syntax_.code_births(reader, mesh_, {}, key);
  ledger.book("vertex positions");
  syntax_.code_colours(reader, mesh_, newborn, key, {});
  ledger.book("vertex colours");
  if (key) {
    mesh_.mark_as_key();
    return interpolate(mesh_, width_, height_);
  }
  const bool prefers_warp = syntax_.code_prefers_warp(reader, false);
  ledger.book("headers");
  const bool warps = render_ == Render::automatic ? prefers_warp : render_ == Render::warp;
  return warps ? warp(mesh_, width_, height_) : interpolate(mesh_, width_, height_);
}

MeshStep MeshDecoder::last_step() const {
  MeshStep step{mesh_.shape, 1, {}, mesh_.width, mesh_.height};
  for (const ColourVertex& vertex : mesh_.vertices)
    step.steps.push_back({1.0 * vertex.step.x, 1.0 * vertex.step.y});
  return step;
}

}  // namespace kdt
