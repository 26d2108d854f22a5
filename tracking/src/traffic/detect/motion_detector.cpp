#include <deque>

#include <opencv2/imgproc.hpp>

#include "traffic/detect/segmenter.h"
#include "traffic/detect/steadier.h"

namespace kdt::traffic {
namespace {

/// Larger pictures are reduced, by a whole factor, to at most this many pixels.
constexpr double analysis_pixels = 640 * 360;
constexpr int least_side_px = 16;
constexpr std::size_t warm_up_pictures = 21;
/// Bounds the memory of the warm-up, whatever the picture's size and rate.
constexpr double most_held_pixels = 250e6;
/// A picture that has not changed for longer is a still scene and not a repeat.
constexpr double longest_repeat_s = 0.21;

class MotionDetector final : public Stage<Frame, TrafficFrame> {
 public:
  MotionDetector(const Scene& scene, const MotionDetectorOptions& options)
      : options_(options),
        scale_(std::max(1, cvCeil(std::sqrt(scene.width * scene.height / analysis_pixels)))),
        size_(scene.width / scale_, scene.height / scale_),
        ignored_(size_, 0) {
    for (const std::vector<Point>& mask : scene.masks) {
      Outline outline;
      for (const Point point : mask) {
        outline.emplace_back(cvFloor(point.x / scale_), cvFloor(point.y / scale_));
      }
      if (!ignored_.empty()) cv::fillPoly(ignored_, std::vector{outline}, 255);
    }
  }

  void push(Frame frame, const Emit<TrafficFrame>& emit) override {
    if (std::min(size_.width, size_.height) < least_side_px) {
      emit({std::move(frame)});
      return;
    }
    if (segmenter_) {
      emit(detect(std::move(frame)));
      return;
    }
    const double pixels = 1.0 * frame.picture->width() * frame.picture->height();
    held_.push_back(std::move(frame));
    if (held_.back().time_s() - held_.front().time_s() >= options_.warm_up_s ||
        pixels * static_cast<double>(held_.size()) > most_held_pixels) {
      flush(emit);
    }
  }

  void flush(const Emit<TrafficFrame>& emit) override {
    if (held_.empty()) return;
    learn_background();
    // A new view starts a new warm-up, which must not mix with the frames of this one.
    for (std::deque<Frame> frames = std::exchange(held_, {}); !frames.empty(); frames.pop_front()) {
      if (segmenter_) {
        emit(detect(std::move(frames.front())));
      } else {
        emit({std::move(frames.front())});
      }
    }
  }

 private:
  cv::Mat1b reduced(const Plane& plane, int subsampling) const {
    const cv::Size used((size_.width * scale_ + subsampling - 1) / subsampling,
                        (size_.height * scale_ + subsampling - 1) / subsampling);
    cv::Mat1b result;
    cv::resize(as_mat(plane)(cv::Rect({}, used)), result, size_, 0, 0,
               scale_ % subsampling == 0 ? cv::INTER_AREA : cv::INTER_LINEAR);
    return result;
  }

  Planes reduced(const Picture& picture) const {
    return {reduced(picture.planes[0], 1), reduced(picture.planes[1], 2),
            reduced(picture.planes[2], 2)};
  }

  void learn_background() {
    const std::size_t count = std::min(warm_up_pictures, held_.size());
    std::vector<Planes> pictures;
    pictures.reserve(count);
    for (std::size_t i = 0; i < count; ++i) {
      pictures.push_back(
          reduced(*held_[i * (held_.size() - 1) / std::max<std::size_t>(count - 1, 1)].picture));
    }
    segmenter_ = std::make_unique<Segmenter>(aligned(std::move(pictures)), ignored_,
                                             options_.longest_wait_s);
    steadier_ = {};
    steadier_.set_reference(segmenter_->background()[0]);
    last_time_s_ = reference_time_s_ = familiar_time_s_ = held_.front().time_s();
    last_luma_.release();
  }

  /// Compares the change since the last new picture with the change that is usual.
  bool repeats(const cv::Mat1b& luma, double elapsed_s) {
    if (last_luma_.empty()) return false;
    cv::Mat1b change;
    cv::absdiff(luma, last_luma_, change);
    const int changed = cv::countNonZero(change > 12);
    if (elapsed_s < longest_repeat_s && changed < 0.06 * usual_change_) return true;
    usual_change_ += 0.3 * (changed - usual_change_);
    return false;
  }

  TrafficFrame detect(Frame frame) {
    const double time_s = frame.time_s();
    const double elapsed_s = time_s - last_time_s_;
    Foreground foreground{scale_, reduced(*frame.picture)};
    if (repeats(foreground.planes[0], elapsed_s)) return {std::move(frame), shake_, true};
    last_luma_ = foreground.planes[0];
    last_time_s_ = time_s;

    const Point shake_before = std::exchange(shake_, {});
    if (const auto motion = steadier_.measure(foreground.planes[0])) {
      foreground.planes = steadied(foreground.planes, *motion, segmenter_->background());
      const cv::Vec2d centre = *motion * cv::Vec3d(size_.width / 2.0, size_.height / 2.0, 1);
      shake_ = Point{centre[0] - size_.width / 2.0, centre[1] - size_.height / 2.0} * scale_;
    }
    segmenter_->segment(foreground, std::min(elapsed_s, 1.0), norm(shake_ - shake_before) / scale_);
    if (time_s - reference_time_s_ > 1) {
      steadier_.set_reference(segmenter_->background()[0]);
      reference_time_s_ = time_s;
    }
    // When most of the picture stays different, the camera has been turned or the lights switched.
    if (segmenter_->changed_share() < 0.6) familiar_time_s_ = time_s;
    if (time_s - familiar_time_s_ > 2) segmenter_.reset();
    return {.frame = std::move(frame),
            .shake = shake_,
            .foreground = std::make_shared<Foreground>(std::move(foreground))};
  }

  MotionDetectorOptions options_;
  int scale_;
  cv::Size size_;
  cv::Mat1b ignored_;
  std::deque<Frame> held_;
  Steadier steadier_;
  std::unique_ptr<Segmenter> segmenter_;
  cv::Mat1b last_luma_;
  /// The number of pixels that change from one new picture to the next.
  double usual_change_ = 0;
  Point shake_;
  double last_time_s_ = 0;
  double reference_time_s_ = 0;
  double familiar_time_s_ = 0;
};

}  // namespace
}  // namespace kdt::traffic

namespace kdt {

std::unique_ptr<Stage<Frame, TrafficFrame>> make_motion_detector(
    const Scene& scene, const MotionDetectorOptions& options) {
  return std::make_unique<traffic::MotionDetector>(scene, options);
}

}  // namespace kdt
