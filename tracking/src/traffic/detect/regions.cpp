#include "traffic/detect/regions.h"

#include <numeric>

#include <opencv2/imgproc.hpp>

#include "traffic/detect/opencv_shapes.h"

namespace kdt::traffic {
namespace {

constexpr double least_area_px = 12;
/// A region is cut where its waist is at most this many times the depth of the notches beside it.
constexpr double widest_waist_depths = 2.6;
/// Each part must have this share of the region's area, and of the square on the waist.
constexpr double least_part_share = 0.06;
constexpr double least_part_waists2 = 1;
/// Of the threshold, for a pixel and its neighbours on average.
constexpr double least_mean_change = 1.15;

cv::Mat square(int side) { return cv::getStructuringElement(cv::MORPH_RECT, {side, side}); }

/// The deepest point of a stretch where an outline leaves its convex hull.
struct Notch {
  int index;
  double depth;
};

std::vector<Notch> notches_of(const Outline& outline) {
  std::vector<int> hull;
  cv::convexHull(outline, hull, false, false);
  std::ranges::sort(hull);
  const int count = static_cast<int>(outline.size());
  std::vector<Notch> notches;
  for (std::size_t side = 0; side < hull.size(); ++side) {
    const int first = hull[side];
    const int last = side + 1 < hull.size() ? hull[side + 1] : hull.front() + count;
    const cv::Point chord = outline[last % count] - outline[first];
    const double length = std::max(cv::norm(chord), 1.0);
    Notch deepest{first, 0};
    for (int index = first + 1; index < last; ++index) {
      const double depth = std::abs(chord.cross(outline[index % count] - outline[first])) / length;
      if (depth > deepest.depth) deepest = {index % count, depth};
    }
    if (deepest.depth >= 2) notches.push_back(deepest);
  }
  std::ranges::sort(notches, {}, &Notch::index);
  return notches;
}

/// One vehicle is nearly convex. Two that touch have a waist between two facing notches.
void split_at_waists(Outline outline, std::vector<Outline>& regions) {
  const double whole_area = cv::contourArea(outline);
  if (whole_area < least_area_px) return;
  const std::vector<Notch> notches = notches_of(outline);
  double best_score = 1;
  std::array<Outline, 2> best;
  for (auto a = notches.begin(); a != notches.end(); ++a) {
    for (auto b = a + 1; b != notches.end(); ++b) {
      const double waist = cv::norm(outline[a->index] - outline[b->index]) + 1;
      const double score = widest_waist_depths * std::sqrt(a->depth * b->depth) / waist;
      if (score <= best_score) continue;
      const Outline between(outline.begin() + a->index, outline.begin() + b->index + 1);
      const double part = cv::contourArea(between);
      const double smaller = std::min(part, whole_area - part);
      if (smaller < std::max({3 * least_area_px, least_part_share * whole_area,
                              least_part_waists2 * waist * waist}))
        continue;
      best_score = score;
      best = {between, Outline(outline.begin() + b->index, outline.end())};
      best[1].insert(best[1].end(), outline.begin(), outline.begin() + a->index + 1);
    }
  }
  if (best[0].empty()) {
    regions.push_back(std::move(outline));
    return;
  }
  for (Outline& part : best) split_at_waists(std::move(part), regions);
}

int contrast_at(const cv::Mat1b& luma, cv::Point point) {
  return std::abs(luma(point.y, point.x + 2) - luma(point.y, point.x - 2)) +
         std::abs(luma(point.y + 2, point.x) - luma(point.y - 2, point.x));
}

}  // namespace

std::vector<Outline> changed_regions(const Difference& difference, const cv::Mat1b& ignored) {
  // Averaging first drops specks, and keeps faint pixels that lie among strong ones.
  cv::Mat1b mask;
  cv::min(static_cast<const cv::Mat&>(difference.strength), 2 * Difference::threshold, mask);
  cv::blur(mask, mask, {3, 3});
  mask = mask > Difference::threshold * least_mean_change;
  mask -= ignored;
  cv::morphologyEx(mask, mask, cv::MORPH_CLOSE, square(3));
  std::vector<Outline> outlines;
  cv::findContours(mask, outlines, cv::RETR_EXTERNAL, cv::CHAIN_APPROX_SIMPLE);
  std::vector<Outline> regions;
  for (Outline& outline : outlines) split_at_waists(std::move(outline), regions);
  return regions;
}

double convexity_of(const Outline& outline) {
  Outline hull;
  cv::convexHull(outline, hull);
  return cv::contourArea(outline) / std::max(cv::contourArea(hull), 1.0);
}

cv::Mat1b inside_of(const Outline& outline, const cv::Rect& bounds) {
  cv::Mat1b inside(bounds.size(), 0);
  cv::fillPoly(inside, std::vector{outline}, 255, cv::LINE_8, 0, -bounds.tl());
  return inside;
}

bool is_ghost(const Outline& outline, const cv::Mat1b& luma, const cv::Mat1b& background,
              const cv::Mat1b& enclosed) {
  const cv::Rect interior(2, 2, luma.cols - 4, luma.rows - 4);
  int only_now = 0;
  int only_before = 0;
  int visible = 0;
  int consulted = 0;
  for (const cv::Point point : outline) {
    if (!interior.contains(point)) continue;
    ++visible;
    if (enclosed(point)) continue;
    const int gained = contrast_at(luma, point) - contrast_at(background, point);
    only_now += std::clamp(gained, 0, 40);
    only_before += std::clamp(-gained, 0, 40);
    ++consulted;
  }
  // A region that is joined to something moving may be a plain side of it, and needs a clearer
  // case.
  if (consulted > 0.9 * visible) return only_now < only_before + 2 * consulted;
  return consulted > 0.45 * visible && only_before > 2 * only_now + 4 * consulted;
}

}  // namespace kdt::traffic
