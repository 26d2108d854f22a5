#pragma once

/// The evidence of an uncalibrated camera: how large road users look along their ways.

#include <map>

#include "traffic/ground/shape.h"

namespace kdt::traffic {

struct SizeView {
  Box box;
  /// Where the box's centre was a little earlier; nothing for one who has not moved.
  std::optional<Point> came_from;
};

/// One road user, in clear view at several places.
struct SizeExample {
  /// Its class's, or else a car's or a pedestrian's. It needs a view.
  const Shape& shape() const;

  std::vector<SizeView> views;
  const Shape* named = nullptr;
  double confidence = 0;
  Point last_centre;
};

class SizeExamples {
 public:
  SizeExamples(const Box& picture, std::size_t most_views)
      : picture_(picture), most_views_(most_views) {}

  void observe(const std::vector<TrackedUser>& users);
  /// By id. Some have no views yet.
  const std::map<int, SizeExample>& all() const { return examples_; }
  std::size_t views() const { return views_; }
  bool is_full() const { return views_ >= most_views_; }

 private:
  Box picture_;
  std::size_t most_views_;
  std::map<int, SizeExample> examples_;
  std::size_t views_ = 0;
};

/// A camera's mount, as the logarithms of its pitch, height and focal length over those of a usual
/// traffic camera, and its roll.
using MountParameters = std::array<double, 4>;
Camera::Mount mount_of(const MountParameters& parameters, const Scene& scene);
/// Pitches and heights from which a search finds any mount.
std::vector<MountParameters> starting_mounts();

/// The logarithms of a box's width and height over those of a shape that stands there, and whose
/// box has this margin all round.
Point size_error(const Camera& camera, const Shape& shape, const SizeView& view,
                 double margin_px = 0);

/// For an error of size. It is Cauchy's, because some boxes are vans, and some are two cars or half
/// of one.
double size_loss(Point error, double deviation);

}  // namespace kdt::traffic
