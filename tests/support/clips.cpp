#include "support/clips.h"

#include <algorithm>

#include <fmt/core.h>

namespace kdt::test {

std::string make_clip(const Folder& folder, const std::string& name, const std::string& options,
                      int frames, const std::string& source) {
  const std::string picture = fmt::format(
      "testsrc2={},trim=end_frame={},format=rgb24,drawbox=0:0:iw/4:ih/4:0x30c030:fill,"
      "drawbox=iw*3/4:0:iw/4:ih/4:0x1c1c1c:fill",
      source, frames);
  Arguments arguments = words(fmt::format("-f lavfi -i {} {} -threads 1", picture, options));
  arguments.push_back("file:" + name);
  ffmpeg(folder, arguments);
  return folder / name;
}

double Video::duration_s() const {
  return static_cast<double>(frames.back().time_us + frames.back().duration_us) / 1e6;
}

bool Video::has_pictures_of(const Video& other) const {
  return std::ranges::equal(frames, other.frames, [](const Frame& a, const Frame& b) {
    return *a.picture == *b.picture;
  });
}

std::vector<std::int64_t> Video::times_us() const {
  std::vector<std::int64_t> times(frames.size());
  std::ranges::transform(frames, times.begin(), &Frame::time_us);
  return times;
}

Video read_video(const std::string& path) {
  Video video;
  VideoReader reader(path,
                     {.warn = [&](const std::string& text) { video.warnings += text + '\n'; }});
  video.format = reader.format();
  while (auto frame = reader.next()) video.frames.push_back(*frame);
  video.info = reader.info();
  return video;
}

std::string write_video(const std::string& path, const Video& video, WriteOptions options) {
  std::string warnings;
  options.warn = [&](const std::string& text) { warnings += text + '\n'; };
  VideoWriter writer(path, video.format, options);
  for (const Frame& frame : video.frames) writer.push(frame);
  writer.flush();
  return warnings;
}

std::string probe(const std::string& path, const std::string& stream, const std::string& entries) {
  std::string values =
      run(Folder(), {"ffprobe", "-v", "error", "-select_streams", stream, "-show_entries", entries,
                     "-of", "default=nw=1:nk=1", "file:" + path})
          .out;
  if (!values.empty()) values.pop_back();
  std::ranges::replace(values, '\n', ',');
  return values;
}

}  // namespace kdt::test
