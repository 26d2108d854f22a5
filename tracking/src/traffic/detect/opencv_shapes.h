#pragma once

/// OpenCV's functions for hulls, areas and corners, which version 5 has moved out of imgproc.

#include <opencv2/imgproc.hpp>

#if CV_VERSION_MAJOR >= 5
#include <opencv2/features.hpp>
#include <opencv2/geometry/2d.hpp>
#endif
