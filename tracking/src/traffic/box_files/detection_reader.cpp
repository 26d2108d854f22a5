#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "traffic/box_files/agreement.h"
#include "traffic/box_files/box_classes.h"
#include "traffic/box_files/box_placing.h"
#include "traffic/network/road_users.h"

namespace kdt::traffic {
namespace {

class DetectionReader final : public TrafficStage {
 public:
  DetectionReader(const std::string& path, const WarningHandler& warn, const Frame& first)
      : warn_(warn ? warn : [](const std::string&) {}),
        skipped_frames_(first.index),
        skipped_s_(first.time_s()),
        file_(read_box_file(path, warn_)),
        kinds_(kinds_of_labels(file_, warn_)),
        first_frame_(file_.layout.first_frame) {
    if (file_.rows.empty()) warn_(file_.name + ": there are no detections in it");
    if (first_frame_ && !file_.rows.empty() && file_.rows.front().when == 0) first_frame_ = 0;
    // Scores may be percentages, or a classifier's margins.
    for (const BoxRow& row : file_.rows) best_score_ = std::max<double>(best_score_, row.score);
  }

  void push(TrafficFrame item, const Emit<TrafficFrame>& emit) override {
    if (!placing_) {
      std::optional<Point> size;
      if (const auto& picture = item.frame.picture)
        size = Point{1.0 * picture->width(), 1.0 * picture->height()};
      placing_ = place_boxes(file_, size, warn_);
    }
    std::vector<Detection> detections = take_boxes_of(item.frame, *placing_);
    // A frame without rows may be one that the detector skipped.
    if (!detections.empty()) {
      if (item.foreground) agreement_.add(detections, *item.foreground);
      item.detections = with_riders_joined(std::move(detections));
    }
    emit(std::move(item));
  }

  void flush(const Emit<TrafficFrame>& /*emit*/) override {
    if (agreement_.is_poor()) {
      warn_(file_.name +
            ": its boxes are seldom where things move; check that they are of this video, at its "
            "size and from its first frame");
    }
    if (file_.rows.empty()) return;
    const double last = file_.rows.back().when;
    warn_(first_frame_
              ? fmt::format("{}: it has detections up to frame {}, but only {} frames were read",
                            file_.name, last, frames_)
              : fmt::format("{}: it has detections up to {} s, but only {:.1f} s were read",
                            file_.name, last, read_s_));
  }

 private:
  /// Of the times that are nearer to this frame than to its neighbours, the nearest counts.
  std::vector<Detection> take_boxes_of(const Frame& frame, const BoxPlacing& placing) {
    const double duration_s = static_cast<double>(frame.duration_us) / 1e6;
    const std::int64_t index = skipped_frames_ + frame.index;
    const double time_s = skipped_s_ + frame.time_s();
    frames_ = index + 1;
    read_s_ = time_s + duration_s;
    const double now = first_frame_ ? static_cast<double>(index + *first_frame_) : time_s;
    const double reach = first_frame_ ? 0 : duration_s / 2;
    std::vector<Detection> detections;
    double nearest = HUGE_VAL;
    for (auto& rows = file_.rows; !rows.empty() && rows.front().when <= now + reach;
         rows.pop_front()) {
      const BoxRow& row = rows.front();
      if (row.when < now - 2 * reach) continue;
      if (std::abs(row.when - now) < std::abs(nearest - now)) {
        nearest = row.when;
        detections.clear();
      }
      const std::optional<std::string>& kind = kinds_[row.label];
      if (row.when == nearest && kind)
        detections.push_back({placing.box_of(row), row.score / best_score_, *kind});
    }
    return detections;
  }

  WarningHandler warn_;
  std::int64_t skipped_frames_;
  double skipped_s_;
  BoxFile file_;
  std::vector<std::optional<std::string>> kinds_;
  std::optional<int> first_frame_;
  std::optional<BoxPlacing> placing_;
  Agreement agreement_;
  double best_score_ = 1;
  std::int64_t frames_ = 0;
  double read_s_ = 0;
};

}  // namespace
}  // namespace kdt::traffic

namespace kdt {

std::unique_ptr<TrafficStage> make_detection_reader(const std::string& path,
                                                    const WarningHandler& warn,
                                                    const Frame& first) {
  return std::make_unique<traffic::DetectionReader>(path, warn, first);
}

}  // namespace kdt
