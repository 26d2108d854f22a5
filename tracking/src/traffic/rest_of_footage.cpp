#include "kdt/analysis.h"

namespace kdt {
namespace {

class LaterTracks final : public Source<TrafficFrame> {
 public:
  LaterTracks(std::unique_ptr<Source<TrafficFrame>> tracks, std::int64_t first_us)
      : tracks_(std::move(tracks)), first_us_(first_us) {}

  std::optional<TrafficFrame> next() override {
    // A file may keep times only to the millisecond.
    constexpr std::int64_t slack_us = 1000;
    std::optional<TrafficFrame> item = tracks_->next();
    while (item && item->frame.time_us < first_us_ - slack_us) item = tracks_->next();
    if (!item) return item;
    item->frame.time_us = std::max<std::int64_t>(item->frame.time_us - first_us_, 0);
    item->frame.index = count_++;
    return item;
  }

 private:
  std::unique_ptr<Source<TrafficFrame>> tracks_;
  std::int64_t first_us_;
  std::int64_t count_ = 0;
};

}  // namespace

Footage rest_of(Footage footage, std::int64_t start_us, const std::string& name, bool seek) {
  if (start_us == 0) return footage;
  const std::int64_t earlier_us = footage.video->info().skipped_us;
  footage.video = rest_of(std::move(footage.video), start_us, name, seek);
  if (footage.reopen) {
    footage.reopen = [whole = std::move(footage.reopen), start_us, name] {
      return rest_of(whole(), start_us, name);
    };
  }
  if (footage.tracks) {
    footage.tracks = std::make_unique<LaterTracks>(std::move(footage.tracks),
                                                   footage.video->info().skipped_us - earlier_us);
  }
  return footage;
}

}  // namespace kdt
