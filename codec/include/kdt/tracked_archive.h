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
  /// Items as a locator gives them, without pictures, for the frames that the file has. Those whose
  /// tracks are lost have no road users. It throws Error if the tracks break the format or are of a
  /// later version, but not before the first is asked for.
  std::unique_ptr<Source<TrafficFrame>> tracks;
  /// The site's clock at the first frame, if the writer was told it.
  std::optional<ClockTime> start;
  /// Version 1 has no uncertainty, heights or views; docs/archive.md gives what is assumed.
  int tracks_version = 0;
  std::int64_t tracks_bytes = 0;
};

/// Nothing if the file is not a .kdt file or has no usable tracks. It warns of each stretch whose
/// tracks are lost. It needs FFmpeg only for tracks of version 1 in a file that was rewritten.
std::optional<StoredAnalysis> open_stored_analysis(const std::string& path,
                                                   const WarningHandler& warn = {});

/// The same for all the files of a recording, which must have tracks and one scene. Road users who
/// are in the picture at a join keep their ids.
std::optional<StoredAnalysis> open_stored_analysis(const Recording& recording,
                                                   const WarningHandler& warn = {});

/// As open_video(), for an analysis. Stored tracks are left for the caller to add.
Footage open_footage(const std::string& path, const ReadOptions& options = {});
Footage open_footage(const Recording& recording, const ReadOptions& options = {});

struct TrackedArchiveOptions {
  EncoderOptions encoder;
  ArchiveWriteOptions file;
  /// The site's clock at the first frame.
  std::optional<ClockTime> start;
};

/// Encodes the items' pictures, with more bits for road users and most for those in conflict, and
/// stores their tracks and the scene. The file is whole once flush() has returned, and at any time
/// before that has the tracks of the video that it holds.
class TrackedArchiveWriter final : public Sink<TrafficFrame> {
 public:
  TrackedArchiveWriter(const std::string& path, const VideoFormat& format, const Scene& scene,
                       const TrackedArchiveOptions& options = {});
  ~TrackedArchiveWriter() override;

  /// Where to send better tracks of the same frames, in place of those of the pushed items. Call it
  /// before any push; the file is then whole once both sinks are flushed. It may be used from
  /// another thread. Coded pictures wait in memory for their tracks.
  Sink<TrafficFrame>& other_tracks();

  void push(TrafficFrame item) override;
  void flush() override;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace kdt
