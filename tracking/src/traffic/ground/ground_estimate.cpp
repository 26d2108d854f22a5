/// Takes the locator's guess of a camera further: with many more cars, with their usual shape and
/// the boxes' margin left open, with what the user knows, and with the error that remains.

#include "kdt/ground_estimate.h"

#include <atomic>

#include <Eigen/Cholesky>
#include <Eigen/LU>
#include <fmt/core.h>

#include "conflicts/footprint.h"
#include "site/limits.h"
#include "traffic/ground/size_examples.h"

namespace kdt {
namespace {

using namespace traffic;

/// About 300 road users. The error is then that of the cars' usual size alone.
constexpr std::size_t most_views = 4000;
/// A vehicle counts if it was seen at so many places along its way, and is likely to be real.
constexpr std::size_t fewest_views = 3;
constexpr double least_confidence = 0.5;
/// Fewer may well be all vans, or all small cars.
constexpr std::size_t fewest_vehicles = 10;

/// The unknowns are the mount's four, the logarithms of the usual car's length, width and height,
/// and the boxes' margin in pixels. These are their standard deviations before any car is seen.
constexpr std::array spreads{0.6, 0.7, 0.5, 0.03, 0.05, 0.03, 0.05, 1.0};
using Unknowns = Eigen::Vector<double, spreads.size()>;
using Covariance = Eigen::Matrix<double, spreads.size(), spreads.size()>;
constexpr std::size_t first_of_shape = 4;
constexpr std::size_t margin = 7;
/// Of the focal length's logarithm: a wide lens, a normal one and a long one.
constexpr std::array starting_focals{-0.4, 0.1, 0.6};
constexpr std::size_t refined_starts = 3;

/// Of the logarithm of a box's width or height: from one car to another, and among the views of
/// one, which also have an error in pixels.
constexpr double between_cars = 0.06;
constexpr double within_car = 0.03;
constexpr double side_error_px = 1;
/// The views of one car err alike, and so do all cars, so they count for no more than this many.
constexpr double independent_views = 3;
constexpr double independent_cars = 40;
/// The median error of size where boxes are clean. With more, the result is that much less sure.
constexpr double clean_size_error = 0.06;

/// Of a measured height or length, as a share, and of a click.
constexpr double measure_error = 0.01;
constexpr double click_error_px = 1.5;
/// What the user knows contradicts the traffic if it costs this much more: five deviations.
constexpr double contradicting_cost = 25;

/// What the fit cannot see, as a share of distances: the lens's distortion and the road's slope,
/// and if nothing was measured, how the country's cars differ from the usual ones.
constexpr double unseen_error = 0.025;
constexpr double fleet_error = 0.03;
/// The stated error is this many standard deviations, and is of no use above the largest.
constexpr double stated_deviations = 2;
constexpr double largest_error = 0.2;
/// It is that of the distances between so many places, where the larger boxes were seen.
constexpr std::size_t judged_places = 20;
constexpr double judged_share = 0.8;

/// Of the unknowns, in their standard deviations.
constexpr double slope_step = 1e-4;
constexpr int most_rounds = 40;
constexpr double least_gain = 0.01;

Eigen::VectorXd column_of(const std::vector<double>& values) {
  return Eigen::Map<const Eigen::VectorXd>(values.data(), std::ssize(values));
}

Eigen::MatrixXd slopes_of(const auto& function, const Unknowns& at) {
  const Eigen::VectorXd here = function(at);
  Eigen::MatrixXd slopes(here.size(), at.size());
  for (Eigen::Index i = 0; i < at.size(); ++i)
    slopes.col(i) = (function(at + slope_step * Unknowns::Unit(i)) - here) / slope_step;
  return slopes;
}

/// The cars and what else is known, as residuals of the unknowns, which count in their spreads.
class Evidence {
 public:
  Evidence(Scene scene, const std::vector<const SizeExample*>& cars, std::optional<double> height_m)
      : scene_(std::move(scene)), cars_(cars), height_m_(height_m) {}

