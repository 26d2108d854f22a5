#include <fmt/core.h>
#include <opencv2/dnn.hpp>

#include "kdt/error.h"
#include "traffic/network/engine.h"

namespace kdt::traffic {
namespace {

/// OpenCV's message without its file names and line breaks.
std::string cause_of(const cv::Exception& exception) {
  std::string cause = exception.err;
  for (char& letter : cause) {
    if (letter == '\n' || letter == '>') letter = ' ';
  }
  const auto doubled =
      std::ranges::unique(cause, [](char a, char b) { return a == ' ' && b == ' '; });
  cause.erase(doubled.begin(), doubled.end());
  cause.erase(0, cause.find_first_not_of(' '));
  return cause.substr(0, std::min<std::size_t>(cause.find(" OpenCV("), 200));
}

[[noreturn]] void fail(const cv::Exception& exception) {
  throw Error(fmt::format("OpenCV {}: {}", CV_VERSION, cause_of(exception)));
}

class OpenCvEngine final : public Engine {
 public:
  explicit OpenCvEngine(const OnnxFile& file) : bytes_(file.bytes) {
    for (const Port& output : file.outputs) names_.push_back(output.name);
  }

  std::vector<Output> run(std::span<float> picture, int width, int height) override try {
    // A network would plan its memory anew at each change of size.
    cv::dnn::Net& network = networks_[{width, height}];
    if (network.empty()) network = cv::dnn::readNetFromONNX(bytes_.data(), bytes_.size());
    network.setInput(cv::Mat(std::vector{1, 3, height, width}, CV_32F, picture.data()));
    network.forward(results_, names_);
    std::vector<Output> outputs;
    for (std::size_t i = 0; i < results_.size(); ++i) {
      const cv::Mat& result = results_[i];
      if (result.type() != CV_32F || result.empty()) continue;
      const int columns = result.size[result.dims - 1];
      outputs.push_back({names_[i],
                         static_cast<int>(result.total()) / columns,
                         columns,
                         {result.ptr<float>(), result.total()}});
    }
    return outputs;
  } catch (const cv::Exception& exception) {
    fail(exception);
  }

 private:
  std::string bytes_;
  std::vector<std::string> names_;
  std::map<std::pair<int, int>, cv::dnn::Net> networks_;
  std::vector<cv::Mat> results_;
};

}  // namespace

std::unique_ptr<Engine> make_opencv_engine(const OnnxFile& file) {
  return std::make_unique<OpenCvEngine>(file);
}

}  // namespace kdt::traffic
