#include <atomic>

#include "kdt/tracked_archive.h"
#include "matroska/attachments.h"
#include "traffic/boxes.h"
#include "traffic/stored_tracks.h"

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
  State(std::string file, const VideoFormat& format, Scene view,
        const TrackedArchiveOptions& options)
      : path(std::move(file)),
        scene(std::move(view)),
        start(options.start),
        encoder(format, options.encoder),
        video(path, format, encoder.header(), options.file),
        tracks(scene) {}

  void push(TrafficFrame item) override { tracks.push(std::move(item)); }
  void flush() override { end_stream(); }

  /// The streams may end on different threads, and the last one finishes the file.
  void end_stream() {
    if (--open_streams > 0) return;
    const auto bytes_of = [](const std::string& text) {
      return std::vector<std::uint8_t>(text.begin(), text.end());
    };
    std::vector<Attachment> files{
        {traffic::stored_scene_name, "application/json", bytes_of(scene_text(scene))}};
    if (start)
      files.push_back({traffic::stored_clock_name, "text/plain", bytes_of(start->iso_text())});
    files.push_back({traffic::stored_tracks_name, "application/octet-stream", tracks.finish()});
    append_attachments(path, files);
  }

  std::string path;
  Scene scene;
  std::optional<ClockTime> start;
  Encoder encoder;
  ArchiveWriter video;
  Emit<Packet> write = [this](Packet packet) { video.push(std::move(packet)); };
  traffic::StoredTracksWriter tracks;
  bool has_other_tracks = false;
  std::atomic<int> open_streams = 1;
};

TrackedArchiveWriter::TrackedArchiveWriter(const std::string& path, const VideoFormat& format,
                                           const Scene& scene, const TrackedArchiveOptions& options)
    : state_(std::make_unique<State>(path, format, scene, options)) {}

TrackedArchiveWriter::~TrackedArchiveWriter() = default;

Sink<TrafficFrame>& TrackedArchiveWriter::other_tracks() {
  state_->has_other_tracks = true;
  state_->open_streams = 2;
  return *state_;
}

void TrackedArchiveWriter::push(TrafficFrame item) {
  State& state = *state_;
  if (!item.frame.picture || !item.camera)
    throw UsageError("an archive needs items that have their pictures and have passed a locator");
  state.encoder.push(
      EmphasisedFrame{item.frame, emphasis_of(item, traffic::picture_box(state.scene))},
      state.write);
  if (!state.has_other_tracks) state.tracks.push(std::move(item));
}

void TrackedArchiveWriter::flush() {
  state_->encoder.flush(state_->write);
  state_->video.flush();
  state_->end_stream();
}

}  // namespace kdt
