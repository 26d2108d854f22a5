#include <cmath>

#include <fmt/core.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>

#include "control.h"
#include "frame.h"
#include "kdt/archive.h"
#include "kdt/rgb.h"
#include "kdt_support/output_file.h"
#include "kdt_support/pictures.h"
#include "paths.h"
#include "topics.h"

namespace kdt::python {
namespace {

using Pixels = nb::ndarray<const std::uint8_t, nb::shape<-1, -1, 3>, nb::c_contig, nb::device::cpu>;

/// The file counts milliseconds.
constexpr std::int64_t shortest_frame_us = 1000;

/// A file in the making. It is removed unless it is finished.
class Encoding {
 public:
  Encoding(const std::string& path, bool replace, Rational rate, EncoderOptions options,
           std::optional<ClockTime> clock, Control control)
      : control_(std::move(control)),
        options_(std::move(options)),
        clock_(clock),
        format_{.frame_rate = rate},
        file_(path, {.replace = replace, .warn = control_.warner()}) {
    options_.warn = control_.warner();
    // The size is not known yet, but bad options should fail where they are given.
    constexpr int any_side = 16;
    const Encoder trial({any_side, any_side, rate}, options_);
  }

  /// The time of the next frame, from the first one's. It changes nothing.
  std::int64_t time_for(std::optional<double> time_s) const {
    if (!held_) return 0;
    if (!time_s) return told_us_ + std::llround((untold_ + 1) * period_us());
    const std::int64_t time_us = std::llround((*time_s - origin_s_) * 1e6);
    if (time_us < held_->time_us + shortest_frame_us) {
      throw UsageError(fmt::format("the time {} s is not at least 1 ms after the last, {:.3f} s",
                                   *time_s, origin_s_ + held_->time_s()));
    }
    return time_us;
  }

  void check_size(int width, int height) const {
    if (held_ && (width != format_.width || height != format_.height)) {
      throw UsageError(fmt::format("a picture of {}x{} cannot follow those of {}x{}", width, height,
                                   format_.width, format_.height));
    }
  }

  VideoFrame frame_of(const Pixels& rgb) {
    const auto side = [&](int axis) {
      return static_cast<int>(std::min<std::size_t>(rgb.shape(axis), INT32_MAX));
    };
    const Colour colour = held_ ? format_.colour : usual_colour(side(0));
    const auto picture = std::make_shared<Picture>(
        converter_.to_picture({rgb.data(), rgb.size()}, side(1), side(0), colour));
    return {{.picture = picture, .colour = colour}};
  }

  void add(const VideoFrame& given, std::optional<double> time_s) {
    Frame frame{.picture = given.frame.picture,
                .index = held_ ? held_->index + 1 : 0,
                .time_us = time_for(time_s)};
    if (held_) {
      encode(*held_, frame.time_us);
    } else {
      begin(given);
      origin_s_ = time_s.value_or(0);
    }
    if (given.frame.colour != format_.colour) {
      frame.picture = std::make_shared<Picture>(convert_picture(
          *frame.picture, given.frame.colour, format_.width, format_.height, format_.colour));
    }
    frame.colour = format_.colour;
    untold_ = time_s || !held_ ? 0 : untold_ + 1;
    if (untold_ == 0) told_us_ = frame.time_us;
    held_ = std::move(frame);
  }

  void finish() {
    if (!held_) throw UsageError(file_.name() + ": no frame was written");
    encode(*held_, held_->time_us + std::llround(period_us()));
    encoder_->flush(store_);
    archive_->flush();
    control_.check();
    file_.commit();
  }

 private:
  double period_us() const { return 1e6 / format_.frame_rate.value(); }

  void begin(const VideoFrame& first) {
    format_.width = first.frame.picture->width();
    format_.height = first.frame.picture->height();
    format_.pixel_aspect = first.pixel_aspect;
    format_.colour = first.frame.colour;
    encoder_ = std::make_unique<Encoder>(format_, options_);
    archive_ = std::make_unique<ArchiveWriter>(
        file_.path(), format_, encoder_->header(),
        ArchiveWriteOptions{.warn = control_.warner(), .clock = clock_});
  }

