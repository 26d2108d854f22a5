#include "traffic/ground/solid_fit.h"

#include <numbers>

#include "traffic/ground/banded_system.h"

namespace kdt::traffic {
namespace {

/// A box's error lasts about this long, so closer knots share one observation's weight.
constexpr double error_memory_s = 0.4;
/// No track tells more of a size than this many independent views would.
constexpr double most_views_of_size = 8;
/// Beyond this many standard deviations a side is more likely an error of another kind.
constexpr double outlier_deviations = 2;

/// The standard deviations of motion hold for steps of this length.
constexpr double motion_step_s = 0.1;
constexpr double acceleration_mps2 = 6;
constexpr double jerk_mps3 = 8;
constexpr double walking_acceleration_mps2 = 3;
constexpr double yaw_acceleration_radps2 = 1.5;
/// A standing vehicle hardly turns, a slow one is held by its steering, and a fast one by its grip.
constexpr double standing_yaw_radps = 0.02;
constexpr double curvature_per_m = 0.2;
constexpr double cornering_mps2 = 2;
constexpr double walking_yaw_radps = 1;
/// Sideways: at rest, and as a share of the speed.
constexpr double slip_mps = 0.1;
constexpr double slip_share = 0.05;
/// Between knots that are far apart, the mean velocity strays from that of the ends by this much.
constexpr double stray_mps2 = 0.3;
/// Most who seem slower than this are standing.
constexpr double creep_mps = 0.3;
constexpr double standing_weight = 0.1;
/// A shorter track may be slow only because nothing is known of its speed yet.
constexpr double shortest_stand_s = 1;
/// How firmly a kind's top speed holds.
constexpr double speeding_mps = 2;
constexpr double width_variety = 0.08;
constexpr double settled_variety = 1e-4;

/// Keeps what nothing determines, such as the heading of one who stands, where it is.
constexpr std::array<double, 4> damping{1e-3, 1e-3, 0.3, 1e-3};
/// A round that lowers the cost by less for each knot is the last.
constexpr double least_gain = 0.003;
/// The outline is far from linear beyond these steps.
constexpr double longest_turn_rad = 0.3;
constexpr double longest_growth = 0.2;

enum Unknown : std::uint8_t { x, y, heading, speed, unknowns_per_knot };

std::size_t at(std::size_t knot, Unknown unknown) { return knot * unknowns_per_knot + unknown; }

/// What a residual costs, and the weight of the square that has the same slope there.
struct Loss {
  double cost;
  double weight;
};

Loss square(double deviations) { return {deviations * deviations, 1}; }

Loss cauchy(double deviations, double scale) {
  const double excess = 1 + deviations * deviations / (scale * scale);
  return {scale * scale * std::log(excess), 1 / excess};
}

Loss cauchy(double deviations) { return cauchy(deviations, outlier_deviations); }

/// For motion, where a collision is far outside what is usual and must not be smoothed away.
Loss jolting(double deviations) { return cauchy(deviations, 1); }

class Fitting {
 public:
  Fitting(const Camera& camera, Solid& solid)
      : camera_(camera),
        solid_(solid),
        knots_(solid.knots),
        system_(knots_.size() * unknowns_per_knot) {}

  void run(int rounds) {
    double views = 0;
    for (std::size_t k = 0; k < knots_.size(); ++k)
      views += knots_[k].sighting.seen ? weight_of(k) : 0;
    solid_.redundancy = std::max(views / most_views_of_size, 1.0);

    double boldness = 1;
    double last_cost = HUGE_VAL;
    for (int round = 0;; ++round) {
      linearise();
      system_.solve();
      const double gain = last_cost - solid_.cost;
      if (round == rounds || std::abs(gain) < least_gain * static_cast<double>(knots_.size()))
        break;
      // A side passes from one corner to another, and full steps can swing about such a kink.
      if (gain < 0) boldness /= 2;
      last_cost = solid_.cost;
      advance(boldness);
    }
    find_errors();
  }

 private:
  using Terms = std::initializer_list<BandedSystem::Term>;

  double weight_of(std::size_t k) const {
    if (knots_.size() == 1) return 1;
    const std::size_t before = k - std::min<std::size_t>(k, 1);
    const std::size_t after = std::min(k + 1, knots_.size() - 1);
    const double spacing_s =
        (knots_[after].time_s - knots_[before].time_s) / static_cast<double>(after - before);
    return std::min(spacing_s / error_memory_s, 1.0);
  }