  Camera::Mount mount(const Unknowns& unknowns) const {
    return mount_of(
        {value(unknowns, 0), value(unknowns, 1), value(unknowns, 2), value(unknowns, 3)}, scene_);
  }
  Camera camera(const Unknowns& unknowns) const { return {mount(unknowns), scene_}; }

  Eigen::VectorXd operator()(const Unknowns& unknowns) const {
    std::vector<double> residuals(unknowns.begin(), unknowns.end());
    const double weight = std::min(1.0, independent_cars / static_cast<double>(cars_.size()));
    const Camera seen_by = camera(unknowns);
    for (const SizeExample* car : cars_)
      add_car(*car, errors_of(*car, seen_by, unknowns), weight, residuals);
    if (height_m_)
      residuals.push_back(std::log(mount(unknowns).height_m / *height_m_) / measure_error);
    for (const auto& [from, to, length_m] : scene_.known_lengths) {
      const double found_m = norm(seen_by.ground_of(to) - seen_by.ground_of(from));
      residuals.push_back(std::log((found_m + 1e-9) / length_m) /
                          std::hypot(measure_error, click_error_px / norm(to - from)));
    }
    return column_of(residuals);
  }

  double cost(const Unknowns& unknowns) const { return (*this)(unknowns).squaredNorm(); }

  double median_size_error(const Unknowns& unknowns) const {
    const Camera seen_by = camera(unknowns);
    std::vector<double> sizes;
    for (const SizeExample* car : cars_)
      for (const auto [x, y] : errors_of(*car, seen_by, unknowns))
        sizes.insert(sizes.end(), {std::abs(x), std::abs(y)});
    return median(sizes);
  }

 private:
  static double value(const Unknowns& unknowns, std::size_t i) {
    return unknowns[static_cast<Eigen::Index>(i)] * spreads.at(i);
  }

  static std::vector<Point> errors_of(const SizeExample& car, const Camera& seen_by,
                                      const Unknowns& unknowns) {
    Shape shape = car.shape();
    for (std::size_t i = first_of_shape;
         double* size : {&shape.length, &shape.width, &shape.height})
      *size *= std::exp(value(unknowns, i++));
    std::vector<Point> errors;
    errors.reserve(car.views.size());
    for (const SizeView& view : car.views)
      errors.push_back(size_error(seen_by, shape, view, value(unknowns, margin)));
    return errors;
  }

  /// A van's size says little, but how it changes along its way says as much as a car's.
  static void add_car(const SizeExample& car, const std::vector<Point>& errors, double weight,
                      std::vector<double>& residuals) {
    const auto add = [&](Point error, double deviation, double share) {
      const double factor =
          std::sqrt(weight * share * size_loss(error, deviation)) / (norm(error) + 1e-12);
      residuals.insert(residuals.end(), {error.x * factor, error.y * factor});
    };
    const auto deviation_of = [&](std::size_t view) {
      return std::hypot(within_car, side_error_px / size_of(car.views[view].box));
    };
    Point sum;
    double weights = 0;
    for (std::size_t view = 0; view < errors.size(); ++view) {
      sum = sum + errors[view] * std::pow(deviation_of(view), -2);
      weights += std::pow(deviation_of(view), -2);
    }
    const Point mean = sum * (1 / weights);
    add(mean, between_cars, 1);
    const double share = std::min(independent_views / static_cast<double>(errors.size()), 0.5);
    for (std::size_t view = 0; view < errors.size(); ++view)
      add(errors[view] - mean, deviation_of(view), share);
  }

