#include "traffic/track/pictures.h"

#include <opencv2/video/tracking.hpp>

#include "traffic/detect/foreground.h"

namespace kdt::traffic {
namespace {

constexpr int window_px = 9;
constexpr int pyramid_levels = 3;
/// In levels of Y, U and V together. A pixel counts for no more, so that glints do not decide.
constexpr int worst_mismatch = 60;
/// Of two like vehicles, the search prefers the one that is nearer to where it expects.
constexpr double mismatch_at_full_reach = 6;

/// Calls `visit(point)` at the centres of a grid's cells that are in the picture.
template <class Visit>
void for_grid(const Box& box, int cells, cv::Size picture, Visit visit) {
  for (int row = 0; row < cells; ++row) {
    for (int column = 0; column < cells; ++column) {
      const Point point{box.left + box.width() * (column + 0.5) / cells,
                        box.top + box.height() * (row + 0.5) / cells};
      if (contains(box_of(cv::Rect({}, picture)), point)) visit(point);
    }
  }
}

cv::Point pixel_at(Point point) { return {static_cast<int>(point.x), static_cast<int>(point.y)}; }

double filled_share_of(const Foreground& foreground, const Box& box,
                       std::span<const Box> taken = {}) {
  int filled = 0;
  int count = 0;
  for_grid(scaled(box, 1.0 / foreground.scale), 8, foreground.mask.size(), [&](Point point) {
    const auto takes = [&](const Box& other) { return contains(other, point * foreground.scale); };
    filled += foreground.mask(pixel_at(point)) != 0 && std::ranges::none_of(taken, takes);
    ++count;
  });
  return count > 0 ? 1.0 * filled / count : 0;
}

/// The two bins around a position, with their shares, so that a slight change moves little weight.
std::array<std::pair<int, float>, 2> bins_around(float position, int count) {
  position = std::clamp(position, 0.0f, count - 1.001f);
  const int lower = static_cast<int>(position);
  return {{{lower, lower + 1 - position}, {lower + 1, position - lower}}};
}

struct Step {
  /// From the box's centre.
  Point start;
  Point shift;
};

/// The median shift, refined with a zoom over the steps that agree with it.
std::optional<Flow> common_motion(const std::vector<Step>& steps, double size) {
  if (steps.size() < 3) return std::nullopt;
  std::vector<double> across;
  std::vector<double> down;
  for (const Step& step : steps) {
    across.push_back(step.shift.x);
    down.push_back(step.shift.y);
  }
  const Point typical{median(across), median(down)};
  const double tolerance = 0.4 + 0.25 * norm(typical);
  Step mean;
  std::vector<Step> agreeing;
  for (const Step& step : steps) {
    if (norm(step.shift - typical) > tolerance) continue;
    agreeing.push_back(step);
    mean = {mean.start + step.start, mean.shift + step.shift};
  }
  if (agreeing.size() < std::max<std::size_t>(3, steps.size() * 2 / 5)) return std::nullopt;
  const double share = 1 / static_cast<double>(agreeing.size());
  mean = {mean.start * share, mean.shift * share};
  double spreading = 0;
  // Starting above zero holds the zoom back when the points are few or close together.
  double extent = 0.1 * size * size + 20;
  for (const Step& step : agreeing) {
    spreading += dot(step.start - mean.start, step.shift - mean.shift);
    extent += dot(step.start - mean.start, step.start - mean.start);
  }
  const double zoom = spreading / extent;
  return Flow{mean.shift - mean.start * zoom, 1 + zoom};
}

}  // namespace

double Appearance::likeness(const Appearance& other) const {
  double sum = 0;
  for (std::size_t bin = 0; bin < bins; ++bin) sum += std::sqrt(shares[bin] * other.shares[bin]);
  return sum == 0 && *this == Appearance{} ? 0.9 : sum;
}

void Appearance::blend(const Appearance& other, float weight) {
  for (std::size_t bin = 0; bin < bins; ++bin) {
    shares[bin] += weight * (other.shares[bin] - shares[bin]);
  }
}

struct Pictures::State {
  std::shared_ptr<const Foreground> before;
  std::shared_ptr<const Foreground> now;
  std::vector<cv::Mat> pyramid_before;
  std::vector<cv::Mat> pyramid_now;
};

Pictures::Pictures() : state_(std::make_unique<State>()) {}
Pictures::~Pictures() = default;

void Pictures::advance(std::shared_ptr<const Foreground> foreground) {
  State& state = *state_;
  state.before = std::exchange(state.now, std::move(foreground));
  std::swap(state.pyramid_before, state.pyramid_now);
  if (!state.now) return;
  cv::buildOpticalFlowPyramid(state.now->planes[0], state.pyramid_now, {window_px, window_px},
                              pyramid_levels);
}

std::optional<Flow> Pictures::flow(const Box& box, Point expected_shift,
                                   std::span<const Box> in_front) const {
  const State& state = *state_;
  if (!state.before || !state.now) return std::nullopt;
  const Foreground& before = *state.before;
  const Box small = scaled(box, 1.0 / before.scale);
  const double size = size_of(small);
  // A vehicle that has become background can still be followed, by the middle of its box.
  const bool masked = filled_share_of(before, box) > 0.25;
  const Point guess = expected_shift * (1.0 / before.scale);
  std::vector<cv::Point2f> starts;
  std::vector<cv::Point2f> ends;
  const double margin = 0.1 * std::min(small.width(), small.height());
  for_grid(grown(small, -margin), size > 24 ? 5 : 4, before.mask.size(), [&](Point point) {
    const auto hides = [&](const Box& other) { return contains(other, point * before.scale); };
    if ((masked && !before.mask(pixel_at(point))) || std::ranges::any_of(in_front, hides)) return;
    starts.emplace_back(point.x - 0.5, point.y - 0.5);
    ends.push_back(starts.back() + cv::Point2f(guess.x, guess.y));
  });
  if (starts.size() < 3) return std::nullopt;

  // At coarser levels than these the window would see more road than vehicle.
  const int levels = std::clamp(cvFloor(std::log2(size / window_px)), 1, pyramid_levels);
  std::vector<std::uint8_t> followed;
  std::vector<float> errors;
  cv::calcOpticalFlowPyrLK(state.pyramid_before, state.pyramid_now, starts, ends, followed, errors,
                           {window_px, window_px}, levels,
                           {cv::TermCriteria::COUNT | cv::TermCriteria::EPS, 10, 0.03},
                           cv::OPTFLOW_USE_INITIAL_FLOW, 1e-3);
  std::vector<Step> steps;
  for (std::size_t i = 0; i < starts.size(); ++i) {
    if (!followed[i] || errors[i] > 25) continue;
    const Point start{starts[i].x + 0.5, starts[i].y + 0.5};
    steps.push_back({start - small.centre(), {ends[i].x - starts[i].x, ends[i].y - starts[i].y}});
  }
  std::optional<Flow> flow = common_motion(steps, size);
  if (flow) flow->shift = flow->shift * before.scale;
  return flow;
}

Appearance Pictures::appearance(const Box& box) const {
  Appearance appearance;
  if (!state_->now) return appearance;
  const Foreground& now = *state_->now;
  const Box small = scaled(box, 1.0 / now.scale);
  float total = 1e-6f;
  for_grid(small, 14, now.mask.size(), [&](Point point) {
    const cv::Point pixel = pixel_at(point);
    const float weight = now.mask(pixel) ? 1 : 0.05f;
    const int band =
        std::min(static_cast<int>(Appearance::bands * (point.y - small.top) / small.height()),
                 Appearance::bands - 1);
    const auto tints = [&](int plane) {
      return bins_around(1 + (now.planes[plane](pixel) - 128) / 12.0f, Appearance::tints);
    };
    for (const auto& [shade, y_share] :
         bins_around(std::sqrt(1.0f * now.planes[0](pixel)) * 0.6f - 2, Appearance::shades)) {
      for (const auto& [u, u_share] : tints(1)) {
        for (const auto& [v, v_share] : tints(2)) {
          const int bin =
              ((band * Appearance::shades + shade) * Appearance::tints + u) * Appearance::tints + v;
          appearance.shares[bin] += weight * y_share * u_share * v_share;
        }
      }
    }
    total += weight;
  });
  for (float& share : appearance.shares) share /= total;
  return appearance;
}

double Pictures::filled_share(const Box& box, std::span<const Box> taken) const {
  return state_->now ? filled_share_of(*state_->now, box, taken) : 0;
}

Point Pictures::search(const Box& box, Point expected_shift, double reach_px) const {
  if (!state_->before || !state_->now) return expected_shift;
  const Foreground& before = *state_->before;
  const Planes& now = state_->now->planes;
  const Box small = scaled(box, 1.0 / before.scale);
  const bool masked = filled_share_of(before, box) > 0.25;
  std::vector<std::pair<cv::Point, cv::Vec3i>> samples;
  for_grid(small, 9, before.mask.size(), [&](Point point) {
    const cv::Point pixel = pixel_at(point);
    if (masked && !before.mask(pixel)) return;
    samples.push_back(
        {pixel, {before.planes[0](pixel), before.planes[1](pixel), before.planes[2](pixel)}});
  });
  if (samples.empty()) return expected_shift;
  const cv::Rect picture({}, before.mask.size());
  const Point expected = expected_shift * (1.0 / before.scale);
  const cv::Point middle(cvRound(expected.x), cvRound(expected.y));
  const double reach = reach_px / before.scale;
  const int stride = std::max(1, cvRound(std::max(size_of(small) / 14, reach / 24)));
  const int steps = cvCeil(reach / stride);
  cv::Point best = middle;
  double least = std::numeric_limits<double>::max();
  for (int row = -steps; row <= steps; ++row) {
    for (int column = -steps; column <= steps; ++column) {
      const double distance = std::hypot(row, column) / steps;
      if (distance > 1) continue;
      const cv::Point shift = middle + cv::Point(column, row) * stride;
      int sum = 0;
      for (const auto& [pixel, colour] : samples) {
        const cv::Point there = pixel + shift;
        sum += picture.contains(there) ? std::min(std::abs(now[0](there) - colour[0]) +
                                                      std::abs(now[1](there) - colour[1]) +
                                                      std::abs(now[2](there) - colour[2]),
                                                  worst_mismatch)
                                       : worst_mismatch / 2;
      }
      const double cost =
          sum / static_cast<double>(samples.size()) + mismatch_at_full_reach * distance;
      if (cost < least) best = shift;
      least = std::min(least, cost);
    }
  }
  return Point{1.0 * best.x, 1.0 * best.y} * before.scale;
}

}  // namespace kdt::traffic
