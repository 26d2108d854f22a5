#include <algorithm>
#include <map>

#include <fmt/core.h>

#include "kdt/tracked_archive.h"
#include "recording/joins.h"
#include "traffic/boxes.h"
#include "traffic/same_camera.h"

namespace kdt {
namespace {

/// One frame on, a road user's box still covers this share of the smaller of the two.
constexpr double least_shared_area = 0.3;

double shared_area(const Box& a, const Box& b) {
  const double smaller = std::min(traffic::area(a), traffic::area(b));
  return smaller > 0 ? traffic::area(traffic::intersection(a, b)) / smaller : 0;
}

/// The stored tracks of each file in turn. The files may have been analysed together or apart, so
/// their ids say nothing of each other: boxes decide who carries on across a join.
class JoinedTracks final : public Source<TrafficFrame> {
 public:
  JoinedTracks(const Recording& recording, std::unique_ptr<Source<TrafficFrame>> first)
      : joins_(recording.files(), {}), part_(std::move(first)) {}

  std::optional<TrafficFrame> next() override {
    while (true) {
      std::optional<TrafficFrame> item = part_->next();
      if (!item) {
        if (!joins_.advance()) return std::nullopt;
        open_next();
      } else if (joins_.place(item->frame)) {
        renumber(item->users);
        if (camera_ && item->camera && traffic::is_same_camera(*camera_, *item->camera))
          item->camera = camera_;
        camera_ = item->camera;
        return item;
      }
    }
  }

 private:
  void open_next() {
    std::optional<StoredAnalysis> stored = open_stored_analysis(joins_.file().path);
    if (!stored) throw Error(joins_.file().path + ": its stored tracks have gone");
    part_ = std::move(stored->tracks);
    ids_.clear();
    at_join_ = !joins_.follows_gap();
  }

  /// The pairs that overlap most are made first.
  void carry_ids(const std::vector<TrackedUser>& users) {
    std::multimap<double, std::pair<int, int>, std::greater<>> pairs;
    for (const TrackedUser& user : users) {
      for (const TrackedUser& earlier : last_users_) {
        if (shared_area(user.box, earlier.box) < least_shared_area) continue;
        const double shared = traffic::area(traffic::intersection(user.box, earlier.box));
        pairs.emplace(shared / (traffic::area(user.box) + traffic::area(earlier.box)),
                      std::pair(user.id, earlier.id));
      }
    }
    for (const auto& [overlap, ids] : pairs) {
      const int earlier_id = ids.second;
      if (std::ranges::none_of(ids_, [&](const auto& known) { return known.second == earlier_id; }))
        ids_.insert(ids);
    }
  }

  void renumber(std::vector<TrackedUser>& users) {
    if (at_join_) carry_ids(users);
    at_join_ = false;
    for (TrackedUser& user : users) {
      const auto [entry, is_new] = ids_.try_emplace(user.id, highest_id_ + 1);
      highest_id_ += is_new;
      user.id = entry->second;
    }
    std::ranges::sort(users, {}, &TrackedUser::id);
    last_users_ = users;
  }

  Joins joins_;
  std::unique_ptr<Source<TrafficFrame>> part_;
  /// From this file's ids to the recording's.
  std::map<int, int> ids_;
  int highest_id_ = 0;
  std::vector<TrackedUser> last_users_;
  std::shared_ptr<const traffic::Camera> camera_;
  bool at_join_ = false;
};

}  // namespace

std::optional<StoredAnalysis> open_stored_analysis(const Recording& recording,
                                                   const WarningHandler& warn) {
  const std::vector<RecordingFile>& files = recording.files();
  std::optional<StoredAnalysis> joined = open_stored_analysis(files.front().path, warn);
  if (files.size() == 1) return joined;
  for (auto file = files.begin() + 1; file != files.end(); ++file) {
    const std::optional<StoredAnalysis> stored = open_stored_analysis(file->path, warn);
    if (!joined && !stored) continue;
    if (joined && stored && scene_text(stored->scene) == scene_text(joined->scene)) {
      joined->tracks_bytes += stored->tracks_bytes;
      continue;
    }
    if (warn) {
      warn(fmt::format("{} and {}: {}, so no stored tracks or scenes are used", files.front().path,
                       file->path,
                       joined && stored ? "their scenes differ" : "only one has stored tracks"));
    }
    return std::nullopt;
  }
  if (!joined) return std::nullopt;
  joined->tracks = std::make_unique<JoinedTracks>(recording, std::move(joined->tracks));
  if (files.front().start) joined->start = files.front().start;
  return joined;
}

}  // namespace kdt
