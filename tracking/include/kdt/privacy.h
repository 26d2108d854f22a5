#pragma once

/// Blurs whatever moves or was detected, and a scene's privacy polygons, so that faces and number
/// plates cannot be read. docs/privacy.md says what that cannot promise.
///
///     const auto video = kdt::anonymised(kdt::open_video("north.mp4"), scene);

#include <cstdint>
#include <map>
#include <memory>
#include <vector>

#include "kdt/traffic.h"
#include "kdt/video.h"

namespace kdt {

/// Anonymises the items' pictures, in the scene's size. It finds motion by itself, also inside the
/// scene's masks, and holds back the first seconds to learn the empty road: fewer if `live`.
std::unique_ptr<TrafficStage> make_anonymiser(const Scene& scene, bool live = false);

/// Remembers where an analysis had road users and detections, so that a later reading of the video
/// can hide those that stand still too.
class Sightings final : public Sink<TrafficFrame> {
 public:
  /// The scene is that of the analysis.
  explicit Sightings(const Scene& scene) : width_(scene.width), height_(scene.height) {}

  void push(TrafficFrame item) override;
  /// Boxes that cover all that was seen around this time, in a picture of this size.
  std::vector<Box> around(double time_s, int width, int height) const;

 private:
  int width_;
  int height_;
  /// The left, top, right and bottom of each box in each half second.
  std::map<std::int64_t, std::vector<std::array<std::int16_t, 4>>> slots_;
};

/// The same video, anonymised. The scene may be of the same view in another size, or empty.
/// `offset_s` is the time in the sightings at which the video starts.
std::unique_ptr<VideoSource> anonymised(std::unique_ptr<VideoSource> video, const Scene& scene = {},
                                        std::shared_ptr<const Sightings> sightings = nullptr,
                                        double offset_s = 0);

}  // namespace kdt
