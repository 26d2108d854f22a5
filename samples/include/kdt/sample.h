#pragma once

/// A generated junction as a pole camera would see it, with the truth about every road user.
///
/// The signals repeat every 24 s. In each cycle a queue forms on the far arm and leaves on green,
/// and a car turns left across one that has to brake hard, about 8 s in. The same options always
/// give the same pictures.

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "kdt/frame.h"
#include "kdt/graph.h"
#include "kdt/scene.h"

namespace kdt {

struct SampleOptions {
  int width = 1280;
  int height = 720;
  Rational frame_rate{25, 1};
  double duration_s = 20;
  /// The standard deviation of the sensor's luma noise, in 8-bit levels.
  double noise = 1.5;
  /// Varies the noise and the vehicles' colours.
  std::uint32_t seed = 1;
};

/// Where a road user really is, in metres east and north of the junction's centre.
struct SampleUser {
  int id = 0;
  /// "car", "bus" or "pedestrian".
  std::string kind;
  double x = 0;
  double y = 0;
  double vx = 0;
  double vy = 0;
  /// Anticlockwise from east.
  double heading_deg = 0;
  double length = 0;
  double width = 0;
  /// Left, top, right and bottom of its outline in the picture, hidden parts included.
  std::array<double, 4> outline_px{};
  /// One of the two cars of a near miss.
  bool in_near_miss = false;
};

class SampleVideo : public Source<Frame> {
 public:
  /// Throws UsageError if an option is out of range.
  explicit SampleVideo(const SampleOptions& options = {});
  ~SampleVideo() override;

  std::optional<Frame> next() override;

  VideoFormat format() const;
  std::int64_t frame_count() const;
  /// The road users whose centres are in view at a time, by id.
  std::vector<SampleUser> truth(double time_s) const;
  /// The exact calibration, some points that would give it, and two counting lines.
  Scene scene() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

struct SampleTable {
  /// "map", "walkers", "preferences", "discs" or "points".
  std::string name;
  std::string csv;
};

/// The junction's map, and other inputs for the commands that plan and measure on the ground.
std::vector<SampleTable> sample_tables();

}  // namespace kdt
