#pragma once

/// Comparing a video with its original, frame by frame.
///
///     kdt::FramePairs pairs({"a.mp4", kdt::open_video("a.mp4")}, {"a.kdt",
///     kdt::open_video("a.kdt")}); kdt::QualityMeter meter; kdt::QualitySummary summary;
///     graph.from(pairs).then(meter).into(summary);
///     graph.run();
///     const kdt::Measurement result = summary.result(pairs);

#include <iosfwd>
#include <memory>
#include <optional>
#include <string>

#include "kdt/quality.h"
#include "kdt/video.h"

namespace kdt {

struct FramePair {
  Frame reference;
  Frame distorted;
};

/// A whole video's length and size.
struct VideoTotals {
  double duration_s() const { return static_cast<double>(duration_us) / 1e6; }
  double kbps() const {
    return static_cast<double>(bytes) * 8e3 / static_cast<double>(duration_us);
  }

  std::string name;
  std::string codec;
  std::int64_t frames = 0;
  std::int64_t duration_us = 0;
  std::int64_t bytes = 0;
};

struct NamedVideo {
  std::string name;
  std::unique_ptr<VideoSource> source;
};

/// Pairs two videos' frames, with the distorted one in the reference's size and colours: by time if
/// both have timestamps and run at one speed, and else by number.
class FramePairs final : public Source<FramePair> {
 public:
  /// Throws Error if the sizes differ, unless `scale` is set.
  FramePairs(NamedVideo reference, NamedVideo distorted, bool scale = false,
             WarningHandler warn = {});

  const VideoFormat& format() const { return reference_.video.source->format(); }
  /// At the end it reads on through the longer video, and warns of frames that had no partner.
  std::optional<FramePair> next() override;
  VideoTotals reference() const { return reference_.totals(); }
  VideoTotals distorted() const { return distorted_.totals(); }

  bool converts() const { return converts_; }

 private:
  struct Side {
    std::optional<Frame> next();
    VideoTotals totals() const;

    NamedVideo video;
    std::int64_t frames = 0;
    std::int64_t end_us = 0;
    std::int64_t packet_bytes = 0;
    bool ended = false;
  };

  void bring_into_step(std::optional<Frame>& reference, std::optional<Frame>& distorted);
  void finish();

  Side reference_;
  Side distorted_;
  WarningHandler warn_;
  bool converts_ = false;
  bool by_time_ = false;
  std::int64_t pairs_ = 0;
  std::optional<std::int64_t> out_of_step_us_;
};

struct MeasuredFrame {
  FramePair pair;
  Quality quality;
};

class QualityMeter final : public Stage<FramePair, MeasuredFrame> {
 public:
  void push(FramePair pair, const Emit<MeasuredFrame>& emit) override;
};

struct Measurement {
  /// The size of the raw 4:2:0 pictures over that of the distorted video.
  double compression_ratio() const;
  double bits_per_pixel() const;

  int width = 0;
  int height = 0;
  VideoTotals reference;
  VideoTotals distorted;
  /// How many frames were compared.
  std::int64_t frames = 0;
  Quality quality;
  std::int64_t worst_frame = 0;
  double worst_psnr = 0;
  /// Whether the distorted video was scaled, or its colours converted, to be compared.
  bool converted = false;
};

/// Pools the frames' figures, and writes each frame's to a CSV stream if there is one.
class QualitySummary final : public Sink<MeasuredFrame> {
 public:
  explicit QualitySummary(std::ostream* csv = nullptr);

  void push(MeasuredFrame frame) override;
  Measurement result(const FramePairs& pairs) const;

 private:
  std::ostream* csv_;
  QualityPool pool_;
  std::int64_t worst_frame_ = 0;
  double worst_error_ = 0;
};

}  // namespace kdt
