// tools/pages/calibrate-fit.js makes the same fit in the browser, and a test holds the two equal.

#include <numeric>

#include <Eigen/Cholesky>
#include <fmt/core.h>

#include "traffic/boxes.h"
#include "traffic/ground/homography.h"
#include "traffic/ground/lens.h"

namespace kdt {
namespace {

using traffic::ground_of;
using traffic::Lens;
using traffic::norm;

/// How well a point is usually placed on a map, and clicked in a picture 1,000 pixels wide.
constexpr double survey_error_m = 0.15;
constexpr double click_error_px = 1.5;
constexpr std::size_t fewest_for_outlier = 6;
constexpr std::size_t fewest_for_distortion = 7;
/// In degrees this is 5 km, and in metres no road is so small.
constexpr double widest_survey_deg = 0.05;

/// Centres points and scales them to about 1, which keeps the equations well conditioned.
struct Normaliser {
  explicit Normaliser(const std::vector<Point>& points) {
    const double share = 1 / static_cast<double>(points.size());
    for (const Point point : points) centre = centre + point * share;
    for (const Point point : points) spread += norm(point - centre) * share;
  }
  Point operator()(Point point) const { return (point - centre) * (1 / spread); }

  Point centre;
  double spread = 0;
};

bool are_on_a_line(const std::vector<Point>& points) {
  const Normaliser normalised(points);
  double xx = 0;
  double xy = 0;
  double yy = 0;
  for (const Point point : points) {
    const auto [x, y] = point - normalised.centre;
    xx += x * x;
    xy += x * y;
    yy += y * y;
  }
  constexpr double thinnest = 0.015;
  return xx * yy - xy * xy <= thinnest * thinnest * (xx + yy) * (xx + yy);
}

/// A plane needs four points of which no three are on a line.
bool define_a_plane(const std::vector<SurveyPoint>& points, Point SurveyPoint::* side) {
  return std::ranges::none_of(points, [&](const SurveyPoint& left_out) {
    std::vector<Point> rest;
    for (const SurveyPoint& point : points) {
      if (point.*side != left_out.*side) rest.push_back(point.*side);
    }
    return rest.size() < 3 || are_on_a_line(rest);
  });
}

bool define_a_plane(const std::vector<SurveyPoint>& points) {
  return define_a_plane(points, &SurveyPoint::pixel) &&
         define_a_plane(points, &SurveyPoint::ground);
}

struct Candidate {
  Calibration calibration;
  /// The sum of the squared residuals, each in units of its expected error.
  double misfit = std::numeric_limits<double>::infinity();
  int freedom = 0;

  double variance() const { return misfit / std::max(freedom, 1); }
};

class PlaneFitter {
 public:
  explicit PlaneFitter(const Scene& scene) : width_(scene.width), height_(scene.height) {}

  /// Uses a term of distortion only if it explains clearly more than chance would.
  Candidate fit(const std::vector<SurveyPoint>& points) const {
    const Candidate plain = fit(points, 0);
    if (points.size() < fewest_for_distortion) return plain;
    Candidate bent = plain;
    for (const double step : {0.05, 0.005, 0.0005}) {
      const double around = bent.calibration.distortion;
      for (int offset = -10; offset <= 10; ++offset) {
        const Candidate other = fit(points, std::clamp(around + offset * step, -0.55, 0.2));
        if (other.misfit < bent.misfit) bent = other;
      }
    }
    --bent.freedom;
    return plain.misfit - bent.misfit > 7 * std::max(bent.variance(), 0.05) ? bent : plain;
  }

  double residual_m(const Calibration& calibration, const SurveyPoint& point) const {
    return norm(ground_of(calibration, ideal(calibration, point.pixel)) - point.ground);
  }

  /// A click's error grows with distance, and a survey's does not.
  double expected_error_m(const Calibration& calibration, Point pixel) const {
    const Point here = ideal(calibration, pixel);
    const Point slip = Point{0.7, 0.7} * (click_error_px * width_ / 1000);
    return std::hypot(survey_error_m,
                      norm(ground_of(calibration, here + slip) - ground_of(calibration, here)));
  }

 private:
  Point ideal(const Calibration& calibration, Point pixel) const {
    return Lens(calibration.distortion, width_, height_).undistorted(pixel);
  }

  /// The direct linear solution, reweighted until it minimises errors on the ground.
  Candidate fit(const std::vector<SurveyPoint>& points, double distortion) const {
    Candidate result{.calibration = {.distortion = distortion},
                     .freedom = 2 * static_cast<int>(points.size()) - 8};
    std::vector<Point> pixels;
    std::vector<Point> grounds;
    for (const SurveyPoint& point : points) {
      pixels.push_back(ideal(result.calibration, point.pixel));
      grounds.push_back(point.ground);
    }
    std::vector<double> weights(points.size(), 1);
    for (int round = 0; round < 4; ++round) {
      result.calibration.ground_from_image = solve(pixels, grounds, weights);
      for (std::size_t i = 0; i < points.size(); ++i) {
        const double nearness = traffic::nearness_of(result.calibration, pixels[i]);
        if (std::isnan(nearness) || nearness <= 0) return result;
        weights[i] = 1 / (nearness * expected_error_m(result.calibration, points[i].pixel));
      }
    }
    result.misfit = 0;
    for (const SurveyPoint& point : points) {
      result.misfit += std::pow(
          residual_m(result.calibration, point) / expected_error_m(result.calibration, point.pixel),
          2);
    }
    return result;
  }

