#include "privacy/cover.h"

#include <opencv2/imgproc.hpp>

namespace kdt::privacy {
namespace {

using namespace traffic;

/// So a cell is 8 pixels at 1280x720. Under 4 pixels the mean would hide nothing.
constexpr int cells_along_picture = 160;
constexpr int least_cell_px = 4;
/// A thing keeps from this many blurred spots across to twice as many. That leaves a plate three
/// or so, and a face one or two.
constexpr double spots_across = 5;
/// A patch of motion or its box may be a whole queue, which its size would blur to nothing. So
/// the box has a low limit, and the patch goes by its thickness: this many cells for level 2.
constexpr int blob_level = 2;
constexpr int thick_cells = 13;
constexpr int motion_level = 3;
constexpr int highest_level = 4;
/// Boxes cut off heads and bumpers, by up to about this share of their size.
constexpr double box_margin = 0.15;
/// A change of luma from one frame to the next that noise and compression seldom make.
constexpr int least_change = 20;
/// A cell has changed if this share of it has.
constexpr double least_changed_share = 0.1;
/// These bridge a frame in which motion is missed, and the wait for a network's next run.
constexpr double motion_hold_s = 0.25;
constexpr double detection_hold_s = 1;

cv::Size grid_of(const Scene& scene) {
  const int cell_px =
      std::max(std::max(scene.width, scene.height) / cells_along_picture, least_cell_px);
  return {(scene.width + cell_px - 1) / cell_px, (scene.height + cell_px - 1) / cell_px};
}

void raise_to(cv::Mat& cover, const cv::Mat& other) { cv::max(cover, other, cover); }

cv::Mat1b resampled(const cv::Mat1b& plane, cv::Size size, int method) {
  cv::Mat1b result;
  cv::resize(plane, result, size, 0, 0, method);
  return result;
}

}  // namespace

Picture blurred(const Picture& picture, const Cover& cover) {
  Picture result = picture;
  for (Plane& plane : result.planes) {
    cv::Mat1b samples(plane.height(), plane.width(), plane.row(0));
    cv::Mat1b means = resampled(samples, cover.size(), cv::INTER_AREA);
    cv::Mat1b coarse = means;
    for (int level = 2; level <= highest_level; ++level) {
      coarse = resampled(coarse, {(coarse.cols + 1) / 2, (coarse.rows + 1) / 2}, cv::INTER_AREA);
      resampled(coarse, cover.size(), cv::INTER_LINEAR).copyTo(means, cover == level);
    }
    resampled(means, samples.size(), cv::INTER_LINEAR)
        .copyTo(samples, resampled(cover, samples.size(), cv::INTER_NEAREST));
  }
  return result;
}

CoverFinder::CoverFinder(const Scene& scene)
    : scene_(scene),
      grid_(grid_of(scene)),
      cells_per_px_{1.0 * grid_.width / scene.width, 1.0 * grid_.height / scene.height},
      last_motion_(uniform(motion_level)) {}

Cover CoverFinder::cover_of(const TrafficFrame& motion, const TrafficFrame& known) {
  const double time_s = motion.frame.time_s();
  std::erase_if(held_, [&](const Held& held) { return held.until_s < time_s; });
  if (!motion.repeated) last_motion_ = cover_of_motion(motion);
  Cover cover = last_motion_.clone();
  for (const TrackedUser& user : known.users)
    add_box(cover, shaken(user.box, known.shake, picture_box(scene_)), highest_level);
  held_.push_back({time_s + motion_hold_s, cover.clone()});
  if (known.detections) {
    Cover& detected = held_.emplace_back(Held{time_s + detection_hold_s, uniform(0)}).cover;
    for (const Detection& found : *known.detections) add_box(detected, found.box, highest_level);
  }
  for (const Held& held : held_) raise_to(cover, held.cover);

  // In any other view the privacy areas could be anywhere.
  if (!scene_.privacy.empty() && (motion.view != 0 || known.view != 0))
    return uniform(highest_level);
  add_privacy_areas(cover, motion.shake);
  return cover;
}

Cover CoverFinder::uniform(int level) const {
  Cover cover(grid_, static_cast<std::uint8_t>(level));
  return cover;
}

int CoverFinder::level_for(const Box& box, int highest) const {
  // Of what is entering the picture, only the longer side says how large it is.
  const double size_px =
      is_cut(box, picture_box(scene_)) ? std::max(box.width(), box.height()) : size_of(box);
  const double spot_cells = std::max(size_px * cells_per_px_.x / spots_across, 1.0);
  return std::min(1 + cvFloor(std::log2(spot_cells)), highest);
}

void CoverFinder::add_box(Cover& cover, const Box& box, int highest) const {
  const Box wider = intersection(grown(box, box_margin * size_of(box)), picture_box(scene_));
  if (area(wider) == 0) return;
  const cv::Rect cells(
      cv::Point(cvFloor(wider.left * cells_per_px_.x), cvFloor(wider.top * cells_per_px_.y)),
      cv::Point(cvCeil(wider.right * cells_per_px_.x), cvCeil(wider.bottom * cells_per_px_.y)));
  Cover part = cover(cells & cv::Rect({}, grid_));
  cv::max(part, level_for(box, highest), part);
}

void CoverFinder::add_privacy_areas(Cover& cover, Point shake) const {
  for (const std::vector<Point>& polygon : scene_.privacy) {
    std::vector<cv::Point> corners;
    corners.reserve(polygon.size());
    for (const Point corner : polygon) {
      corners.emplace_back(cvFloor((corner.x + shake.x) * cells_per_px_.x),
                           cvFloor((corner.y + shake.y) * cells_per_px_.y));
    }
    cv::fillPoly(cover, std::vector<std::vector<cv::Point>>{corners}, highest_level);
    // Takes in the cells that the outline only touches.
    cv::polylines(cover, corners, true, highest_level, 2);
  }
}

/// What differs from the empty road, or from the frame before.
cv::Mat1b CoverFinder::changed_cells(const Foreground& foreground, Point shake) {
  cv::Mat1b changed;
  cv::compare(foreground.mask, 0, changed, cv::CMP_GT);
  if (!last_luma_.empty()) {
    cv::Mat1b change;
    cv::absdiff(foreground.planes[0], last_luma_, change);
    changed.setTo(255, change > least_change);
  }
  last_luma_ = foreground.planes[0].clone();
  const cv::Matx23d unsteady(1, 0, shake.x * cells_per_px_.x, 0, 1, shake.y * cells_per_px_.y);
  cv::Mat1b cells;
  // What the shaking brings into the picture has not been compared with anything.
  cv::warpAffine(resampled(changed, grid_, cv::INTER_AREA), cells, unsteady, grid_,
                 cv::INTER_NEAREST, cv::BORDER_CONSTANT, 255);
  cv::threshold(cells, cells, 255 * least_changed_share, 255, cv::THRESH_BINARY);
  return cells;
}

Cover CoverFinder::cover_of_motion(const TrafficFrame& motion) {
  if (!motion.foreground || motion.foreground->astray) {
    last_luma_.release();
    return uniform(scene_.privacy.empty() ? motion_level : highest_level);
  }
  cv::Mat1b cells = changed_cells(*motion.foreground, motion.shake);
  cv::dilate(cells, cells, cv::Mat());
  // Outlines are filled, since the middle of a plain thing shows no change.
  std::vector<std::vector<cv::Point>> outlines;
  cv::findContours(cells, outlines, cv::RETR_EXTERNAL, cv::CHAIN_APPROX_SIMPLE);
  Cover cover = uniform(0);
  cv::drawContours(cover, outlines, -1, 1, cv::FILLED);
  for (int level = 2, side = thick_cells; level <= motion_level; ++level, side = 2 * side - 1) {
    cv::Mat1b thick;
    cv::erode(cover, thick, cv::Mat1b(side, side, 1));
    // It grows back by more, to take in the bumpers, where the plates are.
    cv::dilate(thick, thick, cv::Mat1b(side + thick_cells / 2, side + thick_cells / 2, 1));
    cover.setTo(level, (thick > 0) & (cover > 0));
  }
  for (const Blob& blob : motion.foreground->blobs)
    add_box(cover, shaken(blob.box, motion.shake, picture_box(scene_)), blob_level);
  return cover;
}

}  // namespace kdt::privacy
