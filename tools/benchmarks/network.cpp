// usage: benchmark_network VIDEO MODEL.onnx
//
// Prints two processor times in seconds, on one thread: all that kdt does to get road users from
// the video's first frames, and ONNX Runtime alone on the same inputs. overlay.sh judges them.

#include "traffic/network/network.h"

#include <ctime>
#include <span>

#include <fmt/core.h>

#include "kdt/analysis.h"
#include "traffic/network/road_users.h"

namespace {

using namespace kdt;
using namespace kdt::traffic;

constexpr int frames = 60;

template <class Work>
double processor_s(Work work) {
  const std::clock_t start = std::clock();
  work();
  return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
}

void compare(const std::string& video_path, const std::string& model_path) {
  if (!has_onnx_runtime()) throw Error("ONNX Runtime is not installed");
  configure_opencv(1, false);
  VideoReader video(video_path, {.threads = 1});
  const Scene scene{video.format().width, video.format().height};
  Network network(model_path, wanted_input(scene), {.threads = 1});
  const OnnxFile file = OnnxFile::read(model_path);
  const auto peer =
      make_onnx_runtime_engine(network.is_flexible() ? file.with_open_size() : file, 1);
  const cv::Size size = network.input_size();
  double ours_s = 0;
  double theirs_s = 0;
  for (int index = 0; index < frames; ++index) {
    const std::optional<Frame> frame = video.next();
    if (!frame) break;
    ours_s += processor_s([&] {
      road_users_among(network.look(*frame, {0, 0, scene.width, scene.height}, 1, size));
    });
    theirs_s += processor_s([&] { peer->run(network.latest_input(), size.width, size.height); });
    // A first run allocates, and the network has had its own already.
    if (index == 0) ours_s = theirs_s = 0;
  }
  fmt::print("{:.3f} {:.3f}\n", ours_s, theirs_s);
}

}  // namespace

int main(int count, char** words) try {
  if (count != 3) throw UsageError("usage: benchmark_network VIDEO MODEL.onnx");
  compare(words[1], words[2]);
  return 0;
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  std::fputc('\n', stderr);
  return 1;
}
