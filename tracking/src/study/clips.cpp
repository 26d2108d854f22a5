#include <algorithm>
#include <cmath>
#include <deque>
#include <filesystem>
#include <utility>

#include "kdt/study.h"
#include "kdt_support/file.h"
#include "kdt_support/pictures.h"
#include "study/clip_marks.h"
#include "study/conventions.h"

namespace kdt {
namespace {

using study::seconds_after_event;
using study::seconds_before_event;

constexpr int clip_side = 720;
constexpr int backdrop_side = 1280;

/// An event or an incident.
struct Moment {
  double time_s;
  const std::vector<ReplayStep>* replay;
  std::string stem;
  std::optional<EventClip>* clip;
};

std::vector<Moment> moments_of(StudyRecording& recording) {
  std::vector<Moment> moments;
  moments.reserve(recording.events.size() + recording.incidents.size());
  for (std::size_t number = 0; StudyEvent & event : recording.events)
    moments.push_back(
        {event.record.time_s, &event.replay, study::event_stem(++number), &event.clip});
  for (std::size_t number = 0; StudyIncident & incident : recording.incidents) {
    moments.push_back(
        {incident.time_s, &incident.replay, study::incident_stem(++number), &incident.clip});
  }
  std::ranges::sort(moments, {}, &Moment::time_s);
  return moments;
}

/// Writes what the frames have of the moment's seconds.
void cut(const std::deque<Frame>& frames, VideoFormat format, const ClipOptions& options,
         const StudyView& view, const Moment& subject) {
  const double time_s = subject.time_s;
  const auto first = std::ranges::find_if(
      frames, [&](const Frame& frame) { return frame.time_s() >= time_s - seconds_before_event; });
  if (first == frames.end() || first->time_s() > time_s + seconds_after_event) return;
  format.width = first->picture->width();
  format.height = first->picture->height();
  format.pixel_aspect = {};
  format.sound = nullptr;
  const std::string& stem = subject.stem;
  const std::string path = std::filesystem::path(options.folder) / stem;

  VideoWriter writer(path + ".mp4", format, {.crf = 25});
  for (auto frame = first; frame != frames.end() && frame->time_s() <= time_s + seconds_after_event;
       ++frame) {
    Frame shifted = study::with_users_marked(*frame, time_s, *subject.replay, view);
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
  *subject.clip = {link + ".jpg", link + ".mp4", std::round(1e3 * (first->time_s() - time_s)) / 1e3,
                   view.width > 0};
}

/// Takes the picture of each journey from the first frame that shows its crossing.
class Photographer {
 public:
  Photographer(StudyRecording& recording, const VideoFormat& format, const ClipOptions& options)
      : recording_(recording), pixel_aspect_(format.pixel_aspect), options_(options) {}

  double next_s() const {
    const bool is_done = recording_.view.width == 0 || taken_ == recording_.journeys.size();
    return is_done ? HUGE_VAL : recording_.journeys[taken_].crossings[0].time_s - half_step_s;
  }

  void see(const Frame& frame) {
    while (next_s() <= frame.time_s()) {
      const bool is_missed = frame.time_s() - next_s() > latest_picture_s;
      StudyJourney& journey = recording_.journeys[taken_++];
      if (is_missed) continue;
      const std::string name = study::journey_stem(taken_) + ".jpg";
      FileWriter file(std::filesystem::path(options_.folder) / name);
      file.write(encode_jpeg(study::portrait(frame, pixel_aspect_, journey.box, recording_.view),
                             frame.colour, 5));
      file.close();
      journey.picture = options_.link_prefix + name;
    }
  }

 private:
  /// Times are kept to the millisecond.
  static constexpr double half_step_s = 0.0005;
  /// After this the road user has left its box.
  static constexpr double latest_picture_s = 1;

  StudyRecording& recording_;
  Rational pixel_aspect_;
  const ClipOptions& options_;
  std::size_t taken_ = 0;
};

}  // namespace

void cut_clips(VideoSource& video, StudyRecording& recording, const ClipOptions& options) {
  const VideoFormat& format = video.format();
  std::optional<Frame> frame = video.next();
  if (!frame) return;
  recording.view.paths.clear();
  recording.view.pixel_aspect = format.pixel_aspect.value();
  recording.view.image = image_data_url(
      encode_jpeg(shrink(*frame->picture, format.pixel_aspect, backdrop_side), frame->colour, 4));

  Photographer photographer(recording, format, options);
  std::deque<Frame> frames;
  // Keeps the frames between the two times, and skips what no picture needs. False if stopped.
  const auto read = [&](double from_s, double to_s) {
    while (!frames.empty() && frames.front().time_s() < from_s) frames.pop_front();
    double skipped_to_s = -HUGE_VAL;
    for (; frame && frame->time_s() <= to_s; frame = video.next()) {
      if (options.should_stop && options.should_stop()) return false;
      photographer.see(*frame);
      const double wanted_s = std::min(from_s, photographer.next_s());
      if (wanted_s == HUGE_VAL) break;
      if (frame->time_s() < wanted_s && std::exchange(skipped_to_s, wanted_s) != wanted_s)
        video.skip_to(std::llround(wanted_s * 1e6));
      if (frame->time_s() < from_s) continue;
      frame->picture =
          std::make_shared<Picture>(shrink(*frame->picture, format.pixel_aspect, clip_side));
      frames.push_back(*frame);
    }
    return true;
  };
  for (const Moment& moment : moments_of(recording)) {
    if (!read(moment.time_s - seconds_before_event, moment.time_s + seconds_after_event)) return;
    cut(frames, format, options, recording.view, moment);
  }
  read(HUGE_VAL, HUGE_VAL);
}

}  // namespace kdt
