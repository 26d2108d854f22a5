#include <opencv2/core.hpp>
#include <opencv2/core/utils/logger.hpp>

#include "kdt/analysis.h"

namespace kdt {

void configure_opencv(int threads, bool show_log) {
  namespace logging = cv::utils::logging;
  logging::setLogLevel(show_log ? logging::LOG_LEVEL_WARNING : logging::LOG_LEVEL_SILENT);
  cv::setNumThreads(threads == 0 ? -1 : std::min(threads, cv::getNumberOfCPUs()));
}

}  // namespace kdt
