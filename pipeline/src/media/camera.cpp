#include "kdt/camera.h"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>

#include <fmt/core.h>

#include "kdt_support/address.h"
#include "media/demuxer.h"
#include "media/ffmpeg_reader.h"
#include "media/sound.h"

namespace kdt {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;
using Seconds = std::chrono::duration<double>;

constexpr auto poll_interval = 100ms;
constexpr Seconds first_wait = 500ms;
constexpr Seconds longest_wait = 30s;
constexpr auto drop_report_interval = 60s;
constexpr double max_backlog_bytes = 256 << 20;

std::int64_t microseconds_in(Clock::duration duration) { return duration / 1us; }

std::size_t backlog_frames(const VideoFormat& format, double backlog_s) {
  const double by_memory = max_backlog_bytes / (1.5 * format.width * format.height);
  return static_cast<std::size_t>(
      std::max(2.0, std::min(by_memory, backlog_s * format.frame_rate.value())));
}

void check_ca_file(const std::string& address, const CameraOptions& options) {
  if (options.insecure) throw UsageError("give --ca-file or --insecure, not both");
  // It is read again for each connection.
  if (!InputFile(options.ca_file).size())
    throw Error(options.ca_file + ": certificates must be in a file, not a pipe");
  const std::string spelled = spelled_address(address);
  if (options.read.warn && (spelled.starts_with("rtsp:") || spelled.starts_with("http:"))) {
    options.read.warn(shown_name(address) +
                      ": --ca-file cannot vouch for an address that is not encrypted; use rtsps:// "
                      "or https://");
  }
}

/// Reads on a thread of its own, because a camera does not wait.
class Camera final : public VideoSource {
 public:
  Camera(std::string address, CameraOptions options)
      : address_(std::move(address)),
        options_(std::move(options)),
        connection_(connect(nullptr)),
        format_(connection_->format()),
        info_(connection_->info()) {
    if (!info_.live) return;
    info_.set_clock(ClockTime::from_utc(std::chrono::system_clock::now().time_since_epoch() / 1us));
    thread_ = std::thread([this] { receive(); });
  }

  ~Camera() override {
    closing_ = true;
    if (thread_.joinable()) thread_.join();
    if (dropped_ > 0) {
      warn(fmt::format("{} of {} frames were dropped because the machine fell behind", dropped_,
                       dropped_ + delivered_));
    }
  }

  const VideoFormat& format() const override { return format_; }
  SourceInfo info() const override { return info_.live ? info_ : connection_->info(); }

  std::optional<Frame> next() override {
    if (!info_.live) return connection_->next();
    std::unique_lock lock(mutex_);
    arrived_.wait(lock, [&] { return ended_ || !backlog_.empty(); });
    if (backlog_.empty()) {
      if (failure_) std::rethrow_exception(failure_);
      return std::nullopt;
    }
    Frame frame = std::move(backlog_.front());
    backlog_.pop_front();
    frame.index = delivered_++;
    return frame;
  }

 private:
  bool stopping() const { return closing_ || (options_.should_stop && options_.should_stop()); }

  void warn(const std::string& message) const {
    if (options_.read.warn)
      options_.read.warn(fmt::format("{}: {}", shown_name(address_), message));
  }

  std::unique_ptr<VideoSource> connect(const VideoFormat* like) {
    auto link = std::make_unique<CameraLink>(address_, options_, doubted_servers_,
                                             [this] { return stopping(); });
    return read_with_ffmpeg(std::make_unique<Demuxer>(std::move(link)), options_.read, like);
  }

  void receive() {
    try {
      const Clock::time_point start = Clock::now();
      std::int64_t offset_us = 0;
      while (true) {
        const Clock::time_point connected = Clock::now();
        const std::int64_t end_us = read_until_lost(offset_us);
        if (last_frame_ - connected > longest_wait) wait_ = first_wait;
        if (!reconnect()) break;
        // The camera's clock starts again with each connection, so ours measures the gap.
        offset_us = std::max(end_us, microseconds_in(Clock::now() - start));
        warn(fmt::format("connected again; the video has a gap from {:.1f} s to {:.1f} s",
                         end_us / 1e6, offset_us / 1e6));
      }
    } catch (...) {
      failure_ = std::current_exception();
    }
    const std::lock_guard lock(mutex_);
    ended_ = true;
    arrived_.notify_all();
  }

  /// Gives the time at which the last frame ends.
  std::int64_t read_until_lost(std::int64_t offset_us) {
    const bool sound_fits = same_codecs(connection_->format().sound.get(), format_.sound.get());
    if (!sound_fits) warn("its sound has changed, and is left out");
    std::int64_t end_us = offset_us;
    while (std::optional<Frame> frame = connection_->next()) {
      frame->time_us += offset_us;
      end_us = frame->time_us + frame->duration_us;
      if (!sound_fits) frame->sound = nullptr;
      last_frame_ = Clock::now();
      offer(std::move(*frame));
      if (stopping()) break;
    }
    connection_.reset();
    return end_us;
  }

  void offer(Frame frame) {
    const std::lock_guard lock(mutex_);
    backlog_.push_back(std::move(frame));
    arrived_.notify_all();
    if (backlog_.size() <= backlog_frames(format_, options_.backlog_s)) return;
    carry_sound(backlog_[0], backlog_[1]);
    backlog_.pop_front();
    if (dropped_++ > 0 && Clock::now() - drops_reported_ < drop_report_interval) return;
    drops_reported_ = Clock::now();
    warn(fmt::format("the machine is falling behind, so frames are being dropped ({} so far)",
                     dropped_));
  }

  /// False if the video is to end instead.
  bool reconnect() {
    if (stopping()) return false;
    warn("the camera has stalled or hung up; reconnecting");
    std::string last_cause;
    while (pause()) {
      try {
        connection_ = connect(&format_);
        return true;
      } catch (const Error& error) {
        if (!stopping() && error.what() != last_cause && options_.read.warn)
          options_.read.warn(error.what());
        last_cause = error.what();
      }
    }
    return false;
  }

  bool pause() {
    const auto until = Clock::now() + wait_;
    wait_ = std::min(2 * wait_, longest_wait);
    for (; !stopping(); std::this_thread::sleep_for(poll_interval)) {
      if (options_.give_up_s > 0 && Clock::now() - last_frame_ > Seconds(options_.give_up_s)) {
        warn(fmt::format("no picture for {} s; the video ends here", options_.give_up_s));
        return false;
      }
      if (Clock::now() >= until) return true;
    }
    return false;
  }

  std::string address_;
  CameraOptions options_;
  std::atomic<bool> closing_ = false;
  std::set<std::string> doubted_servers_;
  std::unique_ptr<VideoSource> connection_;
  VideoFormat format_;
  SourceInfo info_;
  Seconds wait_ = first_wait;
  Clock::time_point last_frame_ = Clock::now();
  Clock::time_point drops_reported_;

  std::mutex mutex_;
  std::condition_variable arrived_;
  std::deque<Frame> backlog_;
  std::int64_t delivered_ = 0;
  std::int64_t dropped_ = 0;
  bool ended_ = false;
  std::exception_ptr failure_;
  std::thread thread_;
};

}  // namespace

std::unique_ptr<VideoSource> open_camera(const std::string& address, const CameraOptions& options) {
  if (!is_camera_address(address)) {
    throw UsageError(
        fmt::format("{}: a camera's address starts with rtsp://, rtsps://, http:// or https://",
                    shown_name(address)));
  }
  if (!options.ca_file.empty()) check_ca_file(address, options);
  return std::make_unique<Camera>(address, options);
}

}  // namespace kdt
