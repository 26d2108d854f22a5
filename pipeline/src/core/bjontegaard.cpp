#include <algorithm>
#include <cmath>

#include "kdt/quality.h"

namespace kdt {
namespace {

struct Knot {
  double x;
  double y;
  auto operator<=>(const Knot&) const = default;
};

/// Fritsch and Carlson's shape-preserving cubic (PCHIP), which cannot overshoot between points.
class Curve {
 public:
  explicit Curve(std::vector<Knot> points) : points_(std::move(points)) {
    std::erase_if(points_, [](Knot p) { return !std::isfinite(p.x) || !std::isfinite(p.y); });
    std::ranges::sort(points_);
    points_.erase(std::ranges::unique(points_, {}, &Knot::x).begin(), points_.end());
  }

  bool usable() const { return points_.size() >= 2; }
  double low() const { return points_.front().x; }
  double high() const { return points_.back().x; }

  double integral(double from, double to) const {
    double sum = 0;
    for (std::size_t i = 0; i + 1 < points_.size(); ++i) {
      const double a = std::max(from, points_[i].x);
      const double b = std::min(to, points_[i + 1].x);
      // Simpson's rule is exact for a cubic.
      if (a < b) sum += (b - a) / 6 * (value(i, a) + 4 * value(i, (a + b) / 2) + value(i, b));
    }
    return sum;
  }

 private:
  double width(std::size_t i) const { return points_[i + 1].x - points_[i].x; }
  double secant(std::size_t i) const { return (points_[i + 1].y - points_[i].y) / width(i); }

  double end_slope(std::size_t outer, std::size_t inner) const {
    const double estimate = secant(outer) + width(outer) * (secant(outer) - secant(inner)) /
                                                (width(outer) + width(inner));
    if (estimate * secant(outer) <= 0) return 0;
    return std::abs(estimate) > 3 * std::abs(secant(outer)) ? 3 * secant(outer) : estimate;
  }

  double slope(std::size_t i) const {
    if (points_.size() == 2) return secant(0);
    if (i == 0) return end_slope(0, 1);
    if (i + 1 == points_.size()) return end_slope(i - 1, i - 2);
    if (secant(i - 1) * secant(i) <= 0) return 0;
    const double before = 2 * width(i) + width(i - 1);
    const double after = width(i) + 2 * width(i - 1);
    return (before + after) / (before / secant(i - 1) + after / secant(i));
  }

  double value(std::size_t i, double x) const {
    const double t = (x - points_[i].x) / width(i);
    const double bend = (1 - t) * (slope(i) - secant(i)) - t * (slope(i + 1) - secant(i));
    return points_[i].y + width(i) * t * (secant(i) + (1 - t) * bend);
  }

  std::vector<Knot> points_;
};

std::optional<double> mean_gap(const std::vector<RatePoint>& ours,
                               const std::vector<RatePoint>& theirs,
                               Knot (*place)(const RatePoint&), double least_overlap) {
  const auto curve_of = [&](const std::vector<RatePoint>& measured) {
    std::vector<Knot> points(measured.size());
    std::ranges::transform(measured, points.begin(), place);
    return Curve(points);
  };
  const Curve a = curve_of(ours);
  const Curve b = curve_of(theirs);
  if (!a.usable() || !b.usable()) return std::nullopt;
  const double low = std::max(a.low(), b.low());
  const double high = std::min(a.high(), b.high());
  if (high - low < least_overlap) return std::nullopt;
  return (a.integral(low, high) - b.integral(low, high)) / (high - low);
}

}  // namespace

std::optional<double> bd_rate(const std::vector<RatePoint>& ours,
                              const std::vector<RatePoint>& theirs) {
  const auto gap =
      mean_gap(ours, theirs, [](const RatePoint& p) { return Knot{p.psnr, std::log(p.bytes)}; }, 2);
  return gap ? std::optional(100 * std::expm1(*gap)) : std::nullopt;
}

std::optional<double> bd_psnr(const std::vector<RatePoint>& ours,
                              const std::vector<RatePoint>& theirs) {
  return mean_gap(
      ours, theirs, [](const RatePoint& p) { return Knot{std::log(p.bytes), p.psnr}; },
      std::log(1.3));
}

}  // namespace kdt
