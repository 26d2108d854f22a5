#pragma once

#include "cli/kdt_output.h"
#include "traffic/stored_tracks.h"

namespace kdt::overlay {

/// Encodes the clean video, with more bits for road users, and stores the tracks and scene with it.
class Archive final : public Sink<TrafficFrame> {
 public:
  /// `start_time` is stored too, unless it is empty.
  Archive(cli::Context& context, const std::string& name, const VideoFormat& format,
          const EncoderOptions& options, std::optional<std::int64_t> clock_us, const Scene& scene,
          std::string start_time);

  /// Where to send tracks that are better than those of the pushed items. The caller then has to
  /// call attach() once both streams have ended.
  Sink<TrafficFrame>& other_tracks();
  void attach();

  void push(TrafficFrame item) override;
  void flush() override;

 private:
  Scene scene_;
  std::string start_time_;
  cli::KdtSegment<EmphasisedFrame> video_;
  traffic::StoredTracksWriter tracks_;
  bool has_other_tracks_ = false;
};

}  // namespace kdt::overlay
