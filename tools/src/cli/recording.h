#pragma once

/// What the commands that can run on a camera share: limits in time, and outputs in segments.

#include <functional>
#include <memory>
#include <optional>

#include "cli/context.h"

namespace kdt::cli {

struct RecordingOptions {
  /// Declares --segment, --duration, --timeout and --give-up.
  void declare(Options& options);
  /// As Context::open_video(), with these options.
  std::unique_ptr<VideoSource> open(Context& context, const std::string& name, bool sound) const;

  /// 0 stands for none, in both.
  std::int64_t segment_us = 0;
  std::int64_t duration_us = 0;
  CameraOptions camera;
};

/// A stretch of a recording that has files of its own.
struct Segment {
  /// "cam.kdt" becomes "cam-20240501T083000Z.kdt" or, without a clock, "cam-00h10m00s.kdt".
  std::string name_for(const std::string& name) const;

  /// Where it starts in the recording, and on the clock since 1970 UTC if that is known.
  std::int64_t start_us = 0;
  std::optional<std::int64_t> clock_us;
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
  Rolling(const Context& context, std::int64_t length_us, std::optional<std::int64_t> clock_us,
          bool restart_times, Open open)
      : parent_(context),
        length_us_(length_us),
        clock_us_(clock_us),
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

  std::int64_t number_of(std::int64_t time_us) const {
    return (clock_us_.value_or(0) + time_us) / length_us_;
  }

  void start(std::int64_t time_us) {
    start_us_ = time_us;
    context_ = std::make_unique<Context>(parent_.common(), parent_.options());
    sink_ =
        open_(*context_, {time_us, clock_us_ ? std::optional(*clock_us_ + time_us) : std::nullopt});
  }

  const Context& parent_;
  std::int64_t length_us_;
  std::optional<std::int64_t> clock_us_;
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
  if (options.segment_us == 0) return open(context, {0, source.start_time_us, true});
  return std::make_unique<Rolling<Item>>(context, options.segment_us, source.start_time_us, true,
                                         std::move(open));
}

}  // namespace kdt::cli
