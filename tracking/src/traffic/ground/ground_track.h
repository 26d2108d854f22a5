#pragma once

#include <deque>

#include "traffic/ground/shape.h"

namespace kdt::traffic {

/// One road user's boxes around the present, from which its size, heading and motion follow.
class GroundTrack {
 public:
  void add(double time_s, const TrackedUser& user);
  double last_time_s() const { return samples_.back().time_s; }
  /// Forgets all that was worked out with another camera.
  void start_again();

  /// Fills in `ground` and `reliable` for one of the added times. Times must not go back.
  void locate(const Camera& camera, double time_s, TrackedUser& user);
  /// The kind that its size suggests.
  std::string_view kind_by_size() const { return shape_.kind; }

 private:
  struct Sample {
    double time_s = 0;
    Box box;
    bool seen = true;
    bool placed = false;
    Point centre;
    Point direction;
    double misfit = 0;
  };

  /// The weighted sums of the fits of one shape.
  struct Evidence {
    double misfit = 0;
    double length = 0;
    double width = 0;
    double height = 0;
  };

  /// The direction of travel around a sample, over enough distance to be sure of it.
  std::optional<Point> travel_direction(const Camera& camera, std::size_t index) const;
  Point best_fitting_direction(const Camera& camera, const Box& box) const;
  std::span<const Shape> candidate_shapes() const;
  void measure_size(const Camera& camera);
  void place(const Camera& camera, std::size_t index);

  std::deque<Sample> samples_;
  const Shape* named_shape_ = nullptr;
  Shape shape_ = shapes_by_size().front();
  std::array<Evidence, 4> evidence_{};
  double evidence_weight_ = 0;
  double measured_until_s_ = std::numeric_limits<double>::lowest();
  /// The direction that it last had, which it keeps while it stands.
  std::optional<Point> direction_;
  bool has_moved_ = false;
};

}  // namespace kdt::traffic