  template <Loss (*LossOf)(double)>
  void add(Terms terms, double residual, double deviation, double weight) {
    const Loss loss = LossOf(residual / deviation);
    solid_.cost += weight * loss.cost;
    system_.add(terms, residual, weight * loss.weight / (deviation * deviation));
  }

  void linearise() {
    system_.clear();
    solid_.cost = 0;
    add_size();
    for (std::size_t k = 0; k < knots_.size(); ++k) {
      add_sides(k);
      add_speed(k);
      if (k >= 1) add_stride(k - 1);
      if (k >= 2) add_smoothness(k - 2);
      for (const Unknown unknown : {x, y, heading, speed})
        system_.add({{at(k, unknown), 1}}, 0,
                    damping[unknown] / static_cast<double>(knots_.size()));
    }
  }

  /// The shared unknowns are the logarithms of the length, width and height.
  void add_size() {
    const Shape& usual = *solid_.usual;
    const Shape& own = solid_.shape;
    const Eigen::Vector3d growth(std::log(own.length / usual.length),
                                 std::log(own.width / usual.width),
                                 std::log(own.height / usual.height));
    const Eigen::Vector3d variety(usual.variety, width_variety, 0.6 * usual.variety + 0.05);
    solid_.size_cost = growth.cwiseQuotient(variety).squaredNorm();
    solid_.cost += solid_.redundancy * solid_.size_cost;
    for (int i = 0; i < growth.size(); ++i) {
      const double deviation = solid_.size_is_settled ? settled_variety : variety[i];
      system_.add({}, Eigen::Vector3d::Unit(i), solid_.size_is_settled ? 0 : growth[i],
                  solid_.redundancy / (deviation * deviation));
    }
  }

  void add_sides(std::size_t k) {
    Knot& knot = knots_[k];
    const auto extremes = extremes_of(camera_, solid_.shape, knot.centre, knot.direction());
    const double weight = weight_of(k);
    knot.misfit = 0;
    for (std::size_t side = 0; side < extremes.size(); ++side) {
      const auto& [pixel, ahead, aside, height] = extremes[side];
      const double residual = pixel - knot.sighting.sides[side];
      const bool falls_short = (side < 2) == (residual > 0);
      const double sharpness =
          knot.sighting.sharpness[side] + (falls_short ? knot.sighting.border_sharpness[side] : 0);
      if (sharpness == 0) continue;
      const Point offset = ahead + aside;
      const auto [east, north, up] = camera_.slopes(knot.centre + offset, height, side % 2);
      const Point slope{east, north};
      const Loss loss = cauchy(residual * sharpness);
      solid_.cost += weight * loss.cost;
      knot.misfit += loss.cost / static_cast<double>(extremes.size());
      system_.add({{at(k, x), east}, {at(k, y), north}, {at(k, heading), cross(offset, slope)}},
                  {dot(slope, ahead), dot(slope, aside), up * height}, residual,
                  weight * loss.weight * sharpness * sharpness);
    }
  }

  void add_speed(std::size_t k) {
    const double speed_mps = knots_[k].speed_mps;
    const double excess_mps = std::abs(speed_mps) - solid_.usual->top_speed_mps;
    if (excess_mps > 0)
      add<jolting>({{at(k, speed), 1}}, std::copysign(excess_mps, speed_mps), speeding_mps,
                   weight_of(k));
    if (knots_.back().time_s - knots_.front().time_s < shortest_stand_s) return;
    // This pull fades with speed, and is no cost, which would favour whatever kind seems slowest.
    const double nearness = cauchy(speed_mps / creep_mps, 1).weight;
    system_.add({{at(k, speed), 1}}, speed_mps,
                standing_weight * nearness * nearness / (creep_mps * creep_mps));
  }

