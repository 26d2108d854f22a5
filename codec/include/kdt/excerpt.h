#pragma once

/// Takes video out of a recording by its clock.
///
///     const auto stretch = kdt::find_stretch(kdt::find_recording({"north/"}),
///                                            kdt::ClockTime::parse("2024-05-01 08:29:50"),
///                                            kdt::ClockTime::parse("08:30:20"));
///     const auto video = kdt::open_stretch(stretch);

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "kdt/packet.h"
#include "kdt/recording.h"

namespace kdt {

/// The files that hold a stretch of a recording, and where it lies on their own time.
struct ClockStretch {
  Recording files;
  /// The clock at their time 0, if they have one.
  std::optional<ClockTime> start;
  /// Negative if the stretch begins before the files do.
  std::int64_t from_us = 0;
  /// Nothing for all the rest.
  std::optional<std::int64_t> to_us;
};

/// A recording without a clock starts at 00:00:00. Without a date, `from` is the first such time in
/// the recording, and `to` the first after `from`. `to` is left out. Of `join`, only `open` counts.
/// Throws UsageError if the two do not make a stretch.
ClockStretch find_stretch(const Recording& recording, std::optional<ClockTime> from,
                          std::optional<ClockTime> to, const JoinOptions& join = {});

/// The frames of a stretch, counted from the first. It warns of each part in which nothing was
/// recorded, and throws Error if that is all of it.
std::unique_ptr<VideoSource> open_stretch(const ClockStretch& stretch,
                                          const ReadOptions& options = {});

/// The packets of a recording of .kdt files, at the times of its frames. It warns of files that
/// are not whole.
class RecordingPackets final : public Source<Packet> {
 public:
  explicit RecordingPackets(const Recording& recording, const WarningHandler& warn = {});
  ~RecordingPackets() override;

  std::optional<Packet> next() override;
  /// The file of the last packet, and its place there, from 0.
  const std::string& path() const;
  std::int64_t number() const;
  /// As in SourceInfo, for the files that have been read to their ends.
  std::int64_t video_bytes() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// What an export was made from, and how.
struct ExportFacts {
  std::string name;
  /// Where the finished file is now.
  std::string path;
  /// The times of the first frame and of the end, in the recording.
  std::int64_t from_us = 0;
  std::int64_t to_us = 0;
  /// The clock at the first frame.
  std::optional<ClockTime> clock;
  /// A line each, such as the command and its warnings.
  std::vector<std::string> remarks;
};

/// A text to keep beside an export of .kdt files: its SHA-256 and theirs, and the frames taken.
std::string export_record(const Recording& recording, const ExportFacts& facts);

}  // namespace kdt
