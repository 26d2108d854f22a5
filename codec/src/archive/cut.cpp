#include "kdt/cut.h"

#include <fmt/core.h>

#include "archive/seeking.h"
#include "archive/tracked_file.h"
#include "format/background_layers.h"
#include "format/packet_frame.h"
#include "format/stream_header.h"
#include "kdt/excerpt.h"
#include "kdt_support/coverage.h"
#include "media/sound_join.h"
#include "recording/joins.h"

namespace kdt {
namespace {

/// A packet out of its frame, on the recording's time.
struct Piece {
  /// Its bytes are the picture's own.
  Packet packet;
  bool is_intact = false;
  /// For one that starts afresh: the background that it needs, and how many layers it carried.
  std::optional<LayerChain> chain;
  std::size_t carried = 0;
};

/// The packets of a recording's files, which must have been coded alike.
class PieceReader {
 public:
  PieceReader(const ClockStretch& stretch, WarningHandler warn)
      : joins_(stretch.files.files(), std::move(warn)), clock_(stretch.start) {
    file_ = std::make_unique<ContainerReader>(path());
    const ContainerReader& first = *file_;
    header_ = header_of(first);
    format_ = header_.format;
    format_.sound = first.format().sound;
  }

  const StreamHeader& header() const { return header_; }
  const VideoFormat& format() const { return format_; }
  const std::optional<ClockTime>& clock() const { return clock_; }
  const std::string& path() const { return joins_.file().path; }

  /// A frame that an earlier file has shown already would break the chain of predictions if it were
  /// left out, so it comes a millisecond after the last.
  std::optional<Piece> next() {
    std::optional<Packet> packet = file_->next();
    while (!packet) {
      if (!joins_.advance()) return std::nullopt;
      open_next();
      packet = file_->next();
    }
    Frame place{.time_us = packet->time_us, .duration_us = packet->duration_us};
    const bool is_new = joins_.place(place);
    packet->time_us = last_us_ =
        is_new ? std::max(place.time_us, last_us_ + 1000) : last_us_ + 1000;
    return opened(std::move(*packet));
  }

 private:
  StreamHeader header_of(const ContainerReader& file) const {
    try {
      StreamHeader header = read_stream_header(file.codec_header());
      header.start_time.clear();
      return header;
    } catch (const Error& error) {
      throw Error(fmt::format("{}: {}", path(), error.what()));
    }
  }

  void open_next() {
    file_ = std::make_unique<ContainerReader>(path());
    const ContainerReader& file = *file_;
    next_number_.reset();
    if (write_stream_header(header_of(file)) != write_stream_header(header_) ||
        !same_codecs(file.format().sound.get(), format_.sound.get())) {
      throw Error(path() +
                  ": its size, rate, sound or coding differs from the file before, so the two "
                  "cannot be joined without loss; cut them apart, or use kdt decode");
    }
  }

  Piece opened(Packet packet) {
    const auto expected = std::exchange(next_number_, std::nullopt);
    auto opened = open_packet(packet.bytes, expected.value_or(0));
    Piece piece;
    if (opened && opened->marks.key) {
      auto note = header_.features.shared_background ? take_note(opened->coded) : BackgroundNote();
      piece.carried = note ? note->layers.size() : 0;
      if (note && chain_.follow(std::move(*note))) piece.chain = chain_;
    }
    piece.is_intact =
        opened && (opened->marks.key ? piece.chain.has_value() : expected.has_value());
    if (piece.is_intact) {
      next_number_ = opened->marks.frame_number + 1;
      packet.bytes = without_flags(opened->coded);
    }
    piece.packet = std::move(packet);
    return piece;
  }

  Joins joins_;
  std::unique_ptr<ContainerReader> file_;
  StreamHeader header_;
  VideoFormat format_;
  std::optional<ClockTime> clock_;
  LayerChain chain_;
  std::optional<std::uint32_t> next_number_;
  std::int64_t last_us_ = -1000;
};

/// Numbers and seals the pieces anew, and puts their tracks beside them.
class PieceWriter {
 public:
  PieceWriter(const std::string& path, const PieceReader& reader, std::int64_t origin_us,
              std::optional<StoredAnalysis> stored, const WarningHandler& warn)
      : shares_background_(reader.header().features.shared_background),
        origin_us_(origin_us),
        stored_(std::move(stored)) {
    const auto clock = stored_ && stored_->start ? stored_->start : reader.clock();
    if (clock) start_ = clock->after(static_cast<double>(origin_us) / 1e6);
    const ArchiveWriteOptions options{.warn = warn, .clock = start_};
    const auto header = write_stream_header(reader.header());
    if (stored_) {
      tracked_.emplace(path, reader.format(), header, stored_->scene,
                       TrackedArchiveOptions{.file = options});
    } else {
      plain_.emplace(path, reader.format(), header, options);
    }
  }

