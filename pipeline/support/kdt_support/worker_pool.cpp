#include "kdt_support/worker_pool.h"

#include <algorithm>
#include <atomic>
#include <utility>

namespace kdt {

WorkerPool::WorkerPool(int threads) {
  constexpr int most_threads = 64;
  if (threads <= 0) threads = static_cast<int>(std::thread::hardware_concurrency());
  for (int i = 1; i < std::min(threads, most_threads); ++i) {
    threads_.emplace_back([this] {
      std::unique_lock lock(mutex_);
      while (!closing_) {
        work(lock);
        job_posted_.wait(lock, [this] { return closing_ || started_ < count_; });
      }
    });
  }
}

WorkerPool::~WorkerPool() {
  const std::lock_guard lock(mutex_);
  closing_ = true;
  job_posted_.notify_all();
}

void WorkerPool::work(std::unique_lock<std::mutex>& lock) {
  while (started_ < count_) {
    const int index = started_++;
    std::exception_ptr failure;
    lock.unlock();
    try {
      (*job_)(index);
    } catch (...) {
      failure = std::current_exception();
    }
    lock.lock();
    if (!failure_) failure_ = failure;
    if (++finished_ == count_) job_done_.notify_one();
  }
}

void WorkerPool::for_each(int count, const std::function<void(int)>& job) {
  std::unique_lock lock(mutex_);
  job_ = &job;
  count_ = count;
  started_ = finished_ = 0;
  if (count > 1) job_posted_.notify_all();
  work(lock);
  job_done_.wait(lock, [this] { return finished_ == count_; });
  if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
}

void run_wavefront(WorkerPool& pool, int columns, int rows,
                   const std::function<void(int, int)>& job) {
  std::vector<std::atomic<int>> done(rows);
  std::atomic<bool> failed = false;
  const auto publish = [&](int row, int count) {
    done[row] = count;
    done[row].notify_one();
  };
  pool.for_each(rows, [&](int row) {
    try {
      for (int column = 0; column < columns; ++column) {
        for (int above = 0; row > 0 && (above = done[row - 1]) < std::min(column + 2, columns);) {
          done[row - 1].wait(above);
        }
        if (!failed) job(column, row);
        publish(row, column + 1);
      }
    } catch (...) {
      failed = true;
      publish(row, columns);
      throw;
    }
  });
}

}  // namespace kdt
