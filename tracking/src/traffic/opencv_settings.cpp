#include "traffic/opencv_settings.h"

#include <opencv2/core.hpp>
#include <opencv2/core/utils/logger.hpp>

namespace kdt::traffic {

void set_opencv_threads(int threads) {
  cv::setNumThreads(threads == 0 ? -1 : std::min(threads, cv::getNumberOfCPUs()));
}

void show_opencv_log(bool show) {
  namespace logging = cv::utils::logging;
  logging::setLogLevel(show ? logging::LOG_LEVEL_WARNING : logging::LOG_LEVEL_SILENT);
}

}  // namespace kdt::traffic
