#include "cli/signals.h"

#include <atomic>
#include <csignal>
#include <ctime>

#include "kdt_support/output_file.h"

namespace kdt::cli {
namespace {

/// Tools such as timeout signal both a process and its group, which is one request and not two.
constexpr std::int64_t same_request_ms = 100;

std::atomic<Graph*> running_graph = nullptr;
std::atomic<bool> has_work_to_finish = false;
std::atomic<std::int64_t> requested_at_ms = 0;

void on_signal(int number) {
  timespec now{};
  ::clock_gettime(CLOCK_MONOTONIC, &now);
  const std::int64_t now_ms = now.tv_sec * 1000 + now.tv_nsec / 1'000'000 + 1;
  std::int64_t first_ms = 0;
  if (has_work_to_finish && requested_at_ms.compare_exchange_strong(first_ms, now_ms)) {
    if (Graph* graph = running_graph) graph->stop();
  } else if (!has_work_to_finish || now_ms - first_ms > same_request_ms) {
    remove_empty_part_files();
    std::signal(number, SIG_DFL);
    std::raise(number);
  }
}

}  // namespace

void install_signal_handlers() {
  struct sigaction action{};
  action.sa_handler = on_signal;
  action.sa_flags = SA_RESTART;
  ::sigaction(SIGINT, &action, nullptr);
  ::sigaction(SIGTERM, &action, nullptr);
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
}

void finish_on_signal() { has_work_to_finish = true; }
bool stop_requested() { return requested_at_ms != 0; }

StopOnSignal::StopOnSignal(Graph& graph) {
  running_graph = &graph;
  finish_on_signal();
}

StopOnSignal::~StopOnSignal() { running_graph = nullptr; }

}  // namespace kdt::cli
