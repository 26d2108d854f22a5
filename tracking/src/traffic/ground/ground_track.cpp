#include "traffic/ground/ground_track.h"

#include <numbers>

#include "traffic/local_fit.h"

namespace kdt::traffic {
namespace {

constexpr double longest_reach_s = 1.5;
constexpr double size_interval_s = 0.2;
constexpr double heading_doubt_rad = 0.1;
/// Slower than this is taken for the jitter of a standing vehicle's box.
constexpr double least_speed_mps = 0.3;
/// Beyond this an error of two pixels is the gap between two lanes.
constexpr double coarsest_m_per_px = 0.5;
/// A box that fits its shape worse than this is a part of a vehicle, or two of them.
constexpr double worst_misfit = 40;

}  // namespace

void GroundTrack::add(double time_s, const TrackedUser& user) {
  samples_.push_back({time_s, user.box, user.seen});
  const Shape* named = shape_of(user.kind);
  if (named == named_shape_) return;
  named_shape_ = named;
  start_again();
}

void GroundTrack::start_again() {
  for (Sample& sample : samples_) sample.placed = false;
  shape_ = candidate_shapes().front();
  evidence_ = {};
  evidence_weight_ = 0;
  measured_until_s_ = std::numeric_limits<double>::lowest();
}

std::span<const Shape> GroundTrack::candidate_shapes() const {
  return named_shape_ ? std::span(named_shape_, 1) : shapes_by_size();
}

std::optional<Point> GroundTrack::travel_direction(const Camera& camera, std::size_t index) const {
  const auto position = [&](std::size_t i) {
    return camera.ground_of(samples_[i].box.centre(), shape_.height / 2);
  };
  const Point here = position(index);
  const double needed_m = 0.25 * std::min(shape_.length, 6.0) +
                          3 * camera.metres_per_pixel(samples_[index].box.centre());
  // The strides grow, so a long wait costs little to search through.
  const auto far_enough = [&](int way, double longest_s) {
    Point found = here;
    for (std::ptrdiff_t stride = 1; norm(found - here) < needed_m; stride += 1 + stride / 4) {
      const std::ptrdiff_t wanted = static_cast<std::ptrdiff_t>(index) + way * stride;
      const std::ptrdiff_t nearest =
          std::clamp<std::ptrdiff_t>(wanted, 0, std::ssize(samples_) - 1);
      if (std::abs(samples_[nearest].time_s - samples_[index].time_s) > longest_s) break;
      found = position(nearest);
      if (nearest != wanted) break;
    }
    return found;
  };
  // One that stops points the way it came, whatever happens to it later.
  const Point past = far_enough(-1, HUGE_VAL);
  Point step = far_enough(1, 0.4) - past;
  if (norm(step) < needed_m && !has_moved_) step = far_enough(1, HUGE_VAL) - past;
  if (norm(step) < needed_m) return std::nullopt;
  return step * (1 / norm(step));
}

Point GroundTrack::best_fitting_direction(const Camera& camera, const Box& box) const {
  std::array<Point, 12> directions;
  for (std::size_t i = 0; i < directions.size(); ++i) {
    const double angle = std::numbers::pi * static_cast<double>(i) / directions.size();
    directions[i] = {std::cos(angle), std::sin(angle)};
  }
  return std::ranges::min(directions, {}, [&](Point direction) {
    return fit_position(camera, box, shape_, direction, 0).misfit;
  });
}

void GroundTrack::measure_size(const Camera& camera) {
  const std::span<const Shape> shapes = candidate_shapes();
  const auto first =
      std::ranges::lower_bound(samples_, measured_until_s_ + size_interval_s, {}, &Sample::time_s);
  for (std::size_t index = first - samples_.begin(); index < samples_.size(); ++index) {
    const Sample& sample = samples_[index];
    if (sample.time_s < measured_until_s_ + size_interval_s) continue;
    measured_until_s_ = sample.time_s;
    const std::optional<Point> direction = travel_direction(camera, index);
    if (!sample.seen || !direction) continue;
    // Views from near by say most, and a view of a part says little.
    const double weight = size_of(sample.box) * (is_cut(sample.box, camera.picture()) ? 0.02 : 1);
    evidence_weight_ += weight;
    for (std::size_t i = 0; i < shapes.size(); ++i) {
      const ShapeFit fit = fit_size(camera, sample.box, shapes[i], *direction);
      evidence_[i].misfit += weight * std::log1p(fit.misfit / 4);
      evidence_[i].length += weight * fit.shape.length;
      evidence_[i].width += weight * fit.shape.width;
      evidence_[i].height += weight * fit.shape.height;
    }
  }
  if (evidence_weight_ == 0) return;
  const auto* best = std::ranges::min_element(evidence_.begin(), evidence_.begin() + shapes.size(),
                                              {}, &Evidence::misfit);
  shape_ = shapes[best - evidence_.begin()];
  shape_.length = best->length / evidence_weight_;
  shape_.width = best->width / evidence_weight_;
  shape_.height = best->height / evidence_weight_;
}

void GroundTrack::place(const Camera& camera, std::size_t index) {
  Sample& sample = samples_[index];
  const std::optional<Point> travelling = travel_direction(camera, index);
  if (travelling) direction_ = travelling;
  if (!direction_) direction_ = best_fitting_direction(camera, sample.box);
  has_moved_ = has_moved_ || travelling;
  const ShapeFit fit = fit_position(camera, sample.box, shape_, *direction_, heading_doubt_rad);
  sample.centre = fit.centre;
  sample.direction = fit.direction;
  sample.misfit = fit.misfit;
  sample.placed = true;
}

void GroundTrack::locate(const Camera& camera, double time_s, TrackedUser& user) {
  while (samples_.front().time_s < time_s - 2 * longest_reach_s) samples_.pop_front();
  measure_size(camera);
  // Far away a pixel is a long way, so more of them are averaged.
  const double m_per_px = camera.metres_per_pixel({user.box.centre().x, user.box.bottom});
  const double reach_s = std::min(0.5 + 2.5 * m_per_px, longest_reach_s);
  LocalFit<Point> motion(reach_s, 0.01);
  LocalFit<Point> facing(reach_s, 1);
  LocalFit<double> misfit(reach_s, 1);
  for (std::size_t i = 0; i < samples_.size() && samples_[i].time_s < time_s + reach_s; ++i) {
    const Sample& sample = samples_[i];
    if (!sample.placed) place(camera, i);
    motion.add(sample.time_s - time_s, sample.centre,
               is_cut(sample.box, camera.picture()) ? 0.3 : 1);
    facing.add(sample.time_s - time_s, sample.direction);
    misfit.add(sample.time_s - time_s,
               sample.seen ? std::min(sample.misfit, 3 * worst_misfit) : 2 * worst_misfit);
  }
  const Point velocity = norm(motion.slope()) < least_speed_mps ? Point{} : motion.slope();
  const Point direction = facing.value();
  user.ground = {motion.value(), velocity,
                 std::atan2(direction.y, direction.x) * 180 / std::numbers::pi, shape_.length,
                 shape_.width};
  user.reliable = has_moved_ && m_per_px < coarsest_m_per_px && misfit.value() < worst_misfit;
}

}  // namespace kdt::traffic