  Scene scene_;
  const std::vector<const SizeExample*>& cars_;
  std::optional<double> height_m_;
};

/// Gauss-Newton, with steps that are halved until they gain.
Unknowns refined(const Evidence& evidence, Unknowns unknowns) {
  for (int round = 0; round < most_rounds; ++round) {
    const Eigen::VectorXd residuals = evidence(unknowns);
    const Eigen::MatrixXd slopes = slopes_of(evidence, unknowns);
    const Covariance normal = slopes.transpose() * slopes;
    Unknowns step = normal.ldlt().solve(-slopes.transpose() * residuals);
    const auto gain = [&] { return residuals.squaredNorm() - evidence.cost(unknowns + step); };
    while (step.norm() > slope_step && gain() <= 0) step /= 2;
    if (const double gained = gain(); std::isnan(gained) || gained < least_gain) break;
    unknowns += step;
  }
  return unknowns;
}

Unknowns best_fit(const Evidence& evidence) {
  std::multimap<double, Unknowns> starts;
  for (const MountParameters& mount : starting_mounts()) {
    for (const double focal : starting_focals) {
      Unknowns start = Unknowns::Zero();
      start.head<3>() << mount[0] / spreads[0], mount[1] / spreads[1], focal / spreads[2];
      starts.emplace(evidence.cost(start), start);
    }
  }
  std::multimap<double, Unknowns> ends;
  for (auto start = starts.begin(); ends.size() < refined_starts; ++start) {
    const Unknowns end = refined(evidence, start->second);
    ends.emplace(evidence.cost(end), end);
  }
  return ends.begin()->second;
}

/// Pixels of the road, spread over where cars were seen well.
std::vector<Point> places_of(const std::vector<const SizeExample*>& cars) {
  std::vector<Box> boxes;
  for (const SizeExample* car : cars)
    for (const SizeView& view : car->views) boxes.push_back(view.box);
  std::ranges::sort(boxes, std::greater(), area);
  const auto stride =
      static_cast<std::size_t>(judged_share * static_cast<double>(boxes.size())) / judged_places;
  std::vector<Point> places;
  places.reserve(judged_places);
  for (std::size_t i = 0; i < judged_places; ++i)
    places.push_back({boxes[i * stride].centre().x, boxes[i * stride].bottom});
  return places;
}

/// The root mean square, over pairs of places, of the standard deviation of their distance's
/// logarithm.
double distance_error(const Evidence& evidence, const Unknowns& unknowns,
                      const std::vector<Point>& places) {
  const auto distances = [&](const Unknowns& at) {
    const Camera camera = evidence.camera(at);
    std::vector<double> logs;
    for (std::size_t i = 0; i < places.size(); ++i)
      for (std::size_t j = 0; j < i; ++j)
        logs.push_back(
            std::log(norm(camera.ground_of(places[i]) - camera.ground_of(places[j])) + 1e-9));
    return column_of(logs);
  };
  const Eigen::MatrixXd slopes = slopes_of(evidence, unknowns);
  const Covariance covariance =
      Covariance(slopes.transpose() * slopes).ldlt().solve(Covariance::Identity());
  const Eigen::MatrixXd effects = slopes_of(distances, unknowns);
  return std::sqrt((effects * covariance).cwiseProduct(effects).sum() /
                   static_cast<double>(effects.rows()));
}

Calibration calibration_of(const Camera& camera) {
  using Rows = Eigen::Matrix<double, 3, 3, Eigen::RowMajor>;
  const auto& [east, north, up, origin] = camera.columns();
  const Point centre = camera.picture().centre();
  const Rows from_centre{{1, 0, centre.x}, {0, 1, centre.y}, {0, 0, 1}};
  const Rows seen{{east[0], north[0], origin[0]},
                  {east[1], north[1], origin[1]},
                  {east[2], north[2], origin[2]}};
  Calibration calibration;
  Eigen::Map<Rows>(calibration.ground_from_image.data()) = (from_centre * seen).inverse();
  return calibration;
}

}  // namespace

struct GroundEstimator::State {
  std::vector<const SizeExample*> cars() const {
    std::vector<const SizeExample*> found;
    for (const auto& [id, example] : examples.all()) {
      if (example.views.size() >= fewest_views && example.confidence >= least_confidence &&
          example.shape().kind == "car")
        found.push_back(&example);
    }
    return found;
  }

