// usage: make_decoder_seeds FOLDER

#include <fstream>

#include <fmt/core.h>

#include "fuzz/decoder_input.h"
#include "kdt/sample.h"

namespace {

struct SeedFile final : kdt::Sink<kdt::Packet> {
  explicit SeedFile(const std::string& path) : file(path, std::ios::binary) {}

  void put(std::initializer_list<std::size_t> bytes) {
    for (const std::size_t byte : bytes) file.put(static_cast<char>(byte));
  }
  void push(kdt::Packet packet) override {
    const auto opened = kdt::open_packet(packet.bytes, number++);
    if (!opened) return;
    put({packet.key || packet.entry, opened->coded.size(), opened->coded.size() >> 8});
    for (const std::uint8_t byte : opened->coded) put({byte});
  }

  std::ofstream file;
  std::uint32_t number = 0;
};

void make_seed(const std::string& path, int width, int height, const kdt::EncoderOptions& options) {
  kdt::SampleVideo video(
      {.width = width, .height = height, .duration_s = options.share_background ? 2 : 0.4});
  kdt::Encoder encoder(video.format(), options);
  SeedFile seed(path);
  const unsigned features =
      kdt::fuzz::features_bit | (options.share_background ? kdt::fuzz::sharing_bit : 0U);
  seed.put({options.mode == kdt::CodecMode::mesh ? kdt::fuzz::mesh_bit : features, width - 1U,
            height - 1U});
  kdt::Graph graph;
  encoder.connect(graph.from(video)).into(seed);
  graph.run(1);
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 2) return 2;
  int number = 0;
  for (const auto mode : {kdt::CodecMode::hybrid, kdt::CodecMode::mesh}) {
    for (const double crf : {20.0, 38.0}) {
      make_seed(fmt::format("{}/seed-{}", argv[1], ++number), 64, 48, {.mode = mode, .crf = crf});
      make_seed(fmt::format("{}/seed-{}", argv[1], ++number), 90, 50,
                {.mode = mode, .crf = crf, .live = true, .gop = 4});
    }
  }
  make_seed(fmt::format("{}/seed-{}", argv[1], ++number), 64, 48,
            {.crf = 38, .gop = 6, .share_background = true});
} catch (const std::exception& error) {
  std::puts(error.what());
  return 1;
}