  void encode(Frame frame, std::int64_t end_us) {
    frame.duration_us = end_us - frame.time_us;
    encoder_->push(std::move(frame), store_);
  }

  Control control_;
  EncoderOptions options_;
  std::optional<ClockTime> clock_;
  VideoFormat format_;
  OutputFile file_;
  RgbConverter converter_;
  std::unique_ptr<Encoder> encoder_;
  std::unique_ptr<ArchiveWriter> archive_;
  Emit<Packet> store_ = [this](Packet packet) {
    control_.check();
    archive_->push(std::move(packet));
  };
  /// The latest frame, which lasts until the next.
  std::optional<Frame> held_;
  double origin_s_ = 0;
  /// Frames without a time count on from the last that had one, so that no rounding adds up.
  std::int64_t told_us_ = 0;
  std::int64_t untold_ = 0;
};

/// One call at a time: one that Ctrl-C has left behind may still be running.
class Writer {
 public:
  Writer(const Path& path, bool replace, int frames, int seconds, const EncoderOptions& options,
         const std::optional<std::string>& clock, const Control& control)
      : control_(control),
        encoding_(std::make_unique<Encoding>(
            path, replace, Rational{frames, seconds}, options,
            clock ? std::optional(ClockTime::parse(*clock)) : std::nullopt, control)) {}

  void write_pixels(const Pixels& rgb, std::optional<double> time_s) {
    const std::lock_guard lock(mutex_);
    add(encoding().frame_of(rgb), time_s);
  }

  void write_frame(const VideoFrame& frame, std::optional<double> time_s) {
    const std::lock_guard lock(mutex_);
    add(frame, time_s);
  }

  void finish() {
    const std::lock_guard lock(mutex_);
    encoding();
    std::exchange(encoding_, nullptr)->finish();
  }

  /// Does not wait. A call that is running will find itself stopped.
  void discard() {
    control_.stop();
    if (const std::unique_lock lock(mutex_, std::try_to_lock); lock) encoding_.reset();
  }

 private:
  Encoding& encoding() {
    if (!encoding_) throw UsageError("the writer is closed, or has failed");
    return *encoding_;
  }

  void add(const VideoFrame& frame, std::optional<double> time_s) {
    // A frame that is refused leaves the file usable; any other failure does not.
    encoding().check_size(frame.frame.picture->width(), frame.frame.picture->height());
    encoding().time_for(time_s);
    std::unique_ptr<Encoding> running = std::move(encoding_);
    running->add(frame, time_s);
    if (!control_.stopped()) encoding_ = std::move(running);
  }

  Control control_;
  std::mutex mutex_;
  std::unique_ptr<Encoding> encoding_;
};

EncoderOptions encoder_options(double crf, double bits_per_second, const std::string& preset,
                               int gop, int threads) {
  EncoderOptions options{.crf = crf,
                         .bits_per_second = bits_per_second,
                         .gop = gop,
                         .threads = threads,
                         .share_background = true};
  if (preset == "fast") options.preset = Preset::fast;
  if (preset == "slow") options.preset = Preset::slow;
  return options;
}

}  // namespace

void bind_writer(nb::module_& module) {
  nb::class_<EncoderOptions>(module, "EncoderOptions");
  module.def("encoder_options", encoder_options);

  nb::class_<Writer>(module, "Writer")
      .def(nb::init<const Path&, bool, int, int, const EncoderOptions&,
                    const std::optional<std::string>&, const Control&>(),
           WithoutGil())
      .def("write_pixels", &Writer::write_pixels, WithoutGil())
      .def("write_frame", &Writer::write_frame, WithoutGil())
      .def("finish", &Writer::finish, WithoutGil())
      .def("discard", &Writer::discard, WithoutGil());
}

}  // namespace kdt::python
