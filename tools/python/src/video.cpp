#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>

#include "control.h"
#include "frame.h"
#include "kdt/tracked_archive.h"
#include "paths.h"
#include "read_ahead.h"
#include "topics.h"

namespace kdt::python {
namespace {

/// Stored times are good to half a millisecond.
constexpr std::int64_t rounding_us = 500;

Recording find(const std::vector<Path>& paths, const Control& control) {
  Recording recording = find_recording(names_of(paths), {.warn = control.warner()});
  // Nothing could interrupt a reading that waits for one.
  if (!recording.can_reopen())
    throw UsageError(recording.name() + ": it is a pipe or a device; save the video as a file");
  return recording;
}

/// A recording's stored tracks, if it has any, or why they cannot be read.
struct Tracks {
  Tracks(const Recording& recording, const Control& control) {
    try {
      stored = open_stored_analysis(recording, control.warner());
    } catch (const Error& error) {
      failure = std::current_exception();
      control.warner()(error.what());
    }
  }

  std::optional<StoredAnalysis> stored;
  std::exception_ptr failure;
};

struct VideoFacts {
  int width = 0;
  int height = 0;
  double fps = 0;
  double duration_s = 0;
  std::optional<std::string> clock;
  std::optional<std::string> unit;
};

VideoFacts facts_of(const Recording& recording, const Control& control) {
  const auto video = recording.open({.threads = 1, .sound = false, .warn = control.warner()});
  const VideoFormat& format = video->format();
  const SourceInfo info = video->info();
  VideoFacts facts{format.width, format.height, format.frame_rate.value(),
                   static_cast<double>(info.expected_duration_us) / 1e6};
  if (info.clock) facts.clock = info.clock->iso_text();
  const Tracks tracks(recording, control);
  if (const auto& stored = tracks.stored) {
    facts.unit = stored->scene.calibration ? "m" : "px";
    if (stored->start) facts.clock = stored->start->iso_text();
  }
  return facts;
}

/// The frames of a stretch, at the recording's own times and with their road users.
class Stretch final : public Source<VideoFrame> {
 public:
  Stretch(const Recording& recording, std::int64_t start_us, std::int64_t end_us, int threads,
          const Control& control)
      : end_us_(end_us),
        control_(control),
        video_(rest_of(control.watch(recording.open({threads, false, control.warner()})), start_us,
                       recording.name())),
        skipped_us_(video_->info().skipped_us),
        tracks_(recording, control) {}

  std::optional<VideoFrame> next() override {
    std::optional<Frame> frame = video_->next();
    if (!frame) return std::nullopt;
    frame->time_us += skipped_us_;
    if (count_ > 0 && frame->time_us >= end_us_ - rounding_us) return std::nullopt;
    frame->index = count_++;
    VideoFrame shown{std::move(*frame), video_->format().pixel_aspect};
    try {
      if (tracks_.stored) add_users(*tracks_.stored->tracks, shown);
    } catch (const Error&) {
      tracks_.failure = std::current_exception();
      tracks_.stored.reset();
    }
    shown.tracks_failure = tracks_.failure;
    return shown;
  }

 private:
  void add_users(Source<TrafficFrame>& items, VideoFrame& shown) {
    const std::int64_t time_us = shown.frame.time_us;
    while (!item_ || item_->frame.time_us < time_us - 2 * rounding_us) {
      control_.check();
      item_ = items.next();
      if (!item_) {
        tracks_.stored.reset();
        return;
      }
    }
    if (item_->frame.time_us > time_us + 2 * rounding_us) return;
    append_users(*item_, shown.users);
    item_.reset();
  }

  std::int64_t end_us_;
  Control control_;
  std::unique_ptr<VideoSource> video_;
  std::int64_t skipped_us_;
  Tracks tracks_;
  std::optional<TrafficFrame> item_;
  std::int64_t count_ = 0;
};

struct Reader {
  Reader(const Recording& recording, std::int64_t start_us, std::int64_t end_us, int threads,
         const Control& control)
      : stretch(recording, start_us, end_us, threads, control) {}

  Stretch stretch;
  ReadAhead<VideoFrame> frames{stretch};
};

}  // namespace

void bind_video(nb::module_& module) {
  const nb::class_<Recording> opaque(module, "Recording");
  module.def("find_recording", find, WithoutGil());

  nb::class_<VideoFacts>(module, "VideoFacts")
      .def_ro("width", &VideoFacts::width)
      .def_ro("height", &VideoFacts::height)
      .def_ro("fps", &VideoFacts::fps)
      .def_ro("duration_s", &VideoFacts::duration_s)
      .def_ro("clock", &VideoFacts::clock)
      .def_ro("unit", &VideoFacts::unit);
  module.def("facts_of", facts_of, WithoutGil());

  nb::class_<Reader>(module, "Reader")
      .def(nb::init<const Recording&, std::int64_t, std::int64_t, int, const Control&>(),
           WithoutGil())
      .def(
          "wait",
          [](Reader& self, int ms) { return self.frames.wait(std::chrono::milliseconds(ms)); },
          WithoutGil())
      .def("take", [](Reader& self) { return self.frames.take(); });
}

}  // namespace kdt::python