  /// The fit of the traffic alone, moved to what the user knows.
  Unknowns fit(const Evidence& evidence, const std::vector<const SizeExample*>& cars) const {
    if (!is_measured()) return best_fit(evidence);
    Scene bare = scene;
    bare.known_lengths.clear();
    const Evidence traffic(bare, cars, std::nullopt);
    const Unknowns alone = best_fit(traffic);
    const Unknowns both = std::ranges::min({refined(evidence, alone), best_fit(evidence)}, {},
                                           [&](const Unknowns& one) { return evidence.cost(one); });
    if (evidence.cost(both) - traffic.cost(alone) <= contradicting_cost) return both;
    std::string found = fmt::format("the camera {:.1f} m up", traffic.mount(alone).height_m);
    for (const Camera camera = traffic.camera(alone);
         const auto& [from, to, length_m] : scene.known_lengths)
      found += fmt::format(", and {:.1f} m for the length of {:g} m",
                           norm(camera.ground_of(to) - camera.ground_of(from)), length_m);
    throw Error(fmt::format(
        "what was measured does not fit the traffic, which gives {}; check that it is in metres, "
        "and from the road's surface",
        found));
  }

  bool is_measured() const { return options.camera_height_m || !scene.known_lengths.empty(); }

  Scene scene;
  GroundEstimateOptions options;
  SizeExamples examples;
  std::atomic<bool> is_full = false;
};

GroundEstimator::GroundEstimator(const Scene& scene, const GroundEstimateOptions& options)
    : state_(new State{scene, options, {picture_box(scene), most_views}}) {
  constexpr double lowest_m = 2;
  constexpr double highest_m = 1000;
  if (!is_within(options.camera_height_m.value_or(lowest_m), lowest_m, highest_m))
    throw UsageError(
        fmt::format("the camera's height must be from {} to {} m", lowest_m, highest_m));
}

GroundEstimator::~GroundEstimator() = default;

void GroundEstimator::push(TrafficFrame item) {
  if (item.view == 0 && !item.repeated) state_->examples.observe(item.users);
  state_->is_full = state_->examples.is_full();
}

bool GroundEstimator::has_enough() const { return state_->is_full; }

GroundEstimate GroundEstimator::estimate() const {
  const std::vector<const SizeExample*> cars = state_->cars();
  if (cars.size() < fewest_vehicles) {
    throw Error(fmt::format(
        "only {} cars were seen whole and on the move, and the estimate needs {}; give it a longer "
        "stretch of flowing traffic by daylight, or a model, or else click four known points",
        cars.size(), fewest_vehicles));
  }
  const Evidence evidence(state_->scene, cars, state_->options.camera_height_m);
  const Unknowns unknowns = state_->fit(evidence, cars);
  const double roughness = std::max(1.0, evidence.median_size_error(unknowns) / clean_size_error);
  const double error = stated_deviations *
                       std::hypot(roughness * distance_error(evidence, unknowns, places_of(cars)),
                                  unseen_error, state_->is_measured() ? 0 : fleet_error);
  if (std::isnan(error) || error > largest_error) {
    throw Error(fmt::format(
        "the traffic does not determine the ground: from {} cars, distances could be off by "
        "{:.0f}%{}. More traffic in more directions would help, as would the camera's height and a "
        "known length along the road; or else click four known points",
        cars.size(), 100 * error,
        roughness > 1.5 ? ", and their boxes are too unlike cars, which a model may mend" : ""));
  }
  const Camera::Mount mount = evidence.mount(unknowns);
  const double half_width_px = state_->scene.width * state_->scene.pixel_aspect / 2;
  GroundEstimate estimate{calibration_of(evidence.camera(unknowns)), mount.height_m,
                          mount.pitch_rad / radians_per_degree,
                          2 * std::atan(half_width_px / mount.focal_px) / radians_per_degree,
                          static_cast<int>(cars.size())};
  estimate.calibration.scale_error = std::ceil(100 * error) / 100;
  return estimate;
}

}  // namespace kdt
