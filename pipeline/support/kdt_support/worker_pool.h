#pragma once

#include <condition_variable>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace kdt {

/// Threads that share out the iterations of a loop.
class WorkerPool {
 public:
  /// The count includes the caller's thread; 0 means one for each core.
  explicit WorkerPool(int threads);
  ~WorkerPool();

  /// Calls job(0) to job(count - 1), starting them in that order, and waits for all. The first
  /// exception is rethrown. Jobs must not call it.
  void for_each(int count, const std::function<void(int)>& job);

 private:
  void work(std::unique_lock<std::mutex>& lock);

  std::mutex mutex_;
  std::condition_variable job_posted_;
  std::condition_variable job_done_;
  const std::function<void(int)>* job_ = nullptr;
  int count_ = 0;
  int started_ = 0;
  int finished_ = 0;
  bool closing_ = false;
  std::exception_ptr failure_;
  std::vector<std::jthread> threads_;
};

/// Calls job(column, row) for a whole grid, each after its left and upper right neighbours.
void run_wavefront(WorkerPool& pool, int columns, int rows,
                   const std::function<void(int, int)>& job);

}  // namespace kdt
