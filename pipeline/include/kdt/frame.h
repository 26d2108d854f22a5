#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

namespace kdt {

/// The largest width and height of a picture.
inline constexpr int max_picture_side = 8192;

struct Rational {
  int numerator = 1;
  int denominator = 1;

  double value() const { return static_cast<double>(numerator) / denominator; }
  bool operator==(const Rational&) const = default;
};

/// How samples map to colours. The codes are those of ITU-T H.273, where 2 means unspecified.
struct Colour {
  std::uint8_t matrix = 2;
  std::uint8_t primaries = 2;
  std::uint8_t transfer = 2;
  /// H.273's chroma sample location plus one; 0 means unspecified.
  std::uint8_t chroma_location = 0;
  /// Luma spans 0-255 instead of 16-235.
  bool full_range = false;

  bool operator==(const Colour&) const = default;
};

enum class FieldOrder : std::uint8_t { progressive, top_first, bottom_first };

/// A file's audio streams and a stretch of their packets. Both are opaque: they only travel from a
/// reader to a writer.
struct SoundTracks;
struct Sound;

/// What all frames of a video share.
struct VideoFormat {
  int width = 0;
  int height = 0;
  /// The nominal rate. Frames carry their own times, which may be uneven.
  Rational frame_rate{25, 1};
  Rational pixel_aspect{1, 1};
  Colour colour;
  FieldOrder field_order = FieldOrder::progressive;
  std::shared_ptr<const SoundTracks> sound;
};

/// A rectangle of 8-bit samples whose rows follow each other without padding.
class Plane {
 public:
  Plane() = default;
  Plane(int width, int height, std::uint8_t fill = 0);

  int width() const { return width_; }
  int height() const { return height_; }
  std::uint8_t* row(int y) { return samples_.data() + std::ptrdiff_t{y} * width_; }
  const std::uint8_t* row(int y) const { return samples_.data() + std::ptrdiff_t{y} * width_; }
  std::span<std::uint8_t> samples() { return samples_; }
  std::span<const std::uint8_t> samples() const { return samples_; }

  bool operator==(const Plane&) const = default;

 private:
  int width_ = 0;
  int height_ = 0;
  std::vector<std::uint8_t> samples_;
};

/// An 8-bit 4:2:0 picture: Y, then U and V at half the size, rounded up.
struct Picture {
  Picture() = default;
  /// A black picture. Throws Error unless both sides are from 1 to max_picture_side.
  Picture(int width, int height);

  int width() const { return planes[0].width(); }
  int height() const { return planes[0].height(); }
  bool operator==(const Picture&) const = default;

  std::array<Plane, 3> planes;
};

/// One picture of a video. Copies are cheap and share the picture, which never changes.
struct Frame {
  std::shared_ptr<const Picture> picture;
  /// Counts the frames of the stream from 0.
  std::int64_t index = 0;
  /// Measured from the first frame of the video.
  std::int64_t time_us = 0;
  std::int64_t duration_us = 0;
  Colour colour;
  /// The audio that was stored beside this frame, if any.
  std::shared_ptr<const Sound> sound;
  /// The size of the packet that the frame was decoded from, and whether decoding can start there.
  std::int64_t coded_bytes = 0;
  bool key = false;

  double time_s() const { return static_cast<double>(time_us) / 1e6; }
};

}  // namespace kdt
