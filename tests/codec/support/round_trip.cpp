#include "codec/support/round_trip.h"

#include <algorithm>
#include <random>

#include "kdt/quality.h"

namespace kdt::test {
namespace {

/// Smooth noise from 0 to 255, at a position in sixteenths of its grain.
int texture(int x, int y, int seed) {
  const auto corner = [&](int column, int row) {
    const unsigned mixed = (column * 73856093U ^ row * 19349663U ^ seed * 83492791U) * 2654435761U;
    return static_cast<int>(mixed >> 24);
  };
  const auto along = [&](int row) {
    return corner(x >> 4, row) * (16 - (x & 15)) + corner((x >> 4) + 1, row) * (x & 15);
  };
  return (along(y >> 4) * (16 - (y & 15)) + along((y >> 4) + 1) * (y & 15)) >> 8;
}

int scene_at(int x, int y, int plane, int time, int seed) {
  struct Shape {
    int x, y, step_x, step_y, growth;
  };
  // In sixteenths of a pixel, and 1024ths of the size.
  for (const Shape shape : {Shape{250, 300, 27, 5, 0}, Shape{1300, 750, -19, -6, 14}}) {
    const int size = 1024 + shape.growth * (time % 60);
    const int u = (16 * x - shape.x - shape.step_x * (time % 60)) * 1024 / size;
    const int v = (16 * y - shape.y - shape.step_y * (time % 60)) * 1024 / size;
    if (std::abs(u) < 240 && std::abs(v) < 170)
      return 30 + texture(u / 4, v / 4, shape.x + plane) * 3 / (plane == 0 ? 4 : 6);
  }
  return plane == 0 ? 50 + texture(3 * x, 3 * y, seed) / 3 + (x + y) / 23 % 2 * 40
                    : 112 + texture(x, y, seed + plane) / 8;
}

template <class Item>
struct ListSource final : Source<Item> {
  std::optional<Item> next() override {
    return index < items.size() ? std::optional(items[index++]) : std::nullopt;
  }
  std::vector<Item> items;
  std::size_t index = 0;
};

template <class Item>
struct ListSink final : Sink<Item> {
  void push(Item item) override { items.push_back(std::move(item)); }
  std::vector<Item> items;
};

}  // namespace

Clip moving_shapes(int width, int height, int frames, int seed) {
  Clip clip{{width, height}};
  std::mt19937 random(seed);
  for (int time = 0; time < frames; ++time) {
    auto picture = std::make_shared<Picture>(width, height);
    for (int plane = 0; plane < 3; ++plane) {
      Plane& samples = picture->planes[plane];
      const int scale = plane == 0 ? 1 : 2;
      for (int y = 0; y < samples.height(); ++y) {
        for (int x = 0; x < samples.width(); ++x) {
          samples.row(y)[x] = scene_at(x * scale, y * scale, plane, time, seed) + random() % 3;
        }
      }
    }
    clip.frames.push_back({picture, time, time * std::int64_t{40'000}, 40'000});
  }
  return clip;
}

std::size_t Coded::bytes() const {
  std::size_t sum = 0;
  for (const Packet& packet : packets) sum += packet.bytes.size();
  return sum;
}

Coded encode(const Clip& clip, EncoderOptions options, const std::vector<Emphasis>& emphasis) {
  Coded coded;
  options.on_reconstruction = [&](const Picture& picture) {
    coded.reconstruction.push_back(picture);
  };
  Encoder encoder(clip.format, options);
  ListSource<EmphasisedFrame> source;
  for (const Frame& frame : clip.frames) source.items.push_back({frame, emphasis});
  ListSink<Packet> sink;
  Graph graph;
  encoder.connect(graph.from(source)).into(sink);
  graph.run(options.threads);
  coded.header = encoder.header();
  coded.packets = std::move(sink.items);
  return coded;
}

std::vector<Picture> Decoded::pictures() const {
  std::vector<Picture> result(frames.size());
  std::ranges::transform(frames, result.begin(), [](const Frame& frame) { return *frame.picture; });
  return result;
}

Decoded decode(const Coded& coded, DecoderOptions options) {
  Decoded decoded;
  options.warn = [&](const std::string& message) { decoded.warnings.push_back(message); };
  Decoder decoder(coded.header, options);
  const Emit<Frame> keep = [&](Frame frame) { decoded.frames.push_back(std::move(frame)); };
  for (const Packet& packet : coded.packets) decoder.push(packet, keep);
  decoder.flush(keep);
  decoded.statistics = decoder.statistics();
  return decoded;
}

double psnr(const Clip& clip, const std::vector<Picture>& pictures) {
  double sum = 0;
  for (std::size_t i = 0; i < clip.frames.size(); ++i)
    sum += mean_squared_error(*clip.frames[i].picture, pictures.at(i)).all;
  return psnr_from_mse(sum / static_cast<double>(clip.frames.size()));
}

}  // namespace kdt::test