  const std::optional<ClockTime>& start() const { return start_; }
  std::int64_t frames() const { return frames_; }

  void write(Piece piece, bool is_last) {
    Packet& packet = piece.packet;
    packet.key = packet.entry = false;
    if (piece.chain) {
      // The first two carry all of the background, so that it survives the loss of either.
      const BackgroundNote note =
          piece.chain->note(starts_++ < 2 ? most_background_layers : piece.carried);
      if (shares_background_) append_note(packet.bytes, note);
      (note.known_id == 0 ? packet.key : packet.entry) = true;
    }
    packet.bytes = seal_packet(std::move(packet.bytes), {piece.chain.has_value(), is_last,
                                                         static_cast<std::uint32_t>(frames_)});
    if (tracked_) tracked_->add_tracks(tracks_at(packet));
    packet.time_us -= origin_us_;
    ++frames_;
    if (tracked_) {
      tracked_->add_packet(std::move(packet));
      if (!is_last) return;
      tracked_->end_packets();
      tracked_->end_tracks();
    } else if (plain_) {
      plain_->push(std::move(packet));
      if (is_last) plain_->flush();
    }
  }

 private:
  TrafficFrame tracks_at(const Packet& packet) {
    const std::int64_t earliest_us = packet.time_us - 2 * stored_time_error_us;
    while (stored_ && (!tracks_.camera || tracks_.frame.time_us < earliest_us)) {
      std::optional<TrafficFrame> item = stored_->tracks->next();
      if (!item) break;
      tracks_ = std::move(*item);
    }
    TrafficFrame item = tracks_;
    if (std::abs(item.frame.time_us - packet.time_us) > 2 * stored_time_error_us)
      item.users.clear();
    item.frame.index = frames_;
    item.frame.time_us = packet.time_us - origin_us_;
    item.frame.duration_us = packet.duration_us;
    return item;
  }

  bool shares_background_;
  std::int64_t origin_us_;
  std::optional<StoredAnalysis> stored_;
  TrafficFrame tracks_;
  std::optional<ClockTime> start_;
  std::optional<TrackedFile> tracked_;
  std::optional<ArchiveWriter> plain_;
  std::int64_t frames_ = 0;
  int starts_ = 0;
};

}  // namespace

CutResult cut_recording(const Recording& recording, const std::string& path,
                        const CutOptions& options) {
  const ClockStretch stretch = find_stretch(recording, options.from, options.to);
  PieceReader reader(stretch, options.warn);
  const Coverage coverage(reader.format().frame_rate);
  const auto is_before = [&](const Packet& packet) {
    return packet.time_us + coverage.shown_us(packet.duration_us) <=
           stretch.from_us + stored_time_error_us;
  };
  const auto is_inside = [&](const std::optional<Piece>& piece) {
    return piece &&
           piece->packet.time_us < stretch.to_us.value_or(INT64_MAX) - stored_time_error_us;
  };
  std::deque<Piece> waiting;
  std::optional<Piece> piece = reader.next();
  for (; piece && is_before(piece->packet); piece = reader.next()) {
    if (piece->chain) waiting.clear();
    waiting.push_back(std::move(*piece));
  }
  if (!piece || !is_inside(piece)) {
    throw Error(fmt::format("{}: nothing was recorded from {} to {}{}", recording.name(),
                            options.from.text(), options.to.text(),
                            reader.clock() ? "" : "; it has no clock, and so starts at 00:00:00"));
  }
  if (piece->chain) waiting.clear();
  const std::int64_t origin_us = (waiting.empty() ? *piece : waiting.front()).packet.time_us;
  PieceWriter writer(path, reader, origin_us, open_stored_analysis(stretch.files, options.warn),
                     options.warn);
  for (bool goes_on = true; goes_on;) {
    waiting.push_back(std::move(piece).value_or(Piece()));
    const std::string file = reader.path();
    piece = reader.next();
    goes_on = is_inside(piece);
    for (; !waiting.empty(); waiting.pop_front()) {
      if (!waiting.front().is_intact) {
        throw Error(file +
                    ": it is damaged within the stretch; kdt decode recovers what is intact");
      }
      writer.write(std::move(waiting.front()), !goes_on && waiting.size() == 1);
    }
  }
  return {writer.frames(), std::max<std::int64_t>(stretch.from_us - origin_us, 0), writer.start()};
}

}  // namespace kdt
