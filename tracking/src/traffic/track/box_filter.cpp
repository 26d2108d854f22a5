#include "traffic/track/box_filter.h"

namespace kdt::traffic {
namespace {

constexpr double square(double value) { return value * value; }

// In box sizes, and for the last two per square root of a second.
constexpr double first_error = 0.1;
constexpr double first_speed_error = 4;
constexpr double speed_drift = 1.0;
constexpr double shape_drift = 0.1;

constexpr double growth_memory_s = 0.3;

}  // namespace

BoxFilter::BoxFilter(const Box& box) {
  for (std::size_t side = 0; side < sides_.size(); ++side) {
    sides_[side] = {sides_of(box)[side], 0, square(first_error * size_of(box)), 0,
                    square(first_speed_error * size_of(box))};
  }
}

Box BoxFilter::box() const {
  return {sides_[0].position, sides_[1].position,
          std::max(sides_[2].position, sides_[0].position + 1),
          std::max(sides_[3].position, sides_[1].position + 1)};
}

Point BoxFilter::velocity() const {
  return {(sides_[0].velocity + sides_[2].velocity) / 2,
          (sides_[1].velocity + sides_[3].velocity) / 2};
}

void BoxFilter::coast(double elapsed_s) {
  const double size = size_of(box());
  const Point common = velocity();
  for (std::size_t index = 0; index < sides_.size(); ++index) {
    Side& side = sides_[index];
    // Left alone, opposite sides would drift apart or through each other.
    side.velocity = std::lerp(index % 2 == 0 ? common.x : common.y, side.velocity,
                              std::exp(-elapsed_s / growth_memory_s));
    side.position += side.velocity * elapsed_s;
    side.position_variance +=
        elapsed_s *
        (2 * side.covariance + elapsed_s * side.velocity_variance + square(shape_drift * size));
    side.covariance += elapsed_s * side.velocity_variance;
    side.velocity_variance += elapsed_s * square(speed_drift * size);
  }
}

void BoxFilter::follow(const Flow& flow, double elapsed_s) {
  const double size = size_of(box());
  const Point centre = box().centre();
  for (std::size_t index = 0; index < sides_.size(); ++index) {
    Side& side = sides_[index];
    const bool across = index % 2 == 0;
    const double step = (across ? flow.shift.x : flow.shift.y) +
                        (flow.growth - 1) * (side.position - (across ? centre.x : centre.y));
    side.position += step;
    side.position_variance += elapsed_s * square(shape_drift * size) + square(0.1 * step);
    side.covariance = 0;
    side.velocity_variance += elapsed_s * square(speed_drift * size);
    const double gain = side.velocity_variance / (side.velocity_variance + square(0.5 * size));
    side.velocity += gain * (step / elapsed_s - side.velocity);
    side.velocity_variance *= 1 - gain;
  }
}

void BoxFilter::correct_side(std::size_t index, double position, double error) {
  Side& side = sides_[index];
  const double surprise = position - side.position;
  const double variance = side.position_variance + square(error * size_of(box()));
  const double spread = variance * std::max(1.0, std::abs(surprise) / (2 * std::sqrt(variance)));
  const double position_gain = side.position_variance / spread;
  const double velocity_gain = side.covariance / spread;
  side.position += position_gain * surprise;
  side.velocity += velocity_gain * surprise;
  side.velocity_variance -= velocity_gain * side.covariance;
  side.position_variance *= 1 - position_gain;
  side.covariance *= 1 - position_gain;
}

void BoxFilter::correct(const Box& box, double error, const std::array<bool, 4>& unknown) {
  for (std::size_t side = 0; side < sides_.size(); ++side) {
    if (unknown[side]) {
      reset_side(side, sides_of(box)[side]);
    } else {
      correct_side(side, sides_of(box)[side], error);
    }
  }
}

void BoxFilter::reset_side(std::size_t index, double position) {
  Side& side = sides_[index];
  side.position = position;
  side.position_variance = std::max(side.position_variance, square(first_error * size_of(box())));
  side.covariance = 0;
}

void BoxFilter::stop_at(const Box& box) {
  reset(box);
  for (Side& side : sides_) side.velocity = 0;
}

void BoxFilter::reset(const Box& box) {
  for (std::size_t side = 0; side < sides_.size(); ++side) reset_side(side, sides_of(box)[side]);
}

}  // namespace kdt::traffic
