#include <algorithm>
#include <cmath>
#include <deque>
#include <filesystem>

#include <fmt/core.h>

#include "kdt/study.h"
#include "kdt_support/file.h"
#include "kdt_support/pictures.h"
#include "study/conventions.h"

namespace kdt {
namespace {

using study::seconds_after_event;
using study::seconds_before_event;

constexpr int clip_side = 720;
constexpr int backdrop_side = 1280;

/// Writes what the frames have of the event's seconds.
void cut(const std::deque<Frame>& frames, VideoFormat format, const ClipOptions& options,
         std::size_t number, StudyEvent& event) {
  const double time_s = event.record.time_s;
  const auto first = std::ranges::find_if(
      frames, [&](const Frame& frame) { return frame.time_s() >= time_s - seconds_before_event; });
  if (first == frames.end() || first->time_s() > time_s + seconds_after_event) return;
  format.width = first->picture->width();
  format.height = first->picture->height();
  format.pixel_aspect = {};
  format.sound = nullptr;
  const std::string stem = fmt::format("event-{:04}", number);
  const std::string path = std::filesystem::path(options.folder) / stem;

  VideoWriter writer(path + ".mp4", format, {.crf = 25});
  for (auto frame = first; frame != frames.end() && frame->time_s() <= time_s + seconds_after_event;
       ++frame) {
    Frame shifted = *frame;
    shifted.time_us -= first->time_us;
    writer.push(std::move(shifted));
  }
  writer.flush();

  const Frame& moment = *std::ranges::min_element(
      frames, {}, [&](const Frame& frame) { return std::abs(frame.time_s() - time_s); });
  FileWriter picture(path + ".jpg");
  picture.write(encode_jpeg(*moment.picture, moment.colour, 4));
  picture.close();

  const std::string link = options.link_prefix + stem;
  event.clip = {link + ".jpg", link + ".mp4", std::round(1e3 * (first->time_s() - time_s)) / 1e3};
}

}  // namespace

void cut_clips(VideoSource& video, StudyRecording& recording, const ClipOptions& options) {
  const VideoFormat& format = video.format();
  std::optional<Frame> frame = video.next();
  if (!frame) return;
  recording.view.paths.clear();
  recording.view.pixel_aspect = format.pixel_aspect.value();
  recording.view.image = image_data_url(
      encode_jpeg(shrink(*frame->picture, format.pixel_aspect, backdrop_side), frame->colour, 4));

  std::deque<Frame> frames;
  std::size_t number = 0;
  for (StudyEvent& event : recording.events) {
    const double time_s = event.record.time_s;
    const double from_s = time_s - seconds_before_event;
    while (!frames.empty() && frames.front().time_s() < from_s) frames.pop_front();
    if (frame && frame->time_s() < from_s) video.skip_to(std::llround(from_s * 1e6));
    for (; frame && frame->time_s() <= time_s + seconds_after_event; frame = video.next()) {
      if (options.should_stop && options.should_stop()) return;
      if (frame->time_s() < from_s) continue;
      frame->picture =
          std::make_shared<Picture>(shrink(*frame->picture, format.pixel_aspect, clip_side));
      frames.push_back(*frame);
    }
    cut(frames, format, options, ++number, event);
  }
}

}  // namespace kdt
