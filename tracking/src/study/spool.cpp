#include "study/spool.h"

#include <algorithm>

#include "kdt/error.h"

namespace kdt::study {
namespace {

/// A short recording then needs no file.
constexpr std::size_t most_held_bytes = 1 << 16;

}  // namespace

void Spool::put_bytes(std::span<const std::byte> bytes) {
  held_.insert(held_.end(), bytes.begin(), bytes.end());
  if (held_.size() < most_held_bytes || file_failed_) return;
  try {
    if (!file_) file_ = std::make_unique<ScratchFile>();
    file_->append(held_);
    filed_bytes_ += held_.size();
    held_.clear();
  } catch (const Error&) {
    // A recording that cannot be made again must not end for this.
    file_failed_ = true;
  }
}

void Spool::take_bytes(std::span<std::byte> bytes) {
  // The bytes of one call are all in the file or all in memory.
  if (taken_bytes_ < filed_bytes_) {
    file_->read(taken_bytes_, bytes);
  } else {
    std::ranges::copy(std::span(held_).subspan(taken_bytes_ - filed_bytes_, bytes.size()),
                      bytes.begin());
  }
  taken_bytes_ += bytes.size();
}

}  // namespace kdt::study
