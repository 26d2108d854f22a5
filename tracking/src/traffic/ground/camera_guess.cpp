#include "traffic/ground/camera_guess.h"

#include <numbers>

#include <opencv2/core/optim.hpp>

#include "traffic/ground/sighting.h"

namespace kdt::traffic {
namespace {

/// More add time and no accuracy.
constexpr std::size_t most_views = 600;
constexpr std::size_t most_views_of_one = 16;
/// A road user gives another view when it has moved by this share of its size, and of the picture.
constexpr double step_sizes = 0.3;
constexpr double step_widths = 0.005;

/// Traffic cameras as they are usually mounted, with the standard deviations of the Parameters.
constexpr double usual_pitch_rad = 20 * std::numbers::pi / 180;
constexpr double usual_height_m = 9;
constexpr double usual_focal_widths = 0.9;
constexpr std::array spreads{0.6, 0.7, 0.25, 0.03};

/// Of the logarithm of a box's width or height: from one road user to another, and among the views
/// of one.
constexpr double between_users = 0.12;
constexpr double within_user = 0.06;
/// The views of one road user err alike, and so do all road users if the usual shape is not the
/// local one. So they count for no more than this many.
constexpr double independent_views = 3;
constexpr double independent_users = 15;
/// Where a detector names some, those without a name are more often no vehicle.
constexpr double unnamed_weight = 0.2;
/// Tracks are placed anew for another camera, which has to be better by this.
constexpr double worthwhile_gain = 4;

/// Cauchy's, because some boxes are vans, and some are two cars or half of one.
double loss(Point error, double deviation) {
  constexpr double outlier_deviations = 2;
  const double scale = outlier_deviations * deviation;
  return outlier_deviations * outlier_deviations * std::log1p(dot(error, error) / (scale * scale));
}

/// The logarithms of a box's width and height over those of a shape that stands there.
Point size_error(const Camera& camera, const Shape& shape, const Box& box,
                 std::optional<Point> came_from) {
  constexpr Point above_horizon{2, 2};
  if (!camera.shows_ground({box.centre().x, box.bottom})) return above_horizon;
  const Point centre = camera.ground_of(box.centre(), shape.height / 2);
  const auto facing = [&](Point way) {
    const auto [left, top, right, bottom] =
        extremes_of(camera, shape, centre, way * (1 / (norm(way) + 1e-9)));
    return Point{std::log(box.width() / std::max(right.pixel - left.pixel, 0.1)),
                 std::log(box.height() / std::max(bottom.pixel - top.pixel, 0.1))};
  };
  // A walker's width is its stride.
  if (shape.walks()) return {0, facing({1, 0}).y};
  if (came_from) return facing(centre - camera.ground_of(*came_from, shape.height / 2));
  // Some heading gives any width between those from the front and from the side.
  const Point front = facing(centre);
  const Point side = facing({-centre.y, centre.x});
  return {std::clamp(0.0, std::min(front.x, side.x), std::max(front.x, side.x)),
          (front.y + side.y) / 2};
}

template <class Cost>
class Objective final : public cv::MinProblemSolver::Function {
 public:
  explicit Objective(Cost cost) : cost_(std::move(cost)) {}
  int getDims() const override { return 4; }
  double calc(const double* x) const override { return cost_({x[0], x[1], x[2], x[3]}); }

