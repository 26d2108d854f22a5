#include "traffic/detect/segmenter.h"

#include <opencv2/imgproc.hpp>

#include "traffic/detect/opencv_shapes.h"

namespace kdt::traffic {
namespace {

constexpr double learning_interval_s = 0.09;
constexpr double review_interval_s = 0.15;
/// A new region is kept out of the background for this long, to see whether it goes anywhere.
constexpr double trial_s = 2;
/// The light has changed when this share of the picture differs and yet has its old pattern.
constexpr double relit_share = 0.12;
/// Once the background is lit anew, differences under this many thresholds are errors of that fit.
constexpr double relit_error_thresholds = 2.5;

/// Set in the cells where most of a mask is.
cv::Mat1b cells_of(const cv::Mat1b& mask, cv::Size cells) {
  cv::Mat1b shares;
  cv::resize(mask, shares, cells, 0, 0, cv::INTER_AREA);
  return shares > 127;
}

}  // namespace

Segmenter::Segmenter(std::span<const Planes> first_pictures, cv::Mat1b ignored,
                     double longest_wait_s)
    : background_(first_pictures),
      ignored_(std::move(ignored)),
      longest_wait_s_(longest_wait_s),
      occupied_(ignored_.size(), 0),
      still_s_(ignored_.size(), 0),
      still_luma_(first_pictures.front()[0].clone()) {}

double Segmenter::changed_share() const {
  return cv::countNonZero(occupied_) / static_cast<double>(occupied_.total());
}

Segmenter::Journey Segmenter::continue_journey(const Box& box, double elapsed_s) const {
  Journey journey{box, box.centre()};
  double best = 0;
  bool travelled = false;
  for (const Journey& before : journeys_) {
    travelled = travelled || (before.travelled && std::max(share_inside(box, before.box),
                                                           share_inside(before.box, box)) > 0.5);
    if (overlap(box, before.box) <= best) continue;
    best = overlap(box, before.box);
    journey = {box, before.start, before.age_s + elapsed_s};
  }
  journey.travelled = travelled || norm(box.centre() - journey.start) > 0.6 * size_of(box) + 2;
  return journey;
}

void Segmenter::absorb_still_regions(const Planes& planes) {
  cv::Mat1b change;
  cv::absdiff(planes[0], still_luma_, change);
  const cv::Mat1b restarted = (change > 14) | ~occupied_;
  still_s_ += since_review_s_;
  still_s_.setTo(0, restarted);
  planes[0].copyTo(still_luma_, restarted);
  since_review_s_ = 0;

  cv::Mat1b still = still_s_ > 2.5 * review_interval_s;
  cv::morphologyEx(still, still, cv::MORPH_OPEN, cv::Mat());
  cv::Mat1b moving = occupied_ - still;
  cv::morphologyEx(moving, moving, cv::MORPH_OPEN, cv::Mat());
  cv::dilate(moving, moving, cv::Mat());
  cv::Mat1b enclosed;
  cv::erode(occupied_, enclosed, cv::Mat(), {-1, -1}, 2);
  std::vector<Outline> outlines;
  cv::findContours(still, outlines, cv::RETR_EXTERNAL, cv::CHAIN_APPROX_NONE);
  cv::Mat1b absorbed = still_s_ > longest_wait_s_;
  for (const Outline& outline : outlines) {
    const cv::Rect bounds = cv::boundingRect(outline);
    const cv::Mat1b inside = inside_of(outline, bounds);
    if (is_ghost(outline, planes[0], background()[0], enclosed) ||
        background_.has_returned(planes[0], bounds, inside)) {
      absorbed(bounds) |= inside;
    }
  }
  if (cv::countNonZero(absorbed) == 0) return;
  cv::dilate(absorbed, absorbed, cv::Mat());
  background_.absorb(planes, absorbed - moving);
}

Difference Segmenter::compare(const Planes& planes, const cv::Mat1b& like_cells, double jolt_px) {
  Difference difference = background_.compare(planes, occupied_, jolt_px);
  const auto is_much = [](const cv::Mat1b& mask) {
    return cv::countNonZero(mask) > relit_share * static_cast<double>(mask.total());
  };
  const cv::Mat1b changed = difference.strength > Difference::threshold;
  if (!is_much(changed) || !is_much(cells_of(changed, like_cells.size()) & like_cells))
    return difference;
  background_.relight(planes, like_cells | ~cells_of(occupied_, like_cells.size()));
  difference = background_.compare(planes, occupied_, jolt_px);
  // Infrared makes leaves bright, which no smooth change of light explains.
  cv::Mat1b road = difference.strength < relit_error_thresholds * Difference::threshold;
  if (is_much(~road - occupied_)) road = 255;
  background_.absorb(planes, road - occupied_);
  return background_.compare(planes, occupied_, jolt_px);
}

void Segmenter::segment(Foreground& foreground, const cv::Mat1b& like_cells, double elapsed_s,
                        double jolt_px) {
  const Difference difference = compare(foreground.planes, like_cells, jolt_px);
  occupied_ = 0;
  foreground.mask = cv::Mat1b(occupied_.size(), 0);
  cv::Mat1b held(occupied_.size(), 0);
  std::vector<Journey> journeys;
  for (const Outline& outline : changed_regions(difference, ignored_)) {
    const cv::Rect bounds = cv::boundingRect(outline);
    const cv::Mat1b inside = inside_of(outline, bounds);
    const Journey& journey = journeys.emplace_back(continue_journey(box_of(bounds), elapsed_s));
    const double strength = cv::mean(difference.strength(bounds), inside)[0];
    occupied_(bounds) |= inside;
    if (journey.travelled || journey.age_s < trial_s) held(bounds) |= inside;
    const bool moving = cv::mean(still_s_(bounds), inside)[0] < 1;
    if (journey.travelled && moving) shadows_.learn(inside, difference.dimming(bounds), elapsed_s);

    const cv::Mat1b body = shadows_.body_of(inside, difference.dimming(bounds));
    foreground.mask(bounds) |= inside;
    const int pixels = cv::countNonZero(inside);
    const Box box = box_of(cv::boundingRect(body) + bounds.tl());
    foreground.blobs.push_back(
        {scaled(box, foreground.scale),
         pixels >= 30 && pixels > 0.3 * bounds.area() && strength > 1.8 * Difference::threshold,
         convexity_of(outline)});
  }
  journeys_ = std::move(journeys);
  shadows_.settle(elapsed_s);

  since_learning_s_ += elapsed_s;
  if (since_learning_s_ >= learning_interval_s) {
    cv::dilate(held, held, cv::Mat(), {-1, -1}, 2);
    background_.learn(foreground.planes, held, std::exchange(since_learning_s_, 0));
  }
  since_review_s_ += elapsed_s;
  if (since_review_s_ >= review_interval_s) absorb_still_regions(foreground.planes);
}

}  // namespace kdt::traffic
