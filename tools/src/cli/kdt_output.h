#pragma once

#include <condition_variable>
#include <mutex>
#include <thread>

#include "cli/context.h"
#include "kdt/archive.h"

namespace kdt::cli {

/// An encoder and the .kdt file that it writes.
class KdtOutput final : Sink<Packet> {
 public:
  /// Claims the output. `clock_us` is when the video starts, since 1970 UTC.
  KdtOutput(Context& context, const std::string& name, const VideoFormat& format,
            const EncoderOptions& options, std::optional<std::int64_t> clock_us);

  template <class Item>
  void connect(Stream<Item> frames) {
    encoder_.connect(frames).into(*this);
  }
  const OutputFile& file() const { return file_; }
  /// Once the file is whole: a line with its size and rate.
  std::string summary() const;

 private:
  void push(Packet packet) override;
  void flush() override { writer_.flush(); }

  Encoder encoder_;
  OutputFile& file_;
  ArchiveWriter writer_;
  std::int64_t frames_ = 0;
  std::int64_t end_us_ = 0;
};

/// A KdtOutput in a graph of its own, so that it can begin and end while the main graph runs on.
template <class Item>
class KdtSegment final : public Sink<Item>, Source<Item> {
 public:
  KdtSegment(Context& context, const std::string& name, const VideoFormat& format,
             const EncoderOptions& options, std::optional<std::int64_t> clock_us)
      : context_(context), output_(context, name, format, options, clock_us) {
    output_.connect(graph_.from<Item>(*this));
    thread_ = std::thread([this] { run(); });
  }
  ~KdtSegment() override { end(); }

  void push(Item item) override {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return !waiting_ || failure_; });
    if (failure_) std::rethrow_exception(failure_);
    waiting_ = std::move(item);
    changed_.notify_all();
  }

  void flush() override {
    finish();
    context_.summarise(output_.summary());
  }

  /// As flush(), without the summary.
  void finish() {
    end();
    if (failure_) std::rethrow_exception(failure_);
  }
  const OutputFile& file() const { return output_.file(); }

 private:
  std::optional<Item> next() override {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return waiting_ || ended_; });
    changed_.notify_all();
    return std::exchange(waiting_, std::nullopt);
  }

  void run() {
    try {
      graph_.run(context_.threads());
    } catch (...) {
      const std::lock_guard lock(mutex_);
      failure_ = std::current_exception();
      changed_.notify_all();
    }
  }

  void end() {
    if (!thread_.joinable()) return;
    {
      const std::lock_guard lock(mutex_);
      ended_ = true;
      changed_.notify_all();
    }
    thread_.join();
  }

  Context& context_;
  KdtOutput output_;
  Graph graph_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::optional<Item> waiting_;
  bool ended_ = false;
  std::exception_ptr failure_;
  std::thread thread_;
};

}  // namespace kdt::cli
