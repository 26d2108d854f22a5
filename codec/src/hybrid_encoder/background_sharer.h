#pragma once

#include "format/background_layers.h"
#include "hybrid_encoder/picture_coder.h"

namespace kdt {

/// Keeps the background that key and entry packets share: decides when to mend it and when to start
/// again, and codes its layers. Each layer goes into two packets, so losing one harms no other.
class BackgroundSharer {
 public:
  explicit BackgroundSharer(const HybridSettings& settings) : settings_(&settings) {}

  /// Brings the background up to date for a key group, and returns what its packet is to say.
  /// `frames_left` counts from that group to the end of the video, as far as that is known.
  BackgroundNote update(const PictureGroup& group, double frames_left, double error_per_bit,
                        PictureCoder& coder);

  /// As a decoder has it. Null if the group is to do without.
  const Image* image() const { return image_.get(); }

 private:
  void code_layer(const PictureGroup& group, double frames_left, double error_per_bit,
                  PictureCoder& coder);

  const HybridSettings* settings_;
  LayerChain chain_;
  std::shared_ptr<const Image> image_;
  /// The frame at which the chain began.
  std::int64_t first_frame_ = 0;
  /// Whether its last layer has been sent only once.
  bool owes_repeat_ = false;
};

}  // namespace kdt
