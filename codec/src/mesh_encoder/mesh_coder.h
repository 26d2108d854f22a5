#pragma once

#include "kdt/codec.h"
#include "mesh/mesh_syntax.h"
#include "mesh_encoder/triangle_moments.h"
#include "motion/analysis.h"
#include "stream_encoder/rate_control.h"

namespace kdt {

/// The coding stage of mesh mode. Its packets still need their flags and checksums.
class MeshCoder final : public Stage<AnalysedFrame, Packet> {
 public:
  MeshCoder(const VideoFormat& format, const EncoderOptions& options);

  /// What the coder needs from feature selection.
  FeatureOptions feature_options() const;
  void push(AnalysedFrame item, const Emit<Packet>& emit) override;
  void flush(const Emit<Packet>& emit) override;

 private:
  bool fits() const { return options_.selection == Selection::fit; }
  std::int64_t wanted_vertex_count() const;
  int fixed_vertex_count() const;
  int feature_count(double crf) const;
  MeshSettings settings_for(double crf) const;

  std::vector<std::uint8_t> code(const AnalysedFrame& item, bool key, double crf);
  std::vector<GridPoint> match_vertices(const AnalysedFrame& item) const;
  ShapeChange follow_features(const AnalysedFrame& item, bool key, double crf) const;
  void code_fitted(RangeWriter& writer, const AnalysedFrame& item, bool key, double crf);
  void code_sampled(RangeWriter& writer, const AnalysedFrame& item, bool key, double crf);
  std::vector<int> code_shape(RangeWriter& writer, const ShapeChange& change, bool key);

  EncoderOptions options_;
  RateControl rate_;
  ColourMesh mesh_;
  MeshSyntax syntax_;
  std::int64_t frames_coded_ = 0;
  int most_vertices_ = 0;
  /// The price of a bit that the last key picture's vertex count implied.
  double key_error_per_bit_ = 0;
  std::shared_ptr<const Picture> previous_source_;
  Picture shown_;
};

}  // namespace kdt
