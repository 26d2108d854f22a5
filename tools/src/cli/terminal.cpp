#include "cli/terminal.h"

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <cstdio>
#include <map>
#include <mutex>

#include <boost/algorithm/string/replace.hpp>
#include <fmt/core.h>
#include <unistd.h>

#include "kdt_support/address.h"
#include "kdt_support/file.h"

namespace kdt::cli {
namespace {

std::mutex terminal_mutex;
bool status_shown = false;
/// Each address and how it is shown. In this order, none comes after its own beginning.
std::map<std::string, std::string, std::greater<>> shown_addresses;

void erase_status() {
  if (status_shown) std::fputs("\r\033[K", stderr);
  status_shown = false;
}

std::string clock_text(double seconds) {
  const auto whole = static_cast<std::int64_t>(std::clamp(seconds, 0.0, 1e9));
  if (whole < 3600) return fmt::format("{}:{:02}", whole / 60, whole % 60);
  return fmt::format("{}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60);
}

class Progress final : public VideoSource {
 public:
  explicit Progress(std::unique_ptr<VideoSource> source)
      : source_(std::move(source)), total_s_(source_->info().expected_duration_us / 1e6) {}
  ~Progress() override { show_status(""); }

  const VideoFormat& format() const override { return source_->format(); }
  SourceInfo info() const override { return source_->info(); }
  void skip_to(std::int64_t time_us) override { source_->skip_to(time_us); }

  std::optional<Frame> next() override {
    std::optional<Frame> frame = source_->next();
    if (!frame) return frame;
    const Clock::time_point now = Clock::now();
    if (frames_++ == 0) start_ = shown_ = now;
    if (now - shown_ > std::chrono::milliseconds(250)) {
      shown_ = now;
      show(frame->time_s(), std::chrono::duration<double>(now - start_).count());
    }
    return frame;
  }

 private:
  using Clock = std::chrono::steady_clock;

  void show(double video_s, double elapsed_s) const {
    std::string text = fmt::format("frame {}  {}  {:.1f} fps  {:.2f}x", frames_,
                                   clock_text(video_s), frames_ / elapsed_s, video_s / elapsed_s);
    if (video_s > 0 && video_s < total_s_) {
      text += fmt::format("  {:.0f}%  {} left", 100 * video_s / total_s_,
                          clock_text(elapsed_s * (total_s_ / video_s - 1)));
    }
    show_status(text);
  }

  std::unique_ptr<VideoSource> source_;
  double total_s_;
  std::int64_t frames_ = 0;
  Clock::time_point start_;
  Clock::time_point shown_;
};

}  // namespace

void note_addresses(const std::vector<std::string>& words) {
  for (const std::string& word : words) {
    const std::string value = word.starts_with("--") ? word.substr(word.find('=') + 1) : word;
    if (is_meant_as_address(value)) shown_addresses[value] = shown_name(value);
  }
}

void show_message(const char* kind, const std::string& message) {
  std::string line = fmt::format("kdt: {}: {}\n", kind, message);
  for (const auto& [address, shown] : shown_addresses) boost::replace_all(line, address, shown);
  line = hide_passwords(line);
  std::ranges::replace_if(
      line, [](unsigned char c) { return c < ' ' && c != '\n' && c != '\t'; }, '?');
  const std::lock_guard lock(terminal_mutex);
  erase_status();
  std::fputs(line.c_str(), stderr);
}

void show_result(const std::string& text, bool to_standard_output) {
  const std::lock_guard lock(terminal_mutex);
  erase_status();
  if (!to_standard_output) {
    std::fputs(text.c_str(), stderr);
  } else if (std::fwrite(text.data(), 1, text.size(), stdout) < text.size() ||
             std::fflush(stdout) != 0) {
    throw Error("standard output: cannot write: " + system_error_text(errno));
  }
}

void show_status(const std::string& text) {
  if (!::isatty(STDERR_FILENO)) return;
  const std::lock_guard lock(terminal_mutex);
  erase_status();
  std::fputs(text.c_str(), stderr);
  status_shown = !text.empty();
}

std::unique_ptr<VideoSource> show_progress(std::unique_ptr<VideoSource> source) {
  if (!::isatty(STDERR_FILENO)) return source;
  return std::make_unique<Progress>(std::move(source));
}

}  // namespace kdt::cli
