#include "study/clips.h"

#include <algorithm>
#include <cmath>
#include <deque>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "core/file.h"
#include "media/pictures.h"
#include "study/recorder.h"

namespace kdt::study {
namespace {

constexpr int clip_side = 720;
constexpr int backdrop_side = 1280;

/// Writes what the frames have of the event's seconds.
void cut(const std::deque<Frame>& frames, VideoFormat format, const OutputFolder& folder,
         std::size_t number, Json& event) {
  const double time_s = event["time"];
  const auto first = std::ranges::find_if(
      frames, [&](const Frame& frame) { return frame.time_s() >= time_s - seconds_before_event; });
  if (first == frames.end() || first->time_s() > time_s + seconds_after_event) return;
  format.width = first->picture->width();
  format.height = first->picture->height();
  format.pixel_aspect = {};
  format.sound = nullptr;
  const std::string stem = fmt::format("event-{:04}", number);

  VideoWriter writer(folder.path_of(stem + ".mp4"), format, {.crf = 25});
  for (auto frame = first; frame != frames.end() && frame->time_s() <= time_s + seconds_after_event;
       ++frame) {
    Frame shifted = *frame;
    shifted.time_us -= first->time_us;
    writer.push(std::move(shifted));
  }
  writer.flush();

  const Frame& moment = *std::ranges::min_element(
      frames, {}, [&](const Frame& frame) { return std::abs(frame.time_s() - time_s); });
  FileWriter picture(folder.path_of(stem + ".jpg"));
  picture.write(encode_jpeg(*moment.picture, moment.colour, 4));
  picture.close();

  event["picture"] = folder.link_to(stem + ".jpg");
  event["clip"] = folder.link_to(stem + ".mp4");
  event["clip_start"] = std::round(1e3 * (first->time_s() - time_s)) / 1e3;
}

}  // namespace

void cut_clips(VideoSource& video, const OutputFolder& folder, Json& recording,
               const std::function<bool()>& should_stop) {
  const VideoFormat& format = video.format();
  std::optional<Frame> frame = video.next();
  if (!frame) return;
  recording["view"]["paths"].clear();
  recording["view"]["pixel_aspect"] = format.pixel_aspect.value();
  recording["view"]["image"] = image_data_url(
      encode_jpeg(shrink(*frame->picture, format.pixel_aspect, backdrop_side), frame->colour, 4));

  std::deque<Frame> frames;
  std::size_t number = 0;
  for (Json& event : recording["events"]) {
    const double time_s = event["time"];
    const double from_s = time_s - seconds_before_event;
    while (!frames.empty() && frames.front().time_s() < from_s) frames.pop_front();
    if (frame && frame->time_s() < from_s) video.skip_to(std::llround(from_s * 1e6));
    for (; frame && frame->time_s() <= time_s + seconds_after_event; frame = video.next()) {
      if (should_stop()) return;
      if (frame->time_s() < from_s) continue;
      frame->picture =
          std::make_shared<Picture>(shrink(*frame->picture, format.pixel_aspect, clip_side));
      frames.push_back(*frame);
    }
    cut(frames, format, folder, ++number, event);
  }
}

}  // namespace kdt::study
