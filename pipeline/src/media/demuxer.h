#pragma once

#include <exception>
#include <optional>
#include <vector>

#include "kdt/clock.h"
#include "kdt_support/file.h"
#include "media/camera_link.h"
#include "media/ffmpeg.h"

namespace kdt {

/// Recorders whose clock was never set write the start of 1970.
inline bool is_set(const ClockTime& clock) {
  constexpr double year_1971_s = 365 * 86'400;
  return clock.has_date && clock.seconds >= year_1971_s;
}

/// The packets of a file or camera.
class Demuxer {
 public:
  /// Goes by the file's contents, and opens nothing else. Throws Error to say why it is no video.
  explicit Demuxer(std::unique_ptr<InputFile> file);
  /// Connects to a server. The stream ends when no picture has come for the link's timeout.
  explicit Demuxer(std::unique_ptr<CameraLink> link);
  Demuxer(const Demuxer&) = delete;
  Demuxer& operator=(const Demuxer&) = delete;

  const std::string& name() const { return name_; }
  /// Whether it is a stream without a known end.
  bool live() const { return !file_ && !finite_; }
  AVFormatContext& context() const { return *context_; }

  /// Decodes a little of each stream, to learn what the header does not say.
  void examine_streams();
  /// False at the end. `packet` is empty or holds the one before.
  bool read(AVPacket& packet);

  /// Whether the container's structure was broken anywhere in what has been read.
  bool damaged() const { return errors_ > 0; }
  /// The file's size less what belongs to the other streams, as far as they have been read, and
  /// less `other_bytes` that belong to none.
  std::int64_t bytes_of(int stream, std::int64_t other_bytes = 0) const;
  /// When the header says that the recording began.
  std::optional<ClockTime> stated_start() const;

 private:
  struct FreeIo {
    void operator()(AVIOContext* io) const;
  };
  struct Tally {
    std::int64_t packets = 0;
    std::int64_t bytes = 0;
  };

  static int read_file(void* self, std::uint8_t* into, int bytes);
  static std::int64_t seek_file(void* self, std::int64_t offset, int whence);
  const AVInputFormat* recognise();
  void rethrow_read_failure() const;
  void unwrap_times(AVPacket& packet);

  std::string name_;
  std::unique_ptr<InputFile> file_;
  std::unique_ptr<CameraLink> link_;
  bool finite_ = false;
  std::exception_ptr read_failure_;
  std::unique_ptr<AVIOContext, FreeIo> io_;
  std::unique_ptr<AVFormatContext, ffmpeg::Free<avformat_close_input>> context_;
  std::int64_t errors_ = 0;
  std::vector<Tally> tallies_;
  /// The last packet's time, and the last on which two packets in a row agreed.
  std::optional<std::int64_t> last_us_;
  std::int64_t agreed_us_ = 0;
};

}  // namespace kdt