 private:
  Cost cost_;
};

}  // namespace

CameraGuess::CameraGuess(Scene scene)
    : scene_(std::move(scene)), camera_(std::make_shared<Camera>(camera_for(parameters_))) {}

Camera CameraGuess::camera_for(const Parameters& parameters) const {
  const auto [pitch, height, focal, roll_rad] = parameters;
  return {{std::min(usual_pitch_rad * std::exp(pitch), std::numbers::pi / 2),
           usual_height_m * std::exp(height),
           usual_focal_widths * scene_.width * scene_.pixel_aspect * std::exp(focal), roll_rad},
          scene_};
}

void CameraGuess::observe(const std::vector<TrackedUser>& users) {
  if (views_ >= most_views) return;
  std::erase_if(examples_, [&](const auto& entry) {
    return entry.second.views.empty() &&
           std::ranges::find(users, entry.first, &TrackedUser::id) == users.end();
  });
  for (const TrackedUser& user : users) {
    if (!user.seen || area(user.box) < 1 || !sighting_of(user, users, camera_->picture()).whole)
      continue;
    const Point centre = user.box.centre();
    Example& example = examples_.try_emplace(user.id, Example{.last_centre = centre}).first->second;
    example.named = shape_of(user.kind);
    example.confidence = user.confidence;
    std::vector<View>& views = example.views;
    views_ -= views.size();
    if (norm(centre - example.last_centre) >=
        step_sizes * size_of(user.box) + step_widths * scene_.width) {
      if (views.size() == 1 && !views.front().came_from) views.clear();
      // The most crowded go, so that the views stay spread over the whole way.
      if (views.size() == most_views_of_one) {
        const auto stride = [&](const View& view) {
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

double CameraGuess::misfit(const Camera& camera, const Example& example) {
  const Box& box = example.views.front().box;
  const Shape& shape = example.named
                           ? *example.named
                           : *shape_of(box.height() > 2 * box.width() ? "pedestrian" : "car");
  std::vector<Point> errors;
  Point mean;
  const double share = 1 / static_cast<double>(example.views.size());
  for (const View& view : example.views) {
    errors.push_back(size_error(camera, shape, view.box, view.came_from));
    mean = mean + errors.back() * share;
  }
  // A lorry's size says little, but how it changes says as much as a car's.
  double sum = loss(mean, std::max(between_users, shape.variety));
  for (const Point error : errors)
    sum += loss(error - mean, within_user) * std::min(independent_views * share, 0.5);
  return sum;
}

double CameraGuess::cost(const Parameters& parameters) const {
  const Camera camera = camera_for(parameters);
  const bool has_names =
      std::ranges::any_of(examples_, [](const auto& entry) { return entry.second.named; });
  double sum = 0;
  double users = 0;
  for (const auto& [id, example] : examples_) {
    if (example.views.empty()) continue;
    // One who was seen at one place only is less surely a road user.
    const double weight = example.confidence * (has_names && !example.named ? unnamed_weight : 1) *
                          (1 - 1 / (1.0 + static_cast<double>(example.views.size())));
    sum += weight * misfit(camera, example);
    users += weight;
  }
  sum /= std::max(users / independent_users, 1.0);
  for (std::size_t i = 0; i < parameters.size(); ++i)
    sum += std::pow(parameters[i] / spreads[i], 2);
  return sum;
}

CameraGuess::Parameters CameraGuess::search() const {
  std::vector<Parameters> starts;
  for (const double pitch : {-0.8, -0.4, 0.0, 0.4, 0.9, 1.4}) {
    for (const double height : {-0.6, -0.2, 0.2, 0.6, 1.0, 1.6, 2.2})
      starts.push_back({pitch, height, 0, 0});
  }
  const auto cost_of = [this](const Parameters& parameters) { return cost(parameters); };
  Parameters best = *std::ranges::min_element(starts, {}, cost_of);
  constexpr int most_trials = 200;
  constexpr double tolerance = 0.01;
  cv::DownhillSolver::create(
      cv::makePtr<Objective<decltype(cost_of)>>(cost_of), cv::Matx14d(0.3, 0.3, 0.4, 0.04),
      {cv::TermCriteria::MAX_ITER + cv::TermCriteria::EPS, most_trials, tolerance})
      ->minimize(cv::Mat(1, static_cast<int>(best.size()), CV_64F, best.data()));
  return best;
}

const std::shared_ptr<const Camera>& CameraGuess::camera() {
  if (views_ < std::max<std::size_t>(2 * views_used_, 2)) return camera_;
  const Parameters best = search();
  if (views_used_ == 0 || cost(best) < cost(parameters_) - worthwhile_gain) {
    parameters_ = best;
    camera_ = std::make_shared<Camera>(camera_for(best));
  }
  views_used_ = views_;
  return camera_;
}

}  // namespace kdt::traffic
