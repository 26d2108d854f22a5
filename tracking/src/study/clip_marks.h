#pragma once

/// Points road users out in a study's clips and pictures.

#include "kdt/study.h"

namespace kdt::study {

/// The frame, which may be of any size, with both footprints outlined as on the page.
Frame with_users_marked(Frame frame, double time_s, const std::vector<ReplayStep>& replay,
                        const StudyView& view);

/// A small picture of what is in the box, which is outlined, and of its surroundings.
Picture portrait(const Frame& frame, Rational pixel_aspect, const Box& box, const StudyView& view);

}  // namespace kdt::study
