#include "traffic/detect/steadier.h"

#include <complex>

#include <opencv2/imgproc.hpp>
#include <opencv2/video/tracking.hpp>

namespace kdt::traffic {
namespace {

constexpr int window_px = 15;
constexpr int pyramid_levels = 2;
constexpr std::size_t fewest_corners = 10;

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

/// Starts from the median shift and keeps refitting to the corners that agree, since others lie on
/// vehicles and trees.
std::optional<Similarity> robust_fit(const std::vector<Match>& matches) {
  if (matches.size() < fewest_corners) return std::nullopt;
  std::vector<double> across;
  std::vector<double> down;
  for (const Match& match : matches) {
    across.push_back((match.to - match.from).real());
    down.push_back((match.to - match.from).imag());
  }
  Similarity fit{1, {median(across), median(down)}};
  for (const double limit_px : {3.0, 1.2, 0.6}) {
    std::vector<Match> agreeing;
    std::ranges::copy_if(matches, std::back_inserter(agreeing),
                         [&](const Match& match) { return fit.error(match) < limit_px; });
    if (agreeing.size() < std::max(fewest_corners, matches.size() / 3)) {
      return limit_px < 1 ? std::optional(fit) : std::nullopt;
    }
    fit = least_squares(agreeing);
  }
  return fit;
}

}  // namespace

void Steadier::set_reference(const cv::Mat1b& luma) {
  cv::buildOpticalFlowPyramid(luma, pyramid_, {window_px, window_px}, pyramid_levels);
  // Corners are sought at half the size, which is quicker and favours those that survive blur.
  cv::Mat1b half;
  cv::pyrDown(luma, half);
  cv::goodFeaturesToTrack(half, corners_, 64, 0.01, half.cols / 16.0);
  for (cv::Point2f& corner : corners_) corner *= 2;
}

std::optional<cv::Matx23d> Steadier::measure(const cv::Mat1b& luma) {
  if (corners_.size() < fewest_corners) return std::nullopt;
  std::vector<cv::Point2f> found;
  cv::transform(corners_, found, motion_);
  std::vector<std::uint8_t> followed;
  cv::calcOpticalFlowPyrLK(pyramid_, luma, corners_, found, followed, cv::noArray(),
                           {window_px, window_px}, pyramid_levels,
                           {cv::TermCriteria::COUNT | cv::TermCriteria::EPS, 10, 0.03},
                           cv::OPTFLOW_USE_INITIAL_FLOW);
  std::vector<Match> matches;
  for (std::size_t i = 0; i < found.size(); ++i) {
    if (followed[i]) matches.push_back({{corners_[i].x, corners_[i].y}, {found[i].x, found[i].y}});
  }
  const std::optional<Similarity> fit = robust_fit(matches);
  if (fit && std::abs(fit->turn - 1.0) < 0.1) {
    motion_ = {fit->turn.real(), -fit->turn.imag(), fit->shift.real(),
               fit->turn.imag(), fit->turn.real(),  fit->shift.imag()};
  }
  const Similarity now{{motion_(0, 0), motion_(1, 0)}, {motion_(0, 2), motion_(1, 2)}};
  const Complex far_corner(luma.cols, luma.rows);
  if (std::max(now.error({}), now.error({far_corner, far_corner})) < 0.3) return std::nullopt;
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
