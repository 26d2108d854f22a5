#include "archive/retimer.h"

#include <cmath>
#include <utility>

#include "media/sound_join.h"

namespace kdt {

std::int64_t Retimer::time_of(std::int64_t index) const {
  return std::llround(1e6 * static_cast<double>(index) / frame_rate_.value());
}

void Retimer::take(Frame frame) {
  if (std::exchange(starts_late_, false))
    next_index_ = std::llround(frame.time_s() * frame_rate_.value());
  unheard_.push_back({.time_us = frame.time_us, .sound = frame.sound});
  earlier_ = std::exchange(later_, std::move(frame));
}

std::optional<Frame> Retimer::draw_next(const Decoder& decoder) {
  // Stored times are good to half a millisecond.
  constexpr std::int64_t slack_us = 500;
  const std::int64_t time_us = time_of(next_index_);
  const std::int64_t end_us =
      closed_ ? later_.time_us + later_.duration_us - slack_us : later_.time_us + slack_us;
  if (!later_.picture || time_us > end_us) return std::nullopt;

  Frame frame{later_.picture, next_index_, time_us, time_of(next_index_ + 1) - time_us,
              later_.colour};
  if (time_us < later_.time_us - slack_us) {
    const double fraction = static_cast<double>(time_us - earlier_.time_us) /
                            static_cast<double>(later_.time_us - earlier_.time_us);
    frame.picture = std::make_shared<Picture>(decoder.picture_between(fraction));
  }
  ++next_index_;
  return frame;
}

std::optional<Frame> Retimer::next(const Decoder& decoder) {
  if (!held_) held_ = draw_next(decoder);
  std::optional<Frame> following = draw_next(decoder);
  if (!held_ || (!following && !closed_)) return std::nullopt;
  held_->sound = join_sound(std::exchange(unheard_, {}), held_->time_us);
  return std::exchange(held_, std::move(following));
}

}  // namespace kdt
