#include "media/size_watch.h"

#include <algorithm>
#include <cstring>
#include <mutex>
#include <set>
#include <string_view>

#include <fmt/core.h>

#include "kdt/error.h"

namespace kdt::ffmpeg {
namespace {

/// Guards the watches and their sizes.
std::mutex mutex;
/// The log is the whole process's, so a decoder in it may be somebody else's.
std::set<void*> watches;
thread_local void* watch_of_thread = nullptr;

const AVClass* class_of(void* object) { return object ? *static_cast<AVClass**>(object) : nullptr; }

/// FFmpeg's check of a size logs as a child of whatever asked for it.
AVCodecContext* decoder_behind(void* object) {
  if (!class_of(object) || class_of(object)->parent_log_context_offset == 0) return nullptr;
  void* parent = nullptr;
  std::memcpy(static_cast<void*>(&parent),
              static_cast<char*>(object) + class_of(object)->parent_log_context_offset,
              sizeof parent);
  return class_of(parent) == avcodec_get_class() ? static_cast<AVCodecContext*>(parent) : nullptr;
}

std::optional<std::string> size_fault(std::int64_t width, std::int64_t height) {
  if (std::max(width, height) <= max_picture_side) return std::nullopt;
  return fmt::format("its pictures of {0}x{1} are over the limit of {2}x{2}", width, height,
                     max_picture_side);
}

}  // namespace

void check_picture_size(const std::string& name, std::int64_t width, std::int64_t height) {
  if (const auto words = size_fault(width, height)) throw Error(name + ": " + *words);
}

SizeWatch::SizeWatch() {
  const std::lock_guard lock(mutex);
  watches.insert(this);
}

SizeWatch::~SizeWatch() {
  const std::lock_guard lock(mutex);
  watches.erase(this);
  if (watch_of_thread == this) watch_of_thread = nullptr;
}

void SizeWatch::watch_during(const std::function<void()>& work) {
  watch_of_thread = this;
  work();
  watch_of_thread = nullptr;
}

std::optional<std::string> SizeWatch::fault() const {
  const std::lock_guard lock(mutex);
  return size_fault(width_, height_);
}

void SizeWatch::check(const std::string& name) const {
  if (const auto words = fault()) throw Error(name + ": " + *words);
}

void SizeWatch::read_log(void* object, const char* format, va_list arguments) {
  if (!std::string_view(format).starts_with("Picture size %ux%u ")) return;
  const AVCodecContext* decoder = decoder_behind(object);
  const std::lock_guard lock(mutex);
  void* found = decoder && watches.contains(decoder->opaque) ? decoder->opaque : watch_of_thread;
  if (!found) return;
  auto& watch = *static_cast<SizeWatch*>(found);
  va_list sides;
  va_copy(sides, arguments);
  const auto width = va_arg(sides, unsigned);
  const auto height = va_arg(sides, unsigned);
  va_end(sides);
  // A longer side is damage, and a decoder may go on to try 0x0.
  constexpr unsigned longest_real_side = 1 << 20;
  if (std::min(width, height) == 0 || std::max(width, height) > longest_real_side) return;
  watch.width_ = width;
  watch.height_ = height;
}

}  // namespace kdt::ffmpeg
