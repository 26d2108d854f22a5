#include "overlay/archive.h"

#include "matroska/attachments.h"
#include "overlay/stored_analysis.h"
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
                 const Scene& scene, std::string start_time)
    : scene_(scene),
      start_time_(std::move(start_time)),
      video_(context, name, format, options, clock_us),
      tracks_(scene) {}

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
  std::vector<Attachment> files{
      {traffic::stored_scene_name, "application/json", {scene.begin(), scene.end()}}};
  if (!start_time_.empty())
    files.push_back({stored_clock_name, "text/plain", {start_time_.begin(), start_time_.end()}});
  files.push_back({traffic::stored_tracks_name, "application/octet-stream", tracks_.finish()});
  append_attachments(video_.file().path(), files);
}

}  // namespace kdt::overlay
