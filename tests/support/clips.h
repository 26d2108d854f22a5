#pragma once

/// Small videos for tests, made by the ffmpeg command.

#include <string>
#include <vector>

#include "kdt/video.h"
#include "support/process.h"

namespace kdt::test {

/// Encodes a moving picture with a green patch at the top left and a dark one at the top right.
/// `options` are ffmpeg's output options; `source` sets the size and rate. Gives the full path.
std::string make_clip(const Folder& folder, const std::string& name, const std::string& options,
                      int frames = 25, const std::string& source = "size=160x120:rate=25");

/// H.264 in 4:2:0 with a key frame every ten frames.
inline const std::string h264 =
    "-c:v libx264 -preset veryfast -pix_fmt yuv420p -crf 18 -g 10 -sc_threshold 0 ";

/// A whole video in memory.
struct Video {
  double duration_s() const;
  bool has_pictures_of(const Video& other) const;
  std::vector<std::int64_t> times_us() const;

  VideoFormat format;
  SourceInfo info;
  std::vector<Frame> frames;
  /// One to a line.
  std::string warnings;
};

Video read_video(const std::string& path);
/// Gives the warnings.
std::string write_video(const std::string& path, const Video& video, WriteOptions options = {});

/// ffprobe's values of entries such as "stream=width,height", with commas between them.
std::string probe(const std::string& path, const std::string& stream, const std::string& entries);

}  // namespace kdt::test
