#include "traffic/ground/size_examples.h"

#include <numbers>
#include <utility>

#include "traffic/ground/sighting.h"

namespace kdt::traffic {
namespace {

constexpr std::size_t most_views_of_one = 16;
/// A road user gives another view when it has moved by this share of its size, and of the picture.
constexpr double step_sizes = 0.3;
constexpr double step_widths = 0.005;

/// Traffic cameras as they are usually mounted.
constexpr double usual_pitch_rad = 20 * std::numbers::pi / 180;
constexpr double usual_height_m = 9;
constexpr double usual_focal_widths = 0.9;

}  // namespace

const Shape& SizeExample::shape() const {
  const Box& box = views.front().box;
  return named ? *named : *shape_of(box.height() > 2 * box.width() ? "pedestrian" : "car");
}

void SizeExamples::observe(const std::vector<TrackedUser>& users) {
  if (is_full()) return;
  std::erase_if(examples_, [&](const auto& entry) {
    return entry.second.views.empty() &&
           std::ranges::find(users, entry.first, &TrackedUser::id) == users.end();
  });
  for (const TrackedUser& user : users) {
    if (!user.seen || area(user.box) < 1 || !sighting_of(user, users, picture_).whole) continue;
    const Point centre = user.box.centre();
    SizeExample& example =
        examples_.try_emplace(user.id, SizeExample{.last_centre = centre}).first->second;
    example.named = shape_of(user.kind);
    example.confidence = user.confidence;
    std::vector<SizeView>& views = example.views;
    views_ -= views.size();
    if (norm(centre - example.last_centre) >=
        step_sizes * size_of(user.box) + step_widths * picture_.width()) {
      if (views.size() == 1 && !views.front().came_from) views.clear();
      // The most crowded go, so that the views stay spread over the whole way.
      if (views.size() == most_views_of_one) {
        const auto stride = [&](const SizeView& view) {
          return norm((&view + 1)->box.centre() - (&view - 1)->box.centre()) / size_of(view.box);
        };
        views.erase(std::ranges::min_element(views.begin() + 1, views.end() - 1, {}, stride));
      }
      views.push_back({user.box, std::exchange(example.last_centre, centre)});
    } else if (views.empty() && example.named) {
      views.push_back({user.box, std::nullopt});
    }
    views_ += views.size();
  }
}

Camera::Mount mount_of(const MountParameters& parameters, const Scene& scene) {
  const auto [pitch, height, focal, roll_rad] = parameters;
  return {std::min(usual_pitch_rad * std::exp(pitch), std::numbers::pi / 2),
          usual_height_m * std::exp(height),
          usual_focal_widths * scene.width * scene.pixel_aspect * std::exp(focal), roll_rad};
}

std::vector<MountParameters> starting_mounts() {
  std::vector<MountParameters> starts;
  for (const double pitch : {-0.8, -0.4, 0.0, 0.4, 0.9, 1.4}) {
    for (const double height : {-0.6, -0.2, 0.2, 0.6, 1.0, 1.6, 2.2})
      starts.push_back({pitch, height, 0, 0});
  }
  return starts;
}

Point size_error(const Camera& camera, const Shape& shape, const SizeView& view, double margin_px) {
  const Box& box = view.box;
  constexpr Point above_horizon{2, 2};
  if (!camera.shows_ground({box.centre().x, box.bottom})) return above_horizon;
  const Point centre = camera.ground_of(box.centre(), shape.height / 2);
  const auto facing = [&](Point way) {
    const auto [left, top, right, bottom] =
        extremes_of(camera, shape, centre, way * (1 / (norm(way) + 1e-9)));
    return Point{std::log(box.width() / std::max(right.pixel - left.pixel + 2 * margin_px, 0.1)),
                 std::log(box.height() / std::max(bottom.pixel - top.pixel + 2 * margin_px, 0.1))};
  };
  // A walker's width is its stride.
  if (shape.walks()) return {0, facing({1, 0}).y};
  if (view.came_from) return facing(centre - camera.ground_of(*view.came_from, shape.height / 2));
  // Some heading gives any width between those from the front and from the side.
  const Point front = facing(centre);
  const Point side = facing({-centre.y, centre.x});
  return {std::clamp(0.0, std::min(front.x, side.x), std::max(front.x, side.x)),
          (front.y + side.y) / 2};
}

double size_loss(Point error, double deviation) {
  constexpr double outlier_deviations = 2;
  const double scale = outlier_deviations * deviation;
  return outlier_deviations * outlier_deviations * std::log1p(dot(error, error) / (scale * scale));
}

}  // namespace kdt::traffic
