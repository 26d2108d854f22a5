#pragma once

/// What the commands that read a recording share: its files and rate, limits in time, and outputs
/// in segments.

#include <functional>
#include <memory>
#include <optional>

#include "cli/context.h"

namespace kdt::cli {

/// "25", "29.97" or "30000/1001". Throws UsageError.
Rational parse_rate(const std::string& text);

/// "90" or "1:30". Throws UsageError.
std::int64_t parse_microseconds(const std::string& text);

/// Declares --start.
void declare_start(Options& options, std::int64_t& start_us);
/// Declares --no-sound.
void declare_no_sound(Options& options, bool& no_sound);
/// Declares --rate.
void declare_rate(Options& options, JoinOptions& join);
/// Declares --ca-file and --insecure.
void declare_certificates(Options& options, CameraOptions& camera);
/// Declares --start-time, which is given once, or once for each file.
void declare_start_time(Options& options, std::vector<ClockTime>& starts);

struct RecordingOptions {
  /// Declares --rate, --segment, --start, --duration, --no-sound and the options for cameras.
  void declare(Options& options);
  /// As Context::open_video(), with these options. Without `files`, `name` is a camera's address.
  std::unique_ptr<VideoSource> open(Context& context, const std::optional<Recording>& files,
                                    const std::string& name, bool sound) const;

  JoinOptions join;
  /// 0 stands for none, in each.
  std::int64_t segment_us = 0;
  std::int64_t start_us = 0;
  std::int64_t duration_us = 0;
  bool no_sound = false;
  CameraOptions camera;
};

/// A stretch of a recording that has files of its own.
struct Segment {
  /// "cam.kdt" becomes "cam-20240501T083000Z.kdt" or, without a date, "cam-00h10m00s.kdt". A clock
  /// without a zone gives no "Z".
  std::string name_for(const std::string& name) const;

  /// Where it starts in the recording, and on the clock if there is one.
  std::int64_t start_us = 0;
  std::optional<ClockTime> clock;
  /// It is the whole recording, and names stay as they are.
  bool whole = false;
};

/// Passes items on to a sink that is opened anew for each segment. A segment's files are committed
/// as it ends. Segments end at multiples of their length, on the clock if there is one.
template <class Item>
class Rolling final : public Sink<Item> {
 public:
  using Open = std::function<std::unique_ptr<Sink<Item>>(Context&, const Segment&)>;

  /// With `restart_times`, each segment's frames count from 0, as those of a video file must.
  Rolling(const Context& context, std::int64_t length_us, const SourceInfo& source,
          bool restart_times, Open open)
      : parent_(context),
        length_us_(length_us),
        clock_us_(source.start_time_us.value_or(0)),
        clock_(source.clock),
        restart_times_(restart_times),
        open_(std::move(open)) {
    start(0);
  }

  void push(Item item) override {
    Frame& frame = frame_of(item);
    if (number_of(frame.time_us) > number_of(start_us_)) {
      flush();
      start(frame.time_us);
      first_index_ = frame.index;
    }
    if (restart_times_) {
      frame.time_us -= start_us_;
      frame.index -= first_index_;
    }
    sink_->push(std::move(item));
  }

  void flush() override {
    sink_->flush();
    sink_.reset();
    context_->commit();
  }

 private:
  static Frame& frame_of(Item& item) {
    if constexpr (std::is_same_v<Item, Frame>) {
      return item;
    } else {
      return item.frame;
    }
  }

  std::int64_t number_of(std::int64_t time_us) const { return (clock_us_ + time_us) / length_us_; }

  void start(std::int64_t time_us) {
    start_us_ = time_us;
    context_ = std::make_unique<Context>(parent_.common(), parent_.options());
    sink_ = open_(*context_,
                  {time_us, clock_ ? std::optional(clock_->after(time_us / 1e6)) : std::nullopt});
  }

  const Context& parent_;
  std::int64_t length_us_;
  std::int64_t clock_us_;
  std::optional<ClockTime> clock_;
  bool restart_times_;
  Open open_;
  std::int64_t start_us_ = 0;
  std::int64_t first_index_ = 0;
  std::unique_ptr<Context> context_;
  std::unique_ptr<Sink<Item>> sink_;
};

/// A video output, in segments if --segment was given.
template <class Item>
std::unique_ptr<Sink<Item>> open_segments(Context& context, const RecordingOptions& options,
                                          const SourceInfo& source,
                                          typename Rolling<Item>::Open open) {
  if (options.segment_us == 0) return open(context, {0, source.clock, true});
  return std::make_unique<Rolling<Item>>(context, options.segment_us, source, true,
                                         std::move(open));
}

}  // namespace kdt::cli
