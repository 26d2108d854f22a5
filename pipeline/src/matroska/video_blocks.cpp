#include "matroska/video_blocks.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "matroska/outline.h"

namespace kdt::matroska {
namespace {

/// Matroska's default.
constexpr std::int64_t usual_tick_ns = 1'000'000;
/// Callers may add a few times without overflow.
constexpr double latest_us = 0x1p52;
/// The track's number, in up to 8 bytes, and the time in 2.
constexpr std::int64_t longest_block_head_bytes = 10;

struct BlockHead {
  std::int64_t track_number = 0;
  /// From its cluster's time.
  std::int64_t ticks = 0;
  /// With the byte of flags that ends it.
  std::int64_t bytes = 0;
};

std::optional<BlockHead> parse_block_head(std::string_view bytes) {
  if (bytes.empty()) return std::nullopt;
  const auto byte = [&](std::size_t at) { return static_cast<std::uint8_t>(bytes[at]); };
  const std::size_t length = std::countl_zero(byte(0)) + 1;
  if (length + 2 > bytes.size()) return std::nullopt;
  BlockHead head{byte(0) & 0xFF >> length,
                 static_cast<std::int16_t>(byte(length) << 8 | byte(length + 1)),
                 static_cast<std::int64_t>(length) + 3};
  for (std::size_t at = 1; at < length; ++at) head.track_number = head.track_number << 8 | byte(at);
  return head;
}

std::optional<Element> addition_in(File& file, const Element& group) {
  const auto all = file.child(group, Id::block_additions);
  if (!all) return std::nullopt;
  for (auto more = file.child(*all, Id::block_more); more;
       more = file.child(*all, Id::block_more, more)) {
    if (file.number_in(*more, Id::addition_id).value_or(kdt_addition_id) == kdt_addition_id)
      return file.child(*more, Id::addition);
  }
  return std::nullopt;
}

/// One whose checksum has lost its id would pass for one without, but cannot be found.
bool is_intact_cluster(File& file, const Element& part) {
  const auto found = part.id == Id::cluster ? file.find_cluster(part.start) : std::nullopt;
  return found && found->start == part.start && file.is_intact(part);
}

}  // namespace

VideoBlocks::VideoBlocks(File& file) : file_(&file) {
  const auto segment = file.segment();
  const auto track = kdt_track_entry(file);
  if (!segment || !track) return;
  track_number_ = file.number_in(*track, Id::track_number).value_or(0);
  const auto info = file.child(*segment, Id::info);
  tick_ns_ = (info ? file.number_in(*info, Id::tick_ns) : std::nullopt).value_or(usual_tick_ns);
  enter(file.find_cluster(track->end));
}

void VideoBlocks::enter(const std::optional<Element>& cluster) {
  cluster_ = cluster;
  if (!cluster) return;
  position_ = cluster->body;
  cluster_ticks_ = file_->number_in(*cluster, Id::cluster_time).value_or(0);
}

void VideoBlocks::leave_cluster() {
  if (!cluster_) return;
  const auto next = file_->element_at(cluster_->end);
  // The size may be unknown or damaged.
  enter(next && next->id == Id::cluster ? next : file_->find_cluster(cluster_->body));
}

std::optional<VideoBlock> VideoBlocks::video_block_in(const Element& element,
                                                      const Element& cluster) const {
  const bool is_group = element.id == Id::block_group;
  if (!is_group && element.id != Id::simple_block) return std::nullopt;
  const auto block = is_group ? file_->child(element, Id::block) : element;
  const auto head =
      block ? parse_block_head(file_->body_of(*block, longest_block_head_bytes)) : std::nullopt;
  if (!block || !head || head->track_number != track_number_) return std::nullopt;
  Element packet = *block;
  packet.body = std::min(packet.body + head->bytes, packet.end);
  return VideoBlock{time_us_of(cluster_ticks_ + head->ticks),
                    is_group ? addition_in(*file_, element) : std::nullopt, cluster, packet};
}

std::int64_t VideoBlocks::time_us_of(std::int64_t ticks) const {
  const double time_us = static_cast<double>(ticks) * static_cast<double>(tick_ns_) / 1000;
  return std::llround(std::clamp(time_us, -latest_us, latest_us));
}

std::optional<VideoBlock> VideoBlocks::next() {
  while (const auto cluster = cluster_) {
    const auto element = file_->element_at(position_);
    if (!element || element->id == Id::cluster ||
        element->end > std::min(cluster->end, file_->size())) {
      leave_cluster();
      continue;
    }
    position_ = element->end;
    if (const auto block = video_block_in(*element, *cluster)) {
      if (!first_cluster_) first_cluster_ = cluster;
      last_cluster_ = cluster;
      return block;
    }
  }
  return std::nullopt;
}

bool VideoBlocks::lost_first_blocks() const {
  constexpr std::array usual{Id::seek_head, Id::padding, Id::info,        Id::tracks,  Id::chapters,
                             Id::tags,      Id::cues,    Id::attachments, Id::checksum};
  const auto segment = file_->segment();
  if (!segment || !first_cluster_) return false;
  auto part = file_->element_at(segment->body);
  for (; part && part->start < first_cluster_->start; part = file_->element_at(part->end)) {
    // An intact cluster may hold only sound.
    if (std::ranges::count(usual, part->id) == 0 && !is_intact_cluster(*file_, *part)) return true;
  }
  return !part || part->start != first_cluster_->start;
}

bool VideoBlocks::lost_last_blocks() const {
  if (!last_cluster_) return false;
  // Whatever follows the last block's cluster must be intact too, up to where the file was cut.
  auto part = last_cluster_;
  for (; part && part->end < file_->size(); part = file_->element_at(part->end)) {
    if (part->id == Id::cues || part->id == Id::tags || part->id == Id::seek_head) return false;
    if (part->id != Id::padding && !is_intact_cluster(*file_, *part)) return true;
  }
  // A cluster whose id is damaged may seem to be something else that was cut short.
  constexpr std::array usual{Id::cluster, Id::cues, Id::tags, Id::seek_head, Id::padding};
  return !part || std::ranges::count(usual, part->id) == 0;
}

}  // namespace kdt::matroska
