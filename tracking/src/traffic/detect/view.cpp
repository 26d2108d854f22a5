#include "traffic/detect/view.h"

namespace kdt::traffic {

void View::refresh(const Planes& planes) {
  planes_ = {planes[0].clone(), planes[1].clone(), planes[2].clone()};
  steadier_.set_reference(planes_[0]);
  pattern_ = Pattern(planes_[0]);
}

std::optional<View::Steadied> View::steady(const Planes& planes, const Planes& fill) {
  Steadied result{planes};
  if (const auto motion = steadier_.measure(planes[0])) {
    const cv::Matx23d& m = *motion;
    const cv::Vec3d middle(planes[0].cols / 2.0, planes[0].rows / 2.0, 1);
    const cv::Vec2d moved_to = m * middle;
    result = {steadied(planes, m, fill),
              {moved_to[0] - middle[0], moved_to[1] - middle[1]},
              std::hypot((m(0, 0) + m(1, 1)) / 2 - 1, (m(1, 0) - m(0, 1)) / 2)};
  }
  const Pattern seen(result.planes[0]);
  if (!pattern_.fits(seen)) {
    // A motion that was fitted to another view is no place to search from.
    steadier_.forget_motion();
    return std::nullopt;
  }
  result.like_cells = pattern_.cells_like(seen);
  return result;
}

std::vector<Planes> aligned(std::vector<Planes> pictures) {
  View view(pictures.front());
  std::vector<Point> positions{{}};
  std::size_t end = 1;
  std::size_t matched = 0;
  for (std::size_t index = 1; index < pictures.size(); ++index) {
    const auto steadied = view.steady(pictures[index], view.planes());
    positions.push_back(steadied ? steadied->shift_px : positions.back());
    // The median forgives some strays, such as pictures that a lorry fills.
    if (steadied && 2 * ++matched >= index) end = index + 1;
  }
  pictures.resize(end);
  positions.resize(end);
  const auto remoteness = [&](Point position) {
    double sum = 0;
    for (const Point other : positions) sum += norm(other - position);
    return sum;
  };
  view = View(pictures[std::ranges::min_element(positions, {}, remoteness) - positions.begin()]);
  for (Planes& planes : pictures) {
    if (auto steadied = view.steady(planes, view.planes())) planes = std::move(steadied->planes);
  }
  return pictures;
}

}  // namespace kdt::traffic
