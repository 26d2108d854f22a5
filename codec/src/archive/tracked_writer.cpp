#include "archive/tracked_file.h"
#include "kdt/tracked_archive.h"
#include "traffic/boxes.h"

namespace kdt {
namespace {

constexpr float user_importance = 3;
constexpr float hazard_importance = 5;
constexpr float conflict_importance = 10;

std::vector<Emphasis> emphasis_of(const TrafficFrame& item, const Box& picture) {
  std::vector<Emphasis> boxes;
  for (const TrackedUser& user : item.users) {
    float importance = user_importance;
    for (const Hazard& hazard : item.hazards) {
      if (hazard.pair.first != user.id && hazard.pair.second != user.id) continue;
      importance =
          std::max(importance, hazard.in_conflict ? conflict_importance : hazard_importance);
    }
    const Box box =
        traffic::intersection(traffic::grown(traffic::shaken(user.box, item.shake, picture),
                                             2 + 0.05 * traffic::size_of(user.box)),
                              picture);
    if (traffic::area(box) < 1) continue;
    boxes.push_back({static_cast<int>(box.left), static_cast<int>(box.top),
                     static_cast<int>(box.width()), static_cast<int>(box.height()), importance});
  }
  return boxes;
}

}  // namespace

/// As a sink, it takes the other tracks.
struct TrackedArchiveWriter::State final : Sink<TrafficFrame> {
  State(const std::string& path, const VideoFormat& format, const Scene& scene,
        const TrackedArchiveOptions& options)
      : picture(traffic::picture_box(scene)),
        encoder(format, options.encoder),
        file(path, format, encoder.header(), scene, options) {}

  void push(TrafficFrame item) override { file.add_tracks(std::move(item)); }
  void flush() override { file.end_tracks(); }

  Box picture;
  Encoder encoder;
  TrackedFile file;
  Emit<Packet> write = [this](Packet packet) { file.add_packet(std::move(packet)); };
  bool has_other_tracks = false;
};

TrackedArchiveWriter::TrackedArchiveWriter(const std::string& path, const VideoFormat& format,
                                           const Scene& scene, const TrackedArchiveOptions& options)
    : state_(std::make_unique<State>(path, format, scene, options)) {}

TrackedArchiveWriter::~TrackedArchiveWriter() = default;

Sink<TrafficFrame>& TrackedArchiveWriter::other_tracks() {
  state_->has_other_tracks = true;
  return *state_;
}

void TrackedArchiveWriter::push(TrafficFrame item) {
  State& state = *state_;
  if (!item.frame.picture || !item.camera)
    throw UsageError("an archive needs items that have their pictures and have passed a locator");
  state.encoder.push(EmphasisedFrame{item.frame, emphasis_of(item, state.picture)}, state.write);
  if (!state.has_other_tracks) state.push(std::move(item));
}

void TrackedArchiveWriter::flush() {
  state_->encoder.flush(state_->write);
  state_->file.end_packets();
  if (!state_->has_other_tracks) state_->flush();
}

}  // namespace kdt
