#include "traffic/stored_tracks/values.h"

#include <algorithm>

#include <fmt/core.h>

#include "traffic/stored_tracks.h"

namespace kdt::traffic::stored {
namespace {

/// For the geometry and the height: 1/4 pixel, cm, 2 cm/s and 1/4 degree.
constexpr std::array<double, height_field + 1> steps_per_unit{4,  4,  4, 4,   100, 100,
                                                              50, 50, 4, 100, 100, 100};
constexpr double confidence_steps = 100;

/// An error matters in proportion, so its scale is logarithmic: each comes back within 4.5%.
constexpr double error_steps_per_doubling = 8;
/// The step of an error of 1. Step 0 is kept for an exact value.
constexpr std::int64_t unit_error_step = 81;
constexpr std::int64_t last_error_step = 255;

template <class User>
auto linear_fields_of(User& user) {
  auto& pose = user.ground;
  return std::array{&user.box.left,    &user.box.top,  &user.box.right,  &user.box.bottom,
                    &pose.centre.x,    &pose.centre.y, &pose.velocity.x, &pose.velocity.y,
                    &pose.heading_deg, &pose.length,   &pose.width,      &user.height_m};
}

std::int64_t step_of_error(double error) {
  if (error <= 0) return 0;
  // An error that is not known must not pass for none.
  if (!std::isfinite(error)) return last_error_step;
  return std::clamp<std::int64_t>(
      std::llround(error_steps_per_doubling * std::log2(error)) + unit_error_step, 1,
      last_error_step);
}

double error_of_step(std::int64_t step) {
  static const auto errors = [] {
    std::array<double, last_error_step + 1> table{};
    for (std::int64_t i = 1; i <= last_error_step; ++i)
      table[i] = std::exp2(static_cast<double>(i - unit_error_step) / error_steps_per_doubling);
    return table;
  }();
  if (step < 0 || step > last_error_step) throw Malformed();
  return errors[step];
}

}  // namespace

Row row_of(const TrackedUser& user) {
  Row row{};
  const auto fields = linear_fields_of(user);
  for (std::size_t field = 0; field < fields.size(); ++field)
    row[field] = whole_steps(*fields[field] * steps_per_unit[field]);
  row[along_error_field] = step_of_error(user.error.along);
  row[across_error_field] = step_of_error(user.error.across);
  row[speed_error_field] = step_of_error(user.error.speed);
  row[heading_error_field] = step_of_error(user.error.heading_deg);
  row[confidence_field] = whole_steps(std::clamp(user.confidence, 0.0, 1.0) * confidence_steps);
  row[seen_field] = user.seen;
  row[reliable_field] = user.reliable;
  return row;
}

TrackedUser user_of(const Row& row) {
  TrackedUser user{.seen = row[seen_field] != 0, .reliable = row[reliable_field] != 0};
  const auto fields = linear_fields_of(user);
  for (std::size_t field = 0; field < fields.size(); ++field)
    *fields[field] = static_cast<double>(row[field]) / steps_per_unit[field];
  user.error = {error_of_step(row[along_error_field]), error_of_step(row[across_error_field]),
                error_of_step(row[speed_error_field]), error_of_step(row[heading_error_field])};
  user.confidence = static_cast<double>(row[confidence_field]) / confidence_steps;
  if (std::min({user.ground.length, user.ground.width, user.height_m}) < 0) throw Malformed();
  if (user.confidence < 0 || user.confidence > 1) throw Malformed();
  return user;
}

std::shared_ptr<const Camera> camera_from(const CameraColumns& columns, const Scene& scene) {
  const Lens lens(scene.calibration ? scene.calibration->distortion : 0, scene.width, scene.height);
  return std::make_shared<Camera>(columns, lens, scene.width, scene.height);
}

void set_footprint(TrackedUser& user, const Scene& scene, const Camera& camera) {
  user.footprint = scene.calibration ? user.ground : in_pixels(user.ground, camera);
}

Error damage_error(const std::string& name) {
  return Error{fmt::format(
      "{}: the stored tracks are damaged; kdt overlay --analyse-again makes new ones", name)};
}

Error version_error(const std::string& name, int version) {
  return Error{fmt::format(
      "{}: its tracks are of version {}, and this program reads versions 1 to {}; use a newer kdt, "
      "or kdt overlay --analyse-again",
      name, version, stored_tracks_version)};
}

}  // namespace kdt::traffic::stored
