#include <algorithm>

#include <fmt/core.h>

#include "traffic/seekable_tracks.h"
#include "traffic/stored_tracks/chunk_index.h"

namespace kdt::traffic {
namespace {

using namespace stored;

bool has_chunk(const Piece& piece) { return piece.chunk.has_value(); }

void report_gaps(const std::vector<Piece>& pieces, const std::string& path,
                 const WarningHandler& warn) {
  const auto time_text = [&](auto piece) {
    return piece == pieces.end()
               ? "the end"
               : fmt::format("{:.3f} s", static_cast<double>(piece->time_us) / 1e6);
  };
  for (auto gap = std::ranges::find_if_not(pieces, has_chunk); gap != pieces.end();) {
    const auto after = std::find_if(gap, pieces.end(), has_chunk);
    warn(fmt::format(
        "{}: the stored tracks from {} to {} are damaged or missing, so nobody is found there; "
        "kdt overlay --analyse-again makes new ones",
        path, time_text(gap), time_text(after)));
    gap = std::find_if_not(after, pieces.end(), has_chunk);
  }
}

/// Holds one chunk at a time.
class PieceReader final : public SeekableTracks {
 public:
  PieceReader(const std::string& path, const Scene& scene, std::vector<Piece> pieces)
      : path_(path), scene_(scene), file_(path), chunks_(scene, path), pieces_(std::move(pieces)) {}

  std::unique_ptr<Source<TrafficFrame>> from(std::int64_t time_us) const override {
    auto reader = std::make_unique<PieceReader>(path_, scene_, pieces_);
    const auto later = std::ranges::upper_bound(pieces_, time_us, {}, &Piece::time_us);
    reader->next_piece_ = std::max<std::ptrdiff_t>(later - pieces_.begin() - 1, 0);
    return reader;
  }

  std::optional<TrafficFrame> next() override {
    if (next_item_ == items_.size()) {
      if (next_piece_ == pieces_.size()) return std::nullopt;
      const Piece& piece = pieces_[next_piece_++];
      items_ = piece.chunk ? read(piece, *piece.chunk) : std::vector{bare_frame(piece)};
      next_item_ = 0;
    }
    TrafficFrame& item = items_[next_item_++];
    item.frame.index = frames_++;
    return std::move(item);
  }

 private:
  std::vector<TrafficFrame> read(const Piece& piece, const matroska::Element& chunk) {
    std::vector<TrafficFrame> items = chunks_.read(chunk_bytes(file_, chunk));
    if (piece.frames < std::ssize(items)) items.resize(piece.frames);
    const std::int64_t shift_us = piece.time_us - items.front().frame.time_us;
    for (TrafficFrame& item : items) item.frame.time_us += shift_us;
    const TrafficFrame& last = items.back();
    bare_ = {.frame = last.frame, .camera = last.camera, .view = last.view};
    return items;
  }

  TrafficFrame bare_frame(const Piece& piece) {
    // Frames before the first chunk borrow its camera.
    for (auto later = pieces_.begin(); !bare_.camera && later != pieces_.end(); ++later) {
      if (const auto chunk = later->chunk) read(*later, *chunk);
    }
    TrafficFrame item = bare_;
    item.frame.time_us = piece.time_us;
    return item;
  }

  std::string path_;
  Scene scene_;
  matroska::File file_;
  ChunkReader chunks_;
  std::vector<Piece> pieces_;
  std::size_t next_piece_ = 0;
  std::vector<TrafficFrame> items_;
  std::size_t next_item_ = 0;
  std::int64_t frames_ = 0;
  /// The last frame that was read, without its road users.
  TrafficFrame bare_;
};

}  // namespace

std::optional<ChunkedTracks> open_chunked_tracks(const std::string& path, const Scene& scene,
                                                 const WarningHandler& warn) {
  matroska::File file(path);
  ChunkIndex index = index_chunks(file);
  if (index.joined || index.pieces.empty()) {
    if (warn) {
      warn(path + (index.joined
                       ? ": its video was joined from pieces, so its stored tracks do not fit it"
                       : ": it is damaged or cut short, and the tracks that it stored are lost"));
    }
    return std::nullopt;
  }
  if (warn) report_gaps(index.pieces, path, warn);
  std::int64_t bytes = 0;
  for (const Piece& piece : index.pieces) {
    if (const auto chunk = piece.chunk) bytes += chunk->end - chunk->body;
  }
  return ChunkedTracks{std::make_unique<PieceReader>(path, scene, std::move(index.pieces)),
                       -index.shift_us, bytes};
}

}  // namespace kdt::traffic
