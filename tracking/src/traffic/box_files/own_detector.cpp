#include "kdt/own_detector.h"

#include <cmath>

#include <fmt/core.h>

#include "traffic/box_files/agreement.h"
#include "traffic/box_files/box_classes.h"
#include "traffic/network/layout.h"
#include "traffic/network/road_users.h"

namespace kdt::traffic {
namespace {

constexpr int coco_numbers_from_0 = 80;

void check(const Detection& found, const Frame& frame) {
  const Box& box = found.box;
  if (!std::isfinite(box.width() + box.height()) || box.width() < 0 || box.height() < 0) {
    throw UsageError(
        fmt::format("frame {}: the detector's box ({:g}, {:g}, {:g}, {:g}) is not its left, top, "
                    "right and bottom in pixels",
                    frame.index, box.left, box.top, box.right, box.bottom));
  }
  if (std::isnan(found.score) || found.score < 0 || found.score > 1) {
    throw UsageError(fmt::format("frame {}: the detector's score {:g} is not from 0 to 1",
                                 frame.index, found.score));
  }
}

class OwnDetector final : public TrafficStage {
 public:
  OwnDetector(DetectorFunction detect, const OwnDetectorOptions& options)
      : detect_(std::move(detect)),
        warn_(options.warn),
        interval_s_(options.rate_hz > 0 ? 1 / options.rate_hz : 0) {}

  void push(TrafficFrame item, const Emit<TrafficFrame>& emit) override {
    // A file may keep times only to the millisecond.
    constexpr double slack_s = 1e-3;
    const double time_s = item.frame.time_s();
    if (!item.repeated && time_s >= due_s_ - slack_s) {
      due_s_ = std::max(due_s_, time_s - interval_s_ / 2) + interval_s_;
      if (const auto found = detect_(item.frame)) item.detections = road_users(*found, item);
    }
    emit(std::move(item));
  }

  void flush(const Emit<TrafficFrame>& /*emit*/) override {
    if (!warn_) return;
    if (agreement_.is_poor()) {
      warn_(
          "the detector's boxes are seldom where things move; check that they are corners, in the "
          "pixels of the whole frame");
    }
    // On a road, most of what a COCO detector finds apart from people is cars.
    if (has_numbers_ && (numbered_cars_ == 0 || numbered_cars_ < numbered_others_)) {
      warn_(
          "the detector's classes are numbers, and are taken for COCO's, where 0 is a person and 2 "
          "a car; if they are not, give their names");
    }
  }

 private:
  std::vector<Detection> road_users(const std::vector<Detection>& found, const TrafficFrame& item) {
    std::vector<Detection> users;
    for (const Detection& detection : found) {
      check(detection, item.frame);
      if (const auto kind = kind_of(detection.kind))
        users.push_back({detection.box, detection.score, *kind});
    }
    if (item.foreground && !users.empty()) agreement_.add(users, *item.foreground);
    return with_riders_joined(std::move(users));
  }

  std::optional<std::string> kind_of(const std::string& label) {
    if (label.empty()) return label;
    const std::optional<int> number = class_number(label);
    if (!number) return kind_named(label);
    const std::string kind = *number < std::ssize(coco_) ? coco_[*number] : "";
    has_numbers_ = true;
    if (kind != "pedestrian") ++(kind == "car" ? numbered_cars_ : numbered_others_);
    return kind.empty() ? std::nullopt : std::optional(kind);
  }

  DetectorFunction detect_;
  WarningHandler warn_;
  double interval_s_;
  double due_s_ = 0;
  Agreement agreement_;
  std::vector<std::string> coco_ = coco_road_users(coco_numbers_from_0);
  bool has_numbers_ = false;
  std::int64_t numbered_cars_ = 0;
  std::int64_t numbered_others_ = 0;
};

}  // namespace
}  // namespace kdt::traffic

namespace kdt {

std::unique_ptr<TrafficStage> make_own_detector(DetectorFunction detect,
                                                const OwnDetectorOptions& options) {
  if (!detect) throw UsageError("the detector has no function");
  if (!std::isfinite(options.rate_hz) || options.rate_hz < 0)
    throw UsageError("the detector's rate must be a number of calls a second");
  return std::make_unique<traffic::OwnDetector>(std::move(detect), options);
}

}  // namespace kdt
