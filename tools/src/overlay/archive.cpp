#include "overlay/archive.h"

#include "matroska/attachments.h"
#include "matroska/outline.h"
#include "traffic/boxes.h"

namespace kdt::overlay {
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

Archive::Archive(cli::Context& context, const std::string& name, const VideoFormat& format,
                 const EncoderOptions& options, std::optional<std::int64_t> clock_us,
                 const Scene& scene)
    : scene_(scene), video_(context, name, format, options, clock_us), tracks_(scene) {}

Sink<TrafficFrame>& Archive::other_tracks() {
  has_other_tracks_ = true;
  return tracks_;
}

void Archive::push(TrafficFrame item) {
  video_.push({item.frame, emphasis_of(item, traffic::picture_box(scene_))});
  if (!has_other_tracks_) tracks_.push(std::move(item));
}

void Archive::flush() {
  video_.finish();
  if (!has_other_tracks_) attach();
}

void Archive::attach() {
  const std::string scene = scene_text(scene_);
  append_attachments(
      video_.file().path(),
      std::array{
          Attachment{traffic::stored_scene_name, "application/json", {scene.begin(), scene.end()}},
          Attachment{traffic::stored_tracks_name, "application/octet-stream", tracks_.finish()}});
}

std::optional<StoredAnalysis> open_stored_analysis(const std::string& path,
                                                   const WarningHandler& warn) {
  if (!is_kdt_file(path)) return std::nullopt;
  FoundAttachments found =
      read_attachments(path, {traffic::stored_scene_name, traffic::stored_tracks_name});
  if (found.by_name.size() < 2) {
    if (found.damaged && warn)
      warn(path + ": it is damaged or cut short, and any tracks and scene that it stored are lost");
    return std::nullopt;
  }
  const auto& scene = found.by_name[traffic::stored_scene_name];
  return StoredAnalysis{path, parse_scene({scene.begin(), scene.end()}, path),
                        std::move(found.by_name[traffic::stored_tracks_name])};
}

std::unique_ptr<Source<TrafficFrame>> StoredAnalysis::take_tracks() {
  return std::make_unique<traffic::StoredTracksReader>(std::move(track_bytes), scene, path);
}

}  // namespace kdt::overlay
