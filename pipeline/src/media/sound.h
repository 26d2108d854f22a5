#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "media/ffmpeg.h"
#include "media/sound_join.h"

namespace kdt {

struct SoundTracks {
  struct Track {
    ffmpeg::ParametersPtr parameters;
    AVRational time_base{};
    std::string language;
  };
  std::vector<Track> tracks;
};

struct Sound {
  struct Packet {
    int track = 0;
    /// From the frame that carries it, so that the sound moves with the frame.
    std::int64_t offset_us = 0;
    /// Its duration is in the track's time base. Its own timestamps mean nothing.
    ffmpeg::PacketPtr data;
  };
  std::vector<Packet> packets;
};

/// Holds a demuxer's audio packets until the frames that they belong beside are decoded.
class SoundCollector {
 public:
  SoundCollector(const AVFormatContext& context, bool wanted);

  /// Null if there is no sound.
  const std::shared_ptr<const SoundTracks>& tracks() const { return tracks_; }
  /// Keeps the packet if it belongs to one of the tracks.
  void offer(const AVPacket& packet);
  /// Hands over the packets that start before `until_us`. Both times are on the file's clock.
  std::shared_ptr<const Sound> take(std::int64_t frame_us, std::int64_t until_us);
  /// The file's clock has jumped by `change_us`: moves the packets from before the jump onto the
  /// new clock.
  void follow_clock_reset(std::int64_t change_us);
  /// The stamp of the last packet that was offered, even if the sound is not wanted.
  std::optional<std::int64_t> latest_us() const { return latest_us_; }
  void clear();
  /// Whether sound was left out because too much of it came without pictures.
  bool overflowed() const { return overflowed_; }

 private:
  struct Waiting {
    int track = 0;
    std::int64_t time_us = 0;
    ffmpeg::PacketPtr data;
  };

  struct Clock {
    bool stamped = false;
    std::int64_t next_us = 0;
    /// Where the last packet was expected.
    std::int64_t expected_us = 0;
  };

  void place_lead_in(int track, std::int64_t end_us);
  void mend_stray(int track, std::int64_t next_us);

  const AVFormatContext& context_;
  std::optional<std::int64_t> latest_us_;
  std::shared_ptr<const SoundTracks> tracks_;
  /// For each stream its track, or -1.
  std::vector<int> track_of_stream_;
  std::vector<Clock> clocks_;
  std::deque<Waiting> waiting_;
  std::int64_t waiting_bytes_ = 0;
  std::int64_t taken_until_us_ = 0;
  bool overflowed_ = false;
};

int count_sound_tracks(const AVFormatContext& context);

/// Puts the sound of a frame that is dropped in front of that of the next, up to a minute of it.
void carry_sound(const Frame& dropped, Frame& next);

}  // namespace kdt
