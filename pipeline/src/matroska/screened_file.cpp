#include "matroska/screened_file.h"

#include <algorithm>
#include <array>
#include <bit>

#include "matroska/cluster_checker.h"

namespace kdt::matroska {
namespace {

constexpr Id cluster_position_id{0xA7};
constexpr Id previous_cluster_size_id{0xAB};
constexpr Id block_duration_id{0x9B};
constexpr Id block_reference_id{0xFB};
constexpr Id discarded_samples_id{0x75A2};

constexpr std::array other_parts{Id::seek_head, Id::cues, Id::tags, Id::attachments, Id::chapters};
constexpr int size_bytes = 8;

bool is_other_part(Id id) { return std::ranges::count(other_parts, id) > 0; }

/// Whether its flags say that it holds several packets, and so begins with their sizes.
bool is_laced(std::string_view head) {
  constexpr int lacing_bits = 0x06;
  const std::size_t flags_at = std::countl_zero(static_cast<std::uint8_t>(head.front())) + 3;
  return flags_at >= head.size() || (head[flags_at] & lacing_bits) != 0;
}

/// Where the first of its children begins that may not be parsed, or else where they end.
std::int64_t parsable_until(File& file, const Element& parent, bool is_damaged) {
  constexpr std::array plain{Id::checksum,
                             Id::padding,
                             Id::cluster_time,
                             cluster_position_id,
                             previous_cluster_size_id,
                             block_duration_id,
                             block_reference_id,
                             discarded_samples_id,
                             Id::addition_id,
                             Id::addition};
  constexpr std::int64_t longest_head_bytes = 11;
  const auto is_parsable = [&](const Element& child) {
    if (child.id == Id::simple_block || child.id == Id::block) {
      const std::string head = file.body_of(child, longest_head_bytes);
      return !head.empty() && head.front() != 0 && !(is_damaged && is_laced(head));
    }
    const bool is_nested = (parent.id == Id::cluster && child.id == Id::block_group) ||
                           (parent.id == Id::block_group && child.id == Id::block_additions) ||
                           (parent.id == Id::block_additions && child.id == Id::block_more);
    if (is_nested) return parsable_until(file, child, is_damaged) == child.end;
    if (child.id == Id::cluster_time && child.end - child.body > size_bytes) return false;
    return std::ranges::count(plain, child.id) > 0;
  };
  std::int64_t position = parent.body;
  while (position < parent.end) {
    const auto child = file.element_at(position);
    if (!child || child->end > std::min(parent.end, file.size()) || !is_parsable(*child)) break;
    position = child->end;
  }
  return position;
}

/// The head of a padding element that takes this many bytes in all, if they are enough for one.
std::string padding_head(std::int64_t bytes) {
  const std::int64_t body_bytes = bytes - 1 - size_bytes;
  if (body_bytes < 0) return {};
  return id_bytes(Id::padding) +
         big_endian(std::uint64_t{1} << (7 * size_bytes) | body_bytes, size_bytes);
}

}  // namespace

ScreenedFile::ScreenedFile(File& file)
    : file_(file), blocks_(file), first_cluster_start_(next_cluster_start(0)) {
  const auto segment = file.segment();
  const auto first = segment ? file.child(*segment, Id::cluster) : std::nullopt;
  if (first) first_cluster_start_ = std::min(first_cluster_start_, first->start);
}

std::string ScreenedFile::read(std::int64_t start, std::int64_t count) {
  const std::string mark = id_bytes(Id::cluster);
  std::string bytes = file_.bytes_at(start, count + std::ssize(mark) - 1);
  check_other_part(start);
  for (auto at = bytes.find(mark); at != std::string::npos; at = bytes.find(mark, at + 1))
    check_cluster(start + static_cast<std::int64_t>(at));
  bytes.resize(std::min<std::int64_t>(count, std::ssize(bytes)));

  const std::int64_t end = start + std::ssize(bytes);
  for (const auto& [from, until] : hidden_until_) {
    if (from >= end) break;
    if (until <= start) continue;
    const std::string head = padding_head(until - from);
    for (std::int64_t at = std::max(from, start); at < std::min(until, end); ++at)
      bytes[at - start] = at - from < std::ssize(head) ? head[at - from] : '\0';
  }
  return bytes;
}

std::optional<DamagedStretch> ScreenedFile::damage_at(std::int64_t position) const {
  const Checked* cluster = checked_at(position);
  return cluster ? cluster->damage : std::nullopt;
}

const ScreenedFile::Checked* ScreenedFile::checked_at(std::int64_t position) const {
  const auto after = clusters_.upper_bound(position);
  if (after == clusters_.begin() || std::prev(after)->second.end <= position) return nullptr;
  return &std::prev(after)->second;
}

std::int64_t ScreenedFile::next_cluster_start(std::int64_t after) {
  const auto next = file_.find_cluster(after + 1);
  return next ? next->start : file_.size();
}

void ScreenedFile::check_cluster(std::int64_t start) {
  // A packet may hold a cluster's id by chance.
  if (start < first_cluster_start_ || checked_at(start)) return;
  const auto cluster = file_.element_at(start);
  const auto first = cluster ? file_.element_at(cluster->body) : std::nullopt;
  if (!cluster || !first || (first->id != Id::checksum && first->id != Id::cluster_time)) {
    clusters_[start].end = hidden_until_[start] = next_cluster_start(start);
    return;
  }
  ClusterChecker checker(file_);
  checker.seek(start);
  const auto damage = checker.damage_at(start);
  const bool is_vouched_for = !damage && first->id == Id::checksum && cluster->end <= file_.size();
  const std::int64_t parsed_until =
      is_vouched_for ? cluster->end : parsable_until(file_, *cluster, damage.has_value());
  Checked& checked = clusters_[start] = {parsed_until};
  if (damage) {
    checked.damage = {start, damage->end_ticks
                                 ? std::optional(blocks_.time_us_of(*damage->end_ticks))
                                 : std::nullopt};
  }
  const auto next = file_.element_at(parsed_until);
  if (next && (next->id == Id::cluster || is_other_part(next->id))) return;
  const std::int64_t next_start = next_cluster_start(parsed_until);
  if (next_start > parsed_until) hidden_until_[parsed_until] = next_start;
}

/// The pictures can be had without any of these.
void ScreenedFile::check_other_part(std::int64_t start) {
  if (checked_at(start)) return;
  const auto part = file_.element_at(start);
  if (part && is_other_part(part->id) && !file_.is_intact(*part))
    hidden_until_[start] = std::min(part->end, next_cluster_start(start));
}

}  // namespace kdt::matroska