  static std::array<double, 9> solve(const std::vector<Point>& pixels,
                                     const std::vector<Point>& grounds,
                                     const std::vector<double>& weights) {
    using Vector = Eigen::Matrix<double, 8, 1>;
    const Normaliser from(pixels);
    const Normaliser to(grounds);
    Eigen::Matrix<double, 8, 8> normal = Eigen::Matrix<double, 8, 8>::Zero();
    Vector target = Vector::Zero();
    for (std::size_t i = 0; i < pixels.size(); ++i) {
      const auto [u, v] = from(pixels[i]);
      const auto [x, y] = to(grounds[i]);
      const Vector east{{u, v, 1, 0, 0, 0, -x * u, -x * v}};
      const Vector north{{0, 0, 0, u, v, 1, -y * u, -y * v}};
      normal += weights[i] * weights[i] * (east * east.transpose() + north * north.transpose());
      target += weights[i] * weights[i] * (east * x + north * y);
    }
    const Vector h = normal.ldlt().solve(target);
    const Eigen::Matrix3d fitted{{h[0], h[1], h[2]}, {h[3], h[4], h[5]}, {h[6], h[7], 1}};
    const Eigen::Matrix3d before{
        {1, 0, -from.centre.x}, {0, 1, -from.centre.y}, {0, 0, from.spread}};
    const Eigen::Matrix3d after{
        {to.spread, 0, to.centre.x}, {0, to.spread, to.centre.y}, {0, 0, 1}};
    std::array<double, 9> rows{};
    Eigen::Map<Eigen::Matrix<double, 3, 3, Eigen::RowMajor>>(rows.data()) =
        after * fitted * before / from.spread;
    return rows;
  }

  int width_;
  int height_;
};

void check_units(const std::vector<SurveyPoint>& points) {
  if (std::ranges::all_of(points, [](const SurveyPoint& point) {
        return std::max(std::abs(point.pixel.x), std::abs(point.pixel.y)) <= 1;
      })) {
    throw Error("the points' pixels are all within 1 of the corner; give pixels, not fractions");
  }
  double reach = 0;
  for (const SurveyPoint& point : points)
    reach = std::max(reach, norm(point.ground - points.front().ground));
  if (reach > 0 && reach < widest_survey_deg) {
    throw Error(
        "the points are all within 5 cm of each other; degrees must be given as latitude and "
        "longitude, not as metres");
  }
}

void check_points(const Scene& scene) {
  if (scene.points.size() < 4) {
    throw Error(
        fmt::format("calibration needs at least 4 points, and there are {}", scene.points.size()));
  }
  for (std::size_t i = 0; i < scene.points.size(); ++i) {
    const Point pixel = scene.points[i].pixel;
    if (!traffic::contains(traffic::grown(traffic::picture_box(scene), 0.1 * scene.width), pixel)) {
      throw Error(
          fmt::format("point {} is at pixel ({:g}, {:g}), outside the picture of {}x{}; were the "
                      "points taken at "
                      "another resolution?",
                      i + 1, pixel.x, pixel.y, scene.width, scene.height));
    }
  }
  check_units(scene.points);
  if (!define_a_plane(scene.points)) {
    throw Error(
        "the points are collinear, or all but one are; spread them over the road so that "
        "there are four with no three on a line");
  }
}

}  // namespace

CalibrationFit calibrate(const Scene& scene) {
  check_points(scene);
  const PlaneFitter fitter(scene);
  const Candidate all = fitter.fit(scene.points);
  Candidate best = all;
  CalibrationFit fit;
  for (std::size_t i = 0; scene.points.size() >= fewest_for_outlier && i < scene.points.size();
       ++i) {
    std::vector<SurveyPoint> others = scene.points;
    others.erase(others.begin() + static_cast<std::ptrdiff_t>(i));
    if (!define_a_plane(others)) continue;
    const Candidate without = fitter.fit(others);
    // One point of many always fits worst, so the gain has to be far beyond the others' scatter.
    if (without.misfit < best.misfit &&
        all.misfit - without.misfit > 25 * std::max(without.variance(), 0.5)) {
      best = without;
      fit.outlier = i;
    }
  }
  if (!std::isfinite(best.misfit)) {
    throw Error(
        "no camera could see the points in that arrangement; check that each pixel is "
        "paired with its own position on the ground");
  }
  fit.calibration = best.calibration;
  for (const SurveyPoint& point : scene.points) {
    fit.residuals_m.push_back(fitter.residual_m(fit.calibration, point));
  }
  return fit;
}

}  // namespace kdt
