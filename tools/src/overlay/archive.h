#pragma once

#include "cli/kdt_output.h"
#include "traffic/stored_tracks.h"

namespace kdt::overlay {

/// Encodes the clean video, with more bits for road users, and stores the tracks and scene with it.
class Archive final : public Sink<TrafficFrame> {
 public:
  Archive(cli::Context& context, const std::string& name, const VideoFormat& format,
          const EncoderOptions& options, std::optional<std::int64_t> clock_us, const Scene& scene);

  /// Where to send tracks that are better than those of the pushed items. The caller then has to
  /// call attach() once both streams have ended.
  Sink<TrafficFrame>& other_tracks();
  void attach();

  void push(TrafficFrame item) override;
  void flush() override;

 private:
  Scene scene_;
  cli::KdtSegment<EmphasisedFrame> video_;
  traffic::StoredTracksWriter tracks_;
  bool has_other_tracks_ = false;
};

/// The analysis in a .kdt file.
struct StoredAnalysis {
  /// Call it once. Throws Error if the tracks are damaged or of a later version.
  std::unique_ptr<Source<TrafficFrame>> take_tracks();

  std::string path;
  Scene scene;
  std::vector<std::uint8_t> track_bytes;
};

/// Nothing if the file is not a .kdt file or has no intact tracks. It does not load FFmpeg.
std::optional<StoredAnalysis> open_stored_analysis(const std::string& path,
                                                   const WarningHandler& warn);

}  // namespace kdt::overlay
