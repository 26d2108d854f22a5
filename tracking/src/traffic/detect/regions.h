#pragma once

#include "traffic/detect/background.h"

namespace kdt::traffic {

using Outline = std::vector<cv::Point>;

/// The outlines of what has changed, cut apart where two vehicles touch.
std::vector<Outline> changed_regions(const Difference& difference, const cv::Mat1b& ignored);

double convexity_of(const Outline& outline);

/// The inside of an outline, as a mask the size of `bounds`.
cv::Mat1b inside_of(const Outline& outline, const cv::Rect& bounds);

/// Whether a changed region is only the place where something used to be: its outline is then an
/// edge in the background and not in the picture. Nor has a change of light any edge.
/// Points where `enclosed` is set lie within a larger change, and are not consulted.
bool is_ghost(const Outline& outline, const cv::Mat1b& luma, const cv::Mat1b& background,
              const cv::Mat1b& enclosed);

}  // namespace kdt::traffic
