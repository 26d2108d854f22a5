#include "traffic/ground/camera_guess.h"

#include <opencv2/core/optim.hpp>

namespace kdt::traffic {
namespace {

/// More add time and no accuracy.
constexpr std::size_t most_views = 600;
/// The standard deviations of the MountParameters.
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
    : scene_(std::move(scene)),
      examples_(picture_box(scene_), most_views),
      camera_(std::make_shared<Camera>(mount_of(parameters_, scene_), scene_)) {}

double CameraGuess::misfit(const Camera& camera, const SizeExample& example) {
  const Shape& shape = example.shape();
  std::vector<Point> errors;
  Point mean;
  const double share = 1 / static_cast<double>(example.views.size());
  for (const SizeView& view : example.views) {
    errors.push_back(size_error(camera, shape, view));
    mean = mean + errors.back() * share;
  }
  // A lorry's size says little, but how it changes says as much as a car's.
  double sum = size_loss(mean, std::max(between_users, shape.variety));
  for (const Point error : errors)
    sum += size_loss(error - mean, within_user) * std::min(independent_views * share, 0.5);
  return sum;
}

double CameraGuess::cost(const MountParameters& parameters) const {
  const Camera camera(mount_of(parameters, scene_), scene_);
  const bool has_names =
      std::ranges::any_of(examples_.all(), [](const auto& entry) { return entry.second.named; });
  double sum = 0;
  double users = 0;
  for (const auto& [id, example] : examples_.all()) {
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

MountParameters CameraGuess::search() const {
  const std::vector<MountParameters> starts = starting_mounts();
  const auto cost_of = [this](const MountParameters& parameters) { return cost(parameters); };
  MountParameters best = *std::ranges::min_element(starts, {}, cost_of);
  constexpr int most_trials = 200;
  constexpr double tolerance = 0.01;
  cv::DownhillSolver::create(
      cv::makePtr<Objective<decltype(cost_of)>>(cost_of), cv::Matx14d(0.3, 0.3, 0.4, 0.04),
      {cv::TermCriteria::MAX_ITER + cv::TermCriteria::EPS, most_trials, tolerance})
      ->minimize(cv::Mat(1, static_cast<int>(best.size()), CV_64F, best.data()));
  return best;
}

const std::shared_ptr<const Camera>& CameraGuess::camera() {
  if (examples_.views() < std::max<std::size_t>(2 * views_used_, 2)) return camera_;
  const MountParameters best = search();
  if (views_used_ == 0 || cost(best) < cost(parameters_) - worthwhile_gain) {
    parameters_ = best;
    camera_ = std::make_shared<Camera>(mount_of(best, scene_), scene_);
  }
  views_used_ = examples_.views();
  return camera_;
}

}  // namespace kdt::traffic
