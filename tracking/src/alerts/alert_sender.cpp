#include <atomic>
#include <chrono>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>
#include <utility>

#include <fmt/core.h>

#include "alerts/receiver.h"
#include "kdt_support/address.h"
#include "kdt_support/file.h"

namespace kdt {
namespace {

using namespace alerts;
using Clock = std::chrono::steady_clock;

/// The wait before another attempt doubles from the first to the longest.
constexpr double first_wait_s = 0.5;
constexpr double longest_wait_s = 15;

Clock::time_point after(double seconds) {
  return Clock::now() +
         std::chrono::duration_cast<Clock::duration>(std::chrono::duration<double>(seconds));
}

std::string spelled(const std::string& address) {
  try {
    if (address.find("://") != std::string::npos) return spelled_address(address);
  } catch (const Error&) {
    // Its message has the path, which for a webhook is often the secret.
    throw UsageError("an address for alerts needs a host, and a number for any port");
  }
  return "";
}

std::unique_ptr<Receiver> receiver_at(const std::string& address, const std::string& ca_file) {
  if (!ca_file.empty()) static_cast<void>(InputFile(ca_file));
  if (address.starts_with("http://") || address.starts_with("https://"))
    return make_webhook(address, ca_file);
  if (address.starts_with("mqtt://") || address.starts_with("mqtts://"))
    return make_broker(address, ca_file);
  throw UsageError("an address for alerts starts with http://, https://, mqtt:// or mqtts://");
}

}  // namespace

class AlertSender::State {
 public:
  State(const std::string& address, AlertSenderOptions options)
      : options_(std::move(options)),
        receiver_(receiver_at(address, options_.ca_file)),
        name_(address.substr(0, address.find("://") + 3).append(server_of(address))),
        thread_([this] { send_all(); }) {}
  ~State() { close(0); }

  void add(std::string json) {
    std::unique_lock lock(mutex_);
    waiting_.push_back(std::move(json));
    changed_.notify_all();
    if (waiting_.size() <= options_.most_waiting) return;
    waiting_.pop_front();
    ++lost;
    const bool is_first = !std::exchange(is_overflowing_, true);
    lock.unlock();
    if (is_first)
      warn(fmt::format("over {} alerts wait, so the oldest are being lost", options_.most_waiting));
  }

  void close() { close(options_.closing_s); }

  void close(double within_s) {
    if (!thread_.joinable()) return;
    {
      const std::lock_guard lock(mutex_);
      closing_at_ = after(within_s);
    }
    changed_.notify_all();
    thread_.join();
    lost += std::ssize(std::exchange(waiting_, {}));
    if (lost > 0) warn(fmt::format("{} of {} alerts were lost", lost.load(), lost + delivered));
  }

  std::atomic<std::int64_t> delivered = 0;
  std::atomic<std::int64_t> lost = 0;

 private:
  static constexpr Clock::time_point never = Clock::time_point::max();

  void warn(const std::string& message) const {
    if (options_.warn) options_.warn(fmt::format("{}: {}", name_, message));
  }

  bool is_closed() const { return Clock::now() >= closing_at_.load(); }

  GiveUp patience() const {
    return [this, end = after(options_.timeout_s)] { return is_closed() || Clock::now() >= end; };
  }

  void send_all() {
    note(receiver_->try_out(patience()));
    while (const std::optional<std::string> json = take_next()) ++(send(*json) ? delivered : lost);
    receiver_->rest();
  }

  /// Nothing once the sender is closed, or is closing and has sent all.
  std::optional<std::string> take_next() {
    std::unique_lock lock(mutex_);
    if (waiting_.empty()) {
      const bool has_overflowed = std::exchange(is_overflowing_, false);
      lock.unlock();
      receiver_->rest();
      if (has_overflowed) warn(fmt::format("no alert waits now; {} were lost so far", lost.load()));
      lock.lock();
    }
    changed_.wait(lock, [&] { return !waiting_.empty() || closing_at_.load() != never; });
    if (waiting_.empty() || is_closed()) return std::nullopt;
    std::string json = std::move(waiting_.front());
    waiting_.pop_front();
    return json;
  }

  /// Tries until the alert is delivered or refused, or the sender is closed.
  bool send(const std::string& json) {
    for (double wait_s = first_wait_s; !is_closed();
         wait_s = std::min(2 * wait_s, longest_wait_s)) {
      const std::optional<Failure> failure = receiver_->deliver(json, patience());
      note(failure);
      if (!failure || failure->is_final) return !failure;
      // The last seconds are not spent in one long wait.
      std::unique_lock lock(mutex_);
      const Clock::time_point closing_at = closing_at_;
      changed_.wait_until(lock,
                          std::min(after(closing_at == never ? wait_s : first_wait_s), closing_at),
                          [&] { return closing_at_.load() != closing_at; });
    }
    return false;
  }

  /// Tells of an outage once, and of its end.
  void note(const std::optional<Failure>& failure) {
    Trouble trouble = Trouble::none;
    if (failure) trouble = failure->is_final ? Trouble::refusing : Trouble::away;
    if (std::exchange(trouble_, trouble) == trouble) return;
    if (!failure) {
      warn(fmt::format("it takes alerts again; {} were lost so far", lost.load()));
    } else {
      warn(fmt::format("{}; {}", hide_passwords(failure->cause),
                       failure->is_final ? "alerts that it refuses are lost"
                                         : "alerts wait, and are tried again"));
    }
  }

  enum class Trouble : std::uint8_t { none, away, refusing };

  AlertSenderOptions options_;
  std::unique_ptr<Receiver> receiver_;
  std::string name_;
  Trouble trouble_ = Trouble::none;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<std::string> waiting_;
  bool is_overflowing_ = false;
  std::atomic<Clock::time_point> closing_at_ = never;
  std::thread thread_;
};

AlertSender::AlertSender(const std::string& address, const AlertSenderOptions& options)
    : state_(std::make_unique<State>(spelled(address), options)) {}
AlertSender::~AlertSender() = default;

void AlertSender::push(Alert alert) { state_->add(std::move(alert.json)); }
void AlertSender::flush() { state_->close(); }
std::int64_t AlertSender::delivered() const { return state_->delivered; }
std::int64_t AlertSender::lost() const { return state_->lost; }

}  // namespace kdt
