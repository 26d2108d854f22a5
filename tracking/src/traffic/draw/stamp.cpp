#include "kdt/stamp.h"

#include <cmath>

#include <fmt/core.h>

#include "traffic/draw/style.h"

namespace kdt::traffic {
namespace {

class ClockStamp final : public Stage<Frame, Frame> {
 public:
  ClockStamp(const VideoFormat& format, const ClockTime& start)
      : start_(start), style_(format.width, format.height) {}

  /// At the lower left, since cameras put their own clocks at the top.
  void push(Frame frame, const Emit<Frame>& emit) override {
    Picture picture = *frame.picture;
    Canvas canvas(picture, frame.colour);
    Font& font = style_.large_font;
    const std::string text = text_at(frame.time_s());
    const double margin = 8 * style_.unit;
    const double bottom = picture.height() - margin;
    const Box box{margin, bottom - 1.8 * font.size_px(), 3 * margin + font.width_of(text), bottom};
    canvas.fill_rounded(box, 6 * style_.unit, panel);
    canvas.text(font, {box.left + margin, box.centre().y}, text, white);
    frame.picture = std::make_shared<const Picture>(std::move(picture));
    emit(std::move(frame));
  }

 private:
  std::string text_at(double time_s) const {
    const double exact_ms = std::round(1e3 * (start_.seconds + time_s));
    const ClockTime second{std::floor(exact_ms / 1e3), start_.has_date};
    return fmt::format("{}.{:03.0f}{}{}", second.text(), exact_ms - 1e3 * second.seconds,
                       start_.utc_offset_min ? " " : "", start_.zone_text());
  }

  ClockTime start_;
  Style style_;
};

}  // namespace
}  // namespace kdt::traffic

namespace kdt {

std::unique_ptr<Stage<Frame, Frame>> make_clock_stamp(const VideoFormat& format,
                                                      const ClockTime& start) {
  return std::make_unique<traffic::ClockStamp>(format, start);
}

}  // namespace kdt
