// Adds a stage of its own to the graph: it blanks the top of the picture, where windows are, before
// the video is archived.

#include <algorithm>
#include <iostream>

#include <kdt/archive.h>

namespace {

class BlankTop final : public kdt::Stage<kdt::Frame, kdt::Frame> {
 public:
  void push(kdt::Frame frame, const kdt::Emit<kdt::Frame>& emit) override {
    // Other branches may share the picture, so a stage changes a copy.
    auto picture = std::make_shared<kdt::Picture>(*frame.picture);
    for (kdt::Plane& plane : picture->planes) {
      std::fill(plane.row(0), plane.row(plane.height() / 4), 128);
    }
    frame.picture = picture;
    emit(frame);
  }
};

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 3) {
    std::cerr << "usage: privacy_mask VIDEO OUT.kdt\n";
    return 2;
  }
  kdt::VideoReader reader(argv[1]);
  BlankTop mask;
  kdt::Encoder encoder(reader.format(), {.crf = 27, .preset = kdt::Preset::fast});
  kdt::ArchiveWriter writer(argv[2], reader.format(), encoder.header());

  kdt::Graph graph;
  encoder.connect(graph.from(reader).then(mask)).into(writer);
  graph.run();
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
