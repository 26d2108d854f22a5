#pragma once

namespace kdt::traffic {

/// Sets how many threads OpenCV uses in the whole process; 0 means one for each core. Only a
/// network gains from more than one, since the stages already run side by side.
void set_opencv_threads(int threads);

/// Shows or hides what OpenCV writes to standard error.
void show_opencv_log(bool show);

}  // namespace kdt::traffic
