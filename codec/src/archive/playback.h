#pragma once

/// Reading a .kdt file in any order and in small steps, without FFmpeg, as the player does.

#include <deque>

#include "kdt/codec.h"
#include "matroska/screened_file.h"
#include "matroska/track_facts.h"
#include "traffic/track_marks.h"

namespace kdt {

/// The frames of a file. The caller's demuxer reads it through bytes() and hands the packets back.
/// Errors and warnings are those of an ArchiveReader.
class Playback {
 public:
  struct Facts {
    VideoFormat format;
    std::int64_t track_number = 0;
    std::int64_t end_us = 0;
    std::optional<ClockTime> clock;
    std::optional<matroska::SoundTrack> sound;
  };
  enum class Step : std::uint8_t { needs_packet, working, gave_frame, ended };

  Playback(const std::string& path, WarningHandler warn);

  const Facts& facts() const { return facts_; }
  matroska::ScreenedFile& bytes() { return screened_; }

  /// Whether decoding can start with a key packet. If not, the one before may do.
  bool can_start_with(const Packet& key) { return decoder_->skip(key); }
  /// Expects the packets from a key at or before the time, or from the file's first. Frames will
  /// come from the last key or entry at or before it.
  void seek(std::int64_t time_us, bool from_first_packet, bool wireframe);
  /// `position` is any place in the packet's block.
  void add_packet(Packet packet, std::int64_t position);
  void end_packets() { packets_ended_ = true; }

  /// Decodes at most one packet.
  Step step();
  /// The last one that was given. Its picture is null if there has been none since the seek.
  const Frame& frame() const { return frame_; }

 private:
  std::unique_ptr<Decoder> open_decoder() const;
  Facts read_facts();
  void pass_over(Packet packet);
  void end_seeking();
  Step finish();

  std::string path_;
  WarningHandler warn_;
  matroska::File file_;
  std::vector<std::uint8_t> header_;
  bool wireframe_ = false;
  std::unique_ptr<Decoder> decoder_;
  Facts facts_;
  matroska::ScreenedFile screened_;
  matroska::PacketQueue queue_;

  /// Set while packets are passed over.
  std::optional<std::int64_t> sought_us_;
  bool starts_at_first_packet_ = true;
  std::deque<Packet> undecoded_;
  bool packets_ended_ = false;
  Frame frame_;
};

struct PlayedTracks {
  traffic::TrackMarks marks;
  /// It allows for a cut, which the clock of a Playback cannot.
  std::optional<ClockTime> start;
};

/// Nothing if the file has no usable tracks. It also warns of damage around the video.
std::optional<PlayedTracks> open_played_tracks(const std::string& path, const WarningHandler& warn);

}  // namespace kdt
