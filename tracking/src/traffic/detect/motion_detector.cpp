#include <deque>

#include <fmt/core.h>
#include <opencv2/imgproc.hpp>

#include "traffic/detect/segmenter.h"
#include "traffic/detect/view.h"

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
/// A camera that rests for less is still on its way somewhere.
constexpr double shortest_view_s = 1;
/// A lasting zoom by more than this share, or a turn by as many radians, makes another view, since
/// later stages undo only shifts.
constexpr double most_distortion = 0.025;
constexpr double distortion_memory_s = 0.5;
/// The background is learnt anew when this share of the picture has differed from it for so long.
constexpr double unfamiliar_share = 0.6;
constexpr double unfamiliar_s = 2;
/// So many frames in a row that are too far apart are the video's rate, and not a gap in it.
constexpr int slow_frames_to_warn = 5;
/// A recording may begin with a grey picture or a title, but not with so many.
constexpr int false_starts_to_warn = 4;

class MotionDetector final : public Stage<Frame, TrafficFrame> {
 public:
  MotionDetector(const Scene& scene, MotionDetectorOptions options)
      : options_(std::move(options)),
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
    check_rate(frame.time_s());
    if (follow(frame, emit)) return;
    const double pixels = 1.0 * frame.picture->width() * frame.picture->height();
    held_.push_back(std::move(frame));
    if (held_.back().time_s() - held_.front().time_s() >= options_.warm_up_s ||
        pixels * static_cast<double>(held_.size()) > most_held_pixels) {
      settle(emit);
    }
  }

  void flush(const Emit<TrafficFrame>& emit) override {
    while (!held_.empty()) settle(emit);
  }

 private:
  void warn(const std::string& message) const {
    if (options_.warn) options_.warn(message);
  }

  void check_rate(double time_s) {
    const double step_s = time_s - std::exchange(pushed_s_, time_s);
    if (slow_frames_ == slow_frames_to_warn) return;
    slow_frames_ = step_s > longest_step_s ? slow_frames_ + 1 : 0;
    if (slow_frames_ < slow_frames_to_warn) return;
    warn(fmt::format(
        "from {:.0f} s the frame rate is {:.2g} a second, too low to follow road users; "
        "counts may be wrong, and conflicts need 2 frames a second or more",
        std::max(time_s - slow_frames_to_warn * step_s, 0.0), 1 / step_s));
  }

  TrafficFrame astray(Frame frame) const {
    return {.frame = std::move(frame),
            .foreground = std::make_shared<Foreground>(Foreground{.astray = true}),
            .view = view_number_};
  }

  /// Emits the frame if it shows the present view. Those that were held since the view was last
  /// seen were then only a disturbance.
  bool follow(Frame& frame, const Emit<TrafficFrame>& emit) {
    std::optional<TrafficFrame> item = segmenter_ ? detect(frame) : std::nullopt;
    if (!item) return false;
    for (; !held_.empty(); held_.pop_front()) emit(astray(std::move(held_.front())));
    emit(std::move(*item));
    return true;
  }

  /// Learns the view that the held frames begin with, and emits at least its frames.
  void settle(const Emit<TrafficFrame>& emit) {
    const std::size_t count = std::min(warm_up_pictures, held_.size());
    const auto frame_of = [&](std::size_t sample) {
      return sample * (held_.size() - 1) / std::max<std::size_t>(count - 1, 1);
    };
    std::vector<Planes> pictures;
    pictures.reserve(count);
    for (std::size_t i = 0; i < count; ++i)
      pictures.push_back(reduced(*held_[frame_of(i)].picture));
    pictures = aligned(std::move(pictures));
    const std::size_t last = frame_of(pictures.size() - 1);
    const double start_s = held_.front().time_s();
    if (held_[last].time_s() - start_s >= shortest_view_s || (!home_ && pictures.size() == count)) {
      learn(std::move(pictures), start_s);
    } else {
      give_up_view();
    }
    std::deque<Frame> frames = std::exchange(held_, {});
    for (std::size_t index = 0; !frames.empty(); ++index, frames.pop_front()) {
      if (follow(frames.front(), emit)) continue;
      if (index <= last) {
        emit(astray(std::move(frames.front())));
      } else {
        held_.push_back(std::move(frames.front()));
      }
    }
  }

  /// The held frames begin with nothing that lasts.
  void give_up_view() {
    segmenter_.reset();
    const double start_s = held_.front().time_s();
    if (home_) {
      if (held_.back().time_s() - start_s >= shortest_view_s &&
          !recognises_home(reduced(*held_.back().picture)))
        leave_view(start_s);
    } else if (++false_starts_ == false_starts_to_warn) {
      warn(fmt::format(
          "by {:.1f} s the camera has not stood still, and road users are found only while it does",
          start_s));
    }
  }

  /// Whether a picture may be of the first view. A plain one may be of any.
  bool recognises_home(const Planes& planes) {
    if (Pattern(planes[0]).is_plain()) return view_number_ == 0;
    const auto steadied = home_->steady(planes, planes);
    return steadied && steadied->distortion < most_distortion;
  }

  void leave_view(double time_s) {
    if (view_number_ == 0) {
      warn(fmt::format(
          "at {:.1f} s the camera was turned, zoomed or covered; a calibration, lines and "
          "masks do not hold until its view returns",
          time_s));
    }
    view_number_ = ++views_left_;
  }

  void learn(std::vector<Planes> pictures, double time_s) {
    const Planes usual = Background(pictures).expected();
    if (home_ && recognises_home(usual)) {
      if (view_number_ != 0) warn(fmt::format("at {:.1f} s the camera's view returned", time_s));
      view_number_ = 0;
      for (Planes& planes : pictures) {
        if (auto steadied = home_->steady(planes, planes)) planes = std::move(steadied->planes);
      }
    } else if (home_) {
      leave_view(time_s);
    }
    segmenter_ = std::make_unique<Segmenter>(pictures, ignored_, options_.longest_wait_s);
    view_ = std::make_unique<View>(segmenter_->background());
    remember_home();
    last_time_s_ = reference_time_s_ = familiar_time_s_ = time_s;
    last_luma_.release();
    distortion_ = 0;
  }

  void remember_home() {
    if (view_number_ == 0 && !view_->pattern().is_plain()) home_ = std::make_unique<View>(*view_);
  }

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

  /// Nothing if the frame does not show the present view. Otherwise it is moved into the result.
  std::optional<TrafficFrame> detect(Frame& frame) {
    const double time_s = frame.time_s();
    const double elapsed_s = time_s - last_time_s_;
    const Planes planes = reduced(*frame.picture);
    if (repeats(planes[0], elapsed_s))
      return TrafficFrame{
          .frame = std::move(frame), .shake = shake_, .repeated = true, .view = view_number_};
    auto steadied = view_->steady(planes, segmenter_->background());
    if (!steadied) return std::nullopt;
    distortion_ =
        std::lerp(steadied->distortion, distortion_, std::exp(-elapsed_s / distortion_memory_s));
    if (distortion_ > most_distortion) return std::nullopt;
    last_luma_ = planes[0];
    last_time_s_ = time_s;

    const Point shake_before = std::exchange(shake_, steadied->shift_px * scale_);
    Foreground foreground{scale_, std::move(steadied->planes)};
    segmenter_->segment(foreground, steadied->like_cells, std::min(elapsed_s, 1.0),
                        norm(shake_ - shake_before) / scale_);
    if (time_s - reference_time_s_ > 1) {
      view_->refresh(segmenter_->background());
      remember_home();
      reference_time_s_ = time_s;
    }
    if (segmenter_->changed_share() < unfamiliar_share) familiar_time_s_ = time_s;
    if (time_s - familiar_time_s_ > unfamiliar_s) segmenter_.reset();
    return TrafficFrame{.frame = std::move(frame),
                        .shake = shake_,
                        .foreground = std::make_shared<Foreground>(std::move(foreground)),
                        .view = view_number_};
  }

  MotionDetectorOptions options_;
  int scale_;
  cv::Size size_;
  cv::Mat1b ignored_;
  /// The frames since the view was last seen, from which the next is learnt.
  std::deque<Frame> held_;
  std::unique_ptr<View> view_;
  /// View 0 as it last looked, once it has had any detail.
  std::unique_ptr<View> home_;
  int view_number_ = 0;
  int views_left_ = 0;
  double distortion_ = 0;
  double pushed_s_ = std::numeric_limits<double>::max();
  int slow_frames_ = 0;
  int false_starts_ = 0;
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
