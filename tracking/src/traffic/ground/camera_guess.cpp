#include "traffic/ground/camera_guess.h"

#include <numbers>

namespace kdt::traffic {
namespace {

constexpr std::size_t most_examples = 512;
constexpr double degree = std::numbers::pi / 180;
constexpr double usual_pitch_deg = 25;
constexpr double usual_focal = 1.1;

}  // namespace

CameraGuess::CameraGuess(const Scene& scene)
    : width_(scene.width),
      height_(scene.height),
      camera_(std::make_shared<Camera>(Camera::looking_down(
          usual_pitch_deg * degree, 9, usual_focal * width_, width_, height_))) {}

void CameraGuess::observe(const std::vector<TrackedUser>& users) {
  if (examples_.size() >= most_examples) return;
  std::map<int, Point> centres;
  for (const TrackedUser& user : users) {
    if (is_cut(user.box, camera_->picture())) continue;
    const auto last = last_centres_.find(user.id);
    Point& centre = centres[user.id] =
        last == last_centres_.end() ? user.box.centre() : last->second;
    if (!user.seen || norm(user.box.centre() - centre) < 0.25 * size_of(user.box) + 0.005 * width_)
      continue;
    const Shape* shape = shape_of(user.kind);
    if (!shape) shape = shape_of(user.box.height() > 2 * user.box.width() ? "pedestrian" : "car");
    if (shape->variety < 0.2) examples_.push_back({user.box, centre, shape});
    centre = user.box.centre();
  }
  last_centres_ = std::move(centres);
}

std::vector<Point> CameraGuess::size_errors(const Camera& camera) const {
  std::vector<Point> errors;
  for (const auto& [box, came_from, shape] : examples_) {
    if (!camera.shows_ground(box.centre())) {
      errors.push_back({1, 1});
      continue;
    }
    const Point centre = camera.ground_of(box.centre(), shape->height / 2);
    const Point step = centre - camera.ground_of(came_from, shape->height / 2);
    const Box expected = outline_of(camera, *shape, centre, step * (1 / (norm(step) + 1e-9)));
    errors.push_back({std::log(box.width() / std::max(expected.width(), 0.1)),
                      std::log(box.height() / std::max(expected.height(), 0.1))});
  }
  return errors;
}

double CameraGuess::misfit(const Camera& camera) const {
  // Capped, because some boxes are buses, and some are two cars or half of one.
  double sum = 0;
  for (const Point error : size_errors(camera)) sum += std::min(norm(error), 0.5);
  return sum / static_cast<double>(examples_.size());
}

Camera CameraGuess::at_best_height(double pitch_rad, double focal_px) const {
  double height_m = 10;
  for (int round = 0; round < 3; ++round) {
    std::vector<double> excess;
    for (const Point error :
         size_errors(Camera::looking_down(pitch_rad, height_m, focal_px, width_, height_))) {
      excess.push_back((error.x + error.y) / 2);
    }
    height_m = std::clamp(height_m / std::exp(median(excess)), 3.0, 300.0);
  }
  return Camera::looking_down(pitch_rad, height_m, focal_px, width_, height_);
}

const std::shared_ptr<const Camera>& CameraGuess::camera() {
  if (examples_.size() < std::max<std::size_t>(2 * examples_used_, 2)) return camera_;
  double least = examples_used_ == 0 ? 1e9 : 0.8 * misfit(*camera_);
  examples_used_ = examples_.size();
  for (const double focal : {0.75, usual_focal, 1.6, 2.5}) {
    for (int step = 0; step <= 24; ++step) {
      const double pitch_deg = 6 * std::pow(15.0, step / 24.0);
      const Camera camera = at_best_height(pitch_deg * degree, focal * width_);
      const double oddness = std::pow(std::log(pitch_deg / usual_pitch_deg), 2) +
                             std::pow(std::log(focal / usual_focal), 2);
      const double cost =
          misfit(camera) + 0.2 * oddness / static_cast<double>(examples_.size() + 4);
      if (cost >= least) continue;
      least = cost;
      camera_ = std::make_shared<Camera>(camera);
    }
  }
  return camera_;
}

}  // namespace kdt::traffic
