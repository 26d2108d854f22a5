#include "traffic/stored_tracks/chunk_index.h"

#include <cstdlib>

#include "matroska/video_blocks.h"

namespace kdt::traffic::stored {
namespace {

using matroska::VideoBlock;
using matroska::VideoBlocks;

/// A file keeps times to the millisecond, and a cut rounds them once more.
constexpr std::int64_t slack_us = 1500;

bool same_time(std::int64_t a_us, std::int64_t b_us) { return std::abs(a_us - b_us) <= slack_us; }

class Indexer {
 public:
  explicit Indexer(matroska::File& file) : file_(file) {}

  ChunkIndex run() {
    VideoBlocks blocks(file_);
    const std::optional<std::int64_t> shift_us = first_shift_us(blocks);
    if (!shift_us) return {};
    index_.shift_us = shift_us_ = *shift_us;
    for (auto block = blocks.next(); block && !index_.joined; block = blocks.next()) {
      if (const auto span = span_in(*block)) {
        add_chunk(*block, *span);
        skip_to_next_chunk(blocks);
      } else if (frames_to_come() > 0) {
        ++index_.pieces.back().frames;
      } else {
        add_bare_frame(block->time_us);
      }
    }
    if (blocks.lost_last_blocks()) add_loss();
    const Piece first = index_.pieces.front();
    if (first.chunk && first.time_us > 0 && blocks.lost_first_blocks())
      index_.pieces.insert(index_.pieces.begin(), Piece());
    return std::move(index_);
  }

 private:
  std::optional<ChunkSpan> span_in(const VideoBlock& block) const {
    return block.addition ? span_of_chunk(chunk_bytes(file_, *block.addition)) : std::nullopt;
  }

  /// Only its cluster's checksum vouches for a block's time.
  std::optional<std::int64_t> first_shift_us(VideoBlocks blocks) const {
    std::optional<std::int64_t> shift_us;
    while (const auto block = blocks.next()) {
      const auto span = span_in(*block);
      if (!span) continue;
      const bool vouched = file_.is_intact(block->cluster);
      if (vouched || !shift_us) shift_us = block->time_us - span->first_time_us;
      if (vouched) break;
    }
    return shift_us && same_time(*shift_us, 0) ? 0 : shift_us;
  }

  /// How many frames of the last chunk the video has not shown yet.
  std::int64_t frames_to_come() const {
    const bool in_chunk = last_ && index_.pieces.back().chunk;
    return in_chunk ? last_->frames - index_.pieces.back().frames : 0;
  }

  void add_chunk(const VideoBlock& block, const ChunkSpan& span) {
    std::vector<Piece>& pieces = index_.pieces;
    const std::int64_t frames_between =
        last_ ? span.first_frame - last_->first_frame - last_->frames : 0;
    if (!same_time(block.time_us, span.first_time_us + shift_us_) &&
        file_.is_intact(block.cluster)) {
      // Pieces that were put together again without loss may have moved a little.
      index_.joined = frames_between != 0 || frames_to_come() > 0;
      shift_us_ = block.time_us - span.first_time_us;
    }
    const std::int64_t time_us = span.first_time_us + shift_us_;
    const bool follows = last_ && frames_between == 0;
    // Damage may have made up blocks, hidden some, or given them wild times.
    while (!pieces.empty() && !pieces.back().chunk && (follows || pieces.back().time_us >= time_us))
      pieces.pop_back();
    if (follows) {
      pieces.back().frames = last_->frames;
    } else {
      add_loss();
    }
    if (frames_between < 0 || (!pieces.empty() && time_us <= pieces.back().last_time_us))
      index_.joined = true;
    pieces.push_back({block.addition, 1, time_us, span.last_time_us + shift_us_});
    last_ = span;
  }

  void add_bare_frame(std::int64_t time_us) {
    if (index_.pieces.empty() || time_us > index_.pieces.back().last_time_us)
      index_.pieces.push_back({.time_us = time_us, .last_time_us = time_us});
  }

  /// Where frames are lost with their chunk, one empty frame keeps tracks from leaping the hole.
  void add_loss() {
    if (!last_ || !index_.pieces.back().chunk) return;
    index_.pieces.back().frames = last_->frames;
    add_bare_frame(last_->end_us + shift_us_);
  }

  /// kdt gives each chunk a cluster, so there is seldom a need to count the blocks in between.
  void skip_to_next_chunk(VideoBlocks& blocks) {
    VideoBlocks skipped = blocks;
    skipped.leave_cluster();
    const auto next = VideoBlocks(skipped).next();
    const auto span = next ? span_in(*next) : std::nullopt;
    if (!last_ || !next || !span || span->first_frame != last_->first_frame + last_->frames ||
        !same_time(next->time_us, span->first_time_us + shift_us_)) {
      return;
    }
    index_.pieces.back().frames = last_->frames;
    blocks = skipped;
  }

  matroska::File& file_;
  ChunkIndex index_;
  std::int64_t shift_us_ = 0;
  /// Of the last intact chunk.
  std::optional<ChunkSpan> last_;
};

}  // namespace

ChunkIndex index_chunks(matroska::File& file) { return Indexer(file).run(); }

std::vector<std::uint8_t> chunk_bytes(matroska::File& file, const matroska::Element& chunk) {
  const std::string bytes = file.body_of(chunk, matroska::max_element_bytes);
  return {bytes.begin(), bytes.end()};
}

}  // namespace kdt::traffic::stored
