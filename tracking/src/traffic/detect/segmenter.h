#pragma once

#include "traffic/detect/regions.h"
#include "traffic/detect/shadows.h"

namespace kdt::traffic {

/// Finds the road users in steadied pictures, and decides what the background may learn.
class Segmenter {
 public:
  /// `ignored` is set where nothing is to be found.
  Segmenter(std::span<const Planes> first_pictures, cv::Mat1b ignored, double longest_wait_s);

  /// Fills in the mask and the blobs for the planes. `jolt_px` is how far the camera has just
  /// moved, and `like_cells` is set in the cells that still show the pattern of the background.
  void segment(Foreground& foreground, const cv::Mat1b& like_cells, double elapsed_s,
               double jolt_px);

  const Planes& background() const { return background_.expected(); }
  /// The share of the latest picture that differed from the background.
  double changed_share() const;

 private:
  /// A region's history, just enough to tell a vehicle that stops from a change of light.
  struct Journey {
    Box box;
    Point start;
    double age_s = 0;
    bool travelled = false;
  };

  /// Compares with the background, which first follows any change of light.
  Difference compare(const Planes& planes, const cv::Mat1b& like_cells, double jolt_px);
  Journey continue_journey(const Box& box, double elapsed_s) const;
  /// Gives the background what has stood still for too long, and the places that vehicles left.
  void absorb_still_regions(const Planes& planes);

  Background background_;
  ShadowModel shadows_;
  cv::Mat1b ignored_;
  double longest_wait_s_;
  std::vector<Journey> journeys_;
  /// All of the latest picture's regions.
  cv::Mat1b occupied_;
  /// For each occupied pixel, how long it has kept the luma in `still_luma_`.
  cv::Mat1f still_s_;
  cv::Mat1b still_luma_;
  double since_learning_s_ = 0;
  double since_review_s_ = 0;
};

}  // namespace kdt::traffic