  /// From knot k to the next: it goes the way that it faces, and changes speed and heading gently.
  void add_stride(std::size_t k) {
    const Knot& from = knots_[k];
    const Knot& to = knots_[k + 1];
    const double span_s = to.time_s - from.time_s;
    const double rate = 1 / span_s;
    const double steps = span_s / motion_step_s;
    const double mean_rad = (from.heading_rad + to.heading_rad) / 2;
    const Point forward{std::cos(mean_rad), std::sin(mean_rad)};
    const Point left{-forward.y, forward.x};
    const Point velocity = (to.centre - from.centre) * rate;
    const double along_mps = dot(velocity, forward);
    const double across_mps = dot(velocity, left);
    const double mean_mps = (from.speed_mps + to.speed_mps) / 2;
    const double pace_mps = std::abs(mean_mps);
    const double stray_mps = stray_mps2 * std::max(span_s - motion_step_s, 0.0);
    const bool walks = solid_.usual->walks();

    add<square>({{at(k, x), -forward.x * rate},
                 {at(k, y), -forward.y * rate},
                 {at(k, heading), across_mps / 2},
                 {at(k, speed), -0.5},
                 {at(k + 1, x), forward.x * rate},
                 {at(k + 1, y), forward.y * rate},
                 {at(k + 1, heading), across_mps / 2},
                 {at(k + 1, speed), -0.5}},
                along_mps - mean_mps, slip_mps + stray_mps, 1);
    add<cauchy>({{at(k, x), -left.x * rate},
                 {at(k, y), -left.y * rate},
                 {at(k, heading), -along_mps / 2},
                 {at(k + 1, x), left.x * rate},
                 {at(k + 1, y), left.y * rate},
                 {at(k + 1, heading), -along_mps / 2}},
                across_mps, slip_mps + slip_share * pace_mps, steps);
    add<jolting>({{at(k, speed), -rate}, {at(k + 1, speed), rate}},
                 (to.speed_mps - from.speed_mps) * rate,
                 walks ? walking_acceleration_mps2 : acceleration_mps2, steps);
    const double yaw_radps =
        walks ? walking_yaw_radps
              : standing_yaw_radps +
                    std::min(curvature_per_m * pace_mps, cornering_mps2 / (pace_mps + 1e-9));
    add<cauchy>({{at(k, heading), -rate}, {at(k + 1, heading), rate}},
                (to.heading_rad - from.heading_rad) * rate, yaw_radps, steps);
  }

  /// The second differences of the speed and heading over three knots from k.
  void add_smoothness(std::size_t k) {
    const Knot& a = knots_[k];
    const Knot& b = knots_[k + 1];
    const Knot& c = knots_[k + 2];
    const double span_s = (c.time_s - a.time_s) / 2;
    const double early = 1 / ((b.time_s - a.time_s) * span_s);
    const double late = 1 / ((c.time_s - b.time_s) * span_s);
    const auto add_for = [&](Unknown unknown, double Knot::* value, double deviation) {
      add<jolting>({{at(k, unknown), early},
                    {at(k + 1, unknown), -early - late},
                    {at(k + 2, unknown), late}},
                   (c.*value - b.*value) * late - (b.*value - a.*value) * early, deviation,
                   span_s / motion_step_s);
    };
    add_for(speed, &Knot::speed_mps, jerk_mps3);
    if (!solid_.usual->walks()) add_for(heading, &Knot::heading_rad, yaw_acceleration_radps2);
  }

  void advance(double boldness) {
    const auto limited = [&](double step, double limit) {
      return boldness * std::clamp(step, -limit, limit);
    };
    for (std::size_t k = 0; k < knots_.size(); ++k) {
      Knot& knot = knots_[k];
      knot.centre = knot.centre + Point{system_.step(at(k, x)), system_.step(at(k, y))} * boldness;
      knot.heading_rad += limited(system_.step(at(k, heading)), longest_turn_rad);
      knot.speed_mps += boldness * system_.step(at(k, speed));
    }
    if (solid_.size_is_settled) return;
    const Eigen::Vector3d& growth = system_.shared_step();
    solid_.shape.length *= std::exp(limited(growth[0], longest_growth));
    solid_.shape.width *= std::exp(limited(growth[1], longest_growth));
    solid_.shape.height *= std::exp(limited(growth[2], longest_growth));
  }

  void find_errors() {
    system_.invert();
    for (std::size_t k = 0; k < knots_.size(); ++k) {
      const auto covariance = [&](Unknown first, Unknown second) {
        return system_.covariance(at(k, first), at(k, second));
      };
      const auto deviation = [](double variance) { return std::sqrt(std::max(variance, 0.0)); };
      const auto towards = [&](Point way) {
        return deviation(way.x * way.x * covariance(x, x) + 2 * way.x * way.y * covariance(x, y) +
                         way.y * way.y * covariance(y, y));
      };
      const Point forward = knots_[k].direction();
      knots_[k].error = {towards(forward), towards({-forward.y, forward.x}),
                         deviation(covariance(speed, speed)),
                         deviation(covariance(heading, heading)) * 180 / std::numbers::pi};
    }
  }

  const Camera& camera_;
  Solid& solid_;
  std::vector<Knot>& knots_;
  BandedSystem system_;
};

}  // namespace

void fit(const Camera& camera, Solid& solid, int rounds) { Fitting(camera, solid).run(rounds); }

}  // namespace kdt::traffic
