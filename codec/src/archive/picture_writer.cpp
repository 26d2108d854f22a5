#include "kdt/picture_writer.h"

#include <cmath>

#include <fmt/core.h>

#include "kdt/rgb.h"
#include "kdt_support/output_file.h"
#include "kdt_support/pictures.h"

namespace kdt {

class PictureWriter::State {
 public:
  State(std::string path, PictureWriterOptions options)
      : path_(std::move(path)),
        options_(std::move(options)),
        format_{.frame_rate = options_.frame_rate} {
    if (format_.frame_rate.numerator < 1 || format_.frame_rate.denominator < 1 ||
        period_us() < shortest_frame_us)
      throw UsageError("the frame rate must be above 0 and at most 1000 a second");
    // The size is not known yet, but bad options should fail where they are given.
    constexpr int any_side = 16;
    const Encoder trial({any_side, any_side, format_.frame_rate}, options_.encoder);
  }

  Frame frame_of(std::span<const std::uint8_t> rgb, int width, int height) {
    const Colour colour = held_ ? format_.colour : usual_colour(height);
    return {.picture = std::make_shared<Picture>(converter_.to_picture(rgb, width, height, colour)),
            .colour = colour};
  }

  void add(const Frame& given, std::optional<double> time_s, Rational pixel_aspect) {
    check_size(given);
    Frame frame{.picture = given.picture,
                .index = held_ ? held_->index + 1 : 0,
                .time_us = time_us_for(time_s)};
    if (held_) {
      encode(*held_, frame.time_us);
    } else {
      begin(given, pixel_aspect);
      origin_s_ = time_s.value_or(0);
    }
    if (given.colour != format_.colour) {
      frame.picture = std::make_shared<Picture>(convert_picture(
          *frame.picture, given.colour, format_.width, format_.height, format_.colour));
    }
    frame.colour = format_.colour;
    untimed_frames_ = time_s || !held_ ? 0 : untimed_frames_ + 1;
    if (untimed_frames_ == 0) last_told_us_ = frame.time_us;
    held_ = std::move(frame);
  }

  void flush() {
    if (!held_) throw UsageError(output_name(path_) + ": no frame was written");
    encode(*held_, held_->time_us + std::llround(period_us()));
    encoder_->flush(store_);
    archive_->flush();
  }

 private:
  /// The file counts milliseconds.
  static constexpr std::int64_t shortest_frame_us = 1000;
  /// Beyond this, microseconds would overflow.
  static constexpr double latest_s = 1e12;

  double period_us() const { return 1e6 / format_.frame_rate.value(); }

  void check_size(const Frame& frame) const {
    if (!frame.picture) throw UsageError("the frame has no picture");
    const int width = frame.picture->width();
    const int height = frame.picture->height();
    if (held_ && (width != format_.width || height != format_.height)) {
      throw UsageError(fmt::format("a picture of {}x{} cannot follow those of {}x{}", width, height,
                                   format_.width, format_.height));
    }
  }

  std::int64_t time_us_for(std::optional<double> time_s) const {
    if (time_s && (std::isnan(*time_s) || std::abs(*time_s) > latest_s))
      throw UsageError(fmt::format("the time {} s is out of range", *time_s));
    if (!held_) return 0;
    if (!time_s) return last_told_us_ + std::llround((untimed_frames_ + 1) * period_us());
    const std::int64_t time_us = std::llround((*time_s - origin_s_) * 1e6);
    if (time_us < held_->time_us + shortest_frame_us) {
      throw UsageError(fmt::format("the time {} s is not at least 1 ms after the last, {:.3f} s",
                                   *time_s, origin_s_ + held_->time_s()));
    }
    return time_us;
  }

  void begin(const Frame& first, Rational pixel_aspect) {
    format_.width = first.picture->width();
    format_.height = first.picture->height();
    format_.pixel_aspect = pixel_aspect;
    format_.colour = first.colour;
    encoder_ = std::make_unique<Encoder>(format_, options_.encoder);
    archive_ = std::make_unique<ArchiveWriter>(path_, format_, encoder_->header(), options_.file);
  }

  void encode(Frame frame, std::int64_t end_us) {
    frame.duration_us = end_us - frame.time_us;
    encoder_->push(std::move(frame), store_);
  }

  std::string path_;
  PictureWriterOptions options_;
  VideoFormat format_;
  RgbConverter converter_;
  std::unique_ptr<Encoder> encoder_;
  std::unique_ptr<ArchiveWriter> archive_;
  Emit<Packet> store_ = [this](Packet packet) {
    if (options_.on_packet) options_.on_packet();
    archive_->push(std::move(packet));
  };
  /// The latest frame, whose duration is not known yet.
  std::optional<Frame> held_;
  double origin_s_ = 0;
  /// Frames without a time count on from the last that had one, so that no rounding adds up.
  std::int64_t last_told_us_ = 0;
  std::int64_t untimed_frames_ = 0;
};

PictureWriter::PictureWriter(std::string path, PictureWriterOptions options)
    : state_(std::make_unique<State>(std::move(path), std::move(options))) {}
PictureWriter::~PictureWriter() = default;

void PictureWriter::write(std::span<const std::uint8_t> rgb, int width, int height,
                          std::optional<double> time_s) {
  write(state_->frame_of(rgb, width, height), time_s);
}

void PictureWriter::write(const Frame& frame, std::optional<double> time_s, Rational pixel_aspect) {
  state_->add(frame, time_s, pixel_aspect);
}

void PictureWriter::flush() { state_->flush(); }

}  // namespace kdt
