#include "traffic/detect/steadier.h"

#include <complex>

#include <opencv2/imgproc.hpp>
#include <opencv2/video/tracking.hpp>

#include "traffic/detect/opencv_shapes.h"

namespace kdt::traffic {
namespace {

constexpr int window_px = 15;
constexpr int pyramid_levels = 1;
constexpr std::size_t fewest_corners = 8;
constexpr int thumbnail_width = 80;

/// As complex numbers, a shift with a rotation and a zoom is `to = turn * from + shift`.
using Complex = std::complex<double>;

struct Match {
  Complex from;
  Complex to;
};

struct Similarity {
  Complex turn = 1;
  Complex shift = 0;

  double error(const Match& match) const { return std::abs(turn * match.from + shift - match.to); }
};

Similarity least_squares(const std::vector<Match>& matches) {
  Match mean;
  for (const Match& match : matches) mean = {mean.from + match.from, mean.to + match.to};
  const auto count = static_cast<double>(matches.size());
  mean = {mean.from / count, mean.to / count};
  Complex product;
  double spread = 0;
  for (const Match& match : matches) {
    product += (match.to - mean.to) * std::conj(match.from - mean.from);
    spread += std::norm(match.from - mean.from);
  }
  const Complex turn = product / spread;
  return {turn, mean.to - turn * mean.from};
}

/// Starts from the shift that most corners share, and keeps refitting to those that agree, since
/// others lie on vehicles and trees.
Steadier::Fit robust_fit(const std::vector<Match>& matches) {
  if (matches.size() < fewest_corners) return {};
  const auto agreeing_with = [&](const Similarity& fit, double limit_px) {
    std::vector<Match> agreeing;
    std::ranges::copy_if(matches, std::back_inserter(agreeing),
                         [&](const Match& match) { return fit.error(match) < limit_px; });
    return agreeing;
  };
  const Match typical = std::ranges::max(matches, {}, [&](const Match& match) {
    return std::ranges::count_if(matches, [&](const Match& other) {
      return std::norm(other.to - other.from - match.to + match.from) < 1.5 * 1.5;
    });
  });
  Similarity fit{1, typical.to - typical.from};
  for (const double limit_px : {2.5, 2.0, 1.2, 0.6}) {
    const std::vector<Match> agreeing = agreeing_with(fit, limit_px);
    if (agreeing.size() < fewest_corners) break;
    fit = least_squares(agreeing);
  }
  if (std::abs(fit.turn - 1.0) > 0.1) return {};
  return {{fit.turn.real(), -fit.turn.imag(), fit.shift.real(), fit.turn.imag(), fit.turn.real(),
           fit.shift.imag()},
          agreeing_with(fit, 1).size()};
}

/// A small picture of the detail alone, which exposure changes little.
cv::Mat1b thumbnail(const cv::Mat1b& luma) {
  const int shrink = std::max(luma.cols / thumbnail_width, 1);
  cv::Mat1b small;
  cv::resize(luma, small, {luma.cols / shrink, std::max(luma.rows / shrink, 1)}, 0, 0,
             cv::INTER_AREA);
  cv::Mat1b smooth;
  cv::blur(small, smooth, {7, 7});
  cv::addWeighted(small, 1, smooth, -1, 128, small);
  return small;
}

/// Tries every shift. Differences are capped, so that a large vehicle cannot decide it.
cv::Point best_shift(const cv::Mat1b& reference, const cv::Mat1b& picture) {
  const int reach = std::min(thumbnail_width / 10, std::min(picture.rows, picture.cols) / 4);
  const cv::Rect middle(reach, reach, picture.cols - 2 * reach, picture.rows - 2 * reach);
  cv::Point best;
  int least = std::numeric_limits<int>::max();
  for (int dy = -reach; dy <= reach; ++dy) {
    for (int dx = -reach; dx <= reach; ++dx) {
      int cost = 0;
      for (int y = middle.y; y < middle.br().y; ++y) {
        const std::uint8_t* before = reference[y] + reach;
        const std::uint8_t* now = picture[y + dy] + reach + dx;
        for (int x = 0; x < middle.width; ++x) cost += std::min(std::abs(before[x] - now[x]), 12);
      }
      if (cost < least) best = {dx, dy};
      least = std::min(least, cost);
    }
  }
  return best;
}

}  // namespace

void Steadier::set_reference(const cv::Mat1b& luma) {
  // A copy of this steadier keeps the old pyramid.
  pyramid_.clear();
  cv::buildOpticalFlowPyramid(luma, pyramid_, {window_px, window_px}, pyramid_levels);
  // Corners are sought at half the size, which is quicker and favours those that survive blur.
  cv::Mat1b half;
  cv::pyrDown(luma, half);
  cv::goodFeaturesToTrack(half, corners_, 64, 0.005, half.cols / 20.0);
  thumbnail_ = thumbnail(luma);
  for (cv::Point2f& corner : corners_) corner *= 2;
}

Steadier::Fit Steadier::follow_corners(const cv::Mat1b& luma, const cv::Matx23d& guess) const {
  std::vector<cv::Point2f> found;
  cv::transform(corners_, found, guess);
  std::vector<std::uint8_t> followed;
  cv::calcOpticalFlowPyrLK(pyramid_, luma, corners_, found, followed, cv::noArray(),
                           {window_px, window_px}, pyramid_levels,
                           {cv::TermCriteria::COUNT | cv::TermCriteria::EPS, 10, 0.03},
                           cv::OPTFLOW_USE_INITIAL_FLOW);
  std::vector<Match> matches;
  for (std::size_t i = 0; i < found.size(); ++i) {
    if (followed[i]) matches.push_back({{corners_[i].x, corners_[i].y}, {found[i].x, found[i].y}});
  }
  return robust_fit(matches);
}

bool Steadier::is_at_rest(const cv::Mat1b& luma) const {
  const cv::Mat& reference = pyramid_.front();
  const auto unchanged = [&](cv::Point2f corner) {
    const cv::Rect patch = cv::Rect(cv::Point(corner) - cv::Point(3, 3), cv::Size(7, 7)) &
                           cv::Rect(0, 0, luma.cols - 1, luma.rows - 1);
    const double change = cv::norm(luma(patch), reference(patch), cv::NORM_L1);
    // Less than a shift of a quarter of a pixel would make, either across or down.
    return change <
           0.25 * std::min(
                      cv::norm(reference(patch + cv::Point(1, 0)), reference(patch), cv::NORM_L1),
                      cv::norm(reference(patch + cv::Point(0, 1)), reference(patch), cv::NORM_L1));
  };
  return 2 * std::ranges::count_if(corners_, unchanged) > std::ssize(corners_);
}

std::optional<cv::Matx23d> Steadier::measure(const cv::Mat1b& luma) {
  if (corners_.size() < fewest_corners) return std::nullopt;
  if (is_at_rest(luma)) {
    motion_ = cv::Matx23d::eye();
    return std::nullopt;
  }
  Fit fit = follow_corners(luma, motion_);
  if (fit.support < corners_.size() * 2 / 3) {
    const cv::Point shift = best_shift(thumbnail_, thumbnail(luma)) * (luma.cols / thumbnail_.cols);
    const Fit other = follow_corners(luma, cv::Matx23d(1, 0, shift.x, 0, 1, shift.y));
    if (other.support > fit.support) fit = other;
  }
  if (fit.support >= std::max(fewest_corners, corners_.size() / 5)) motion_ = fit.motion;
  const auto displacement = [&](double x, double y) {
    return cv::norm(motion_ * cv::Vec3d(x, y, 1) - cv::Vec2d(x, y));
  };
  if (std::max(displacement(0, 0), displacement(luma.cols, luma.rows)) < 0.3) return std::nullopt;
  return motion_;
}

Planes steadied(const Planes& planes, const cv::Matx23d& motion, const Planes& fill) {
  Planes result;
  for (std::size_t plane = 0; plane < planes.size(); ++plane) {
    result[plane] = fill[plane].clone();
    cv::warpAffine(planes[plane], result[plane], motion, planes[plane].size(),
                   cv::WARP_INVERSE_MAP | (plane == 0 ? cv::INTER_LINEAR : cv::INTER_NEAREST),
                   cv::BORDER_TRANSPARENT);
  }
  return result;
}

}  // namespace kdt::traffic
