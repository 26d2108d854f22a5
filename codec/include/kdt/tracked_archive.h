#pragma once

/// .kdt files that store a scene and tracks beside the video. docs/archive.md has the format.

#include <memory>
#include <optional>
#include <string>

#include "kdt/analysis.h"
#include "kdt/archive.h"
#include "kdt/clock.h"

namespace kdt {

/// The analysis in a .kdt file.
struct StoredAnalysis {
  Scene scene;
  /// Items as a locator gives them, without pictures, for the frames that the file has. It throws
  /// Error if the tracks are damaged or of a later version, but not before the first is asked for.
  std::unique_ptr<Source<TrafficFrame>> tracks;
  /// The site's clock at the first frame, if the writer was told it.
  std::optional<ClockTime> start;
};

/// Nothing if the file is not a .kdt file or has no usable tracks. It needs FFmpeg only if another
/// program has rewritten the file.
std::optional<StoredAnalysis> open_stored_analysis(const std::string& path,
                                                   const WarningHandler& warn = {});

/// As open_video(), for an analysis. Stored tracks are left for the caller to add.
Footage open_footage(const std::string& path, const ReadOptions& options = {});

struct TrackedArchiveOptions {
  EncoderOptions encoder;
  ArchiveWriteOptions file;
  /// The site's clock at the first frame.
  std::optional<ClockTime> start;
};

/// Encodes the items' pictures, with more bits for road users and most for those in conflict, and
/// stores their tracks and the scene. The file is whole once flush() has returned.
class TrackedArchiveWriter final : public Sink<TrafficFrame> {
 public:
  TrackedArchiveWriter(const std::string& path, const VideoFormat& format, const Scene& scene,
                       const TrackedArchiveOptions& options = {});
  ~TrackedArchiveWriter() override;

  /// Where to send better tracks of the same frames, in place of those of the pushed items. Call it
  /// before any push; the file is then whole once both sinks are flushed.
  Sink<TrafficFrame>& other_tracks();

  void push(TrafficFrame item) override;
  void flush() override;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace kdt
