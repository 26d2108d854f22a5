#pragma once

#include <algorithm>
#include <cstdint>
#include <deque>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "tracks/scratch_file.h"

namespace kdt {

/// Numbers strings, so that rows can be plain bytes.
class NameTable {
 public:
  int number_of(std::string_view name) {
    const auto found = numbers_.find(name);
    if (found != numbers_.end()) return found->second;
    const int number = static_cast<int>(names_.size());
    numbers_.emplace(names_.emplace_back(name), number);
    return number;
  }
  const std::string& operator[](int number) const { return names_[number]; }
  std::size_t size() const { return names_.size(); }

 private:
  std::deque<std::string> names_;
  std::map<std::string_view, int> numbers_;
};

/// Takes rows in any order and gives them back by their `time_s`. Only one batch is in memory: full
/// ones go to a scratch file, sorted, and are merged on reading.
template <typename Row>
class TimeSorter {
  static_assert(std::is_trivially_copyable_v<Row>);

 public:
  explicit TimeSorter(std::size_t batch_rows = 1 << 17) : batch_rows_(batch_rows) {
    batch_.reserve(batch_rows);
  }

  void add(const Row& row) {
    batch_.push_back(row);
    if (batch_.size() == batch_rows_) spill();
  }

  /// Ends the adding.
  void finish() {
    sort_batch();
    runs_.push_back({.rows = std::move(batch_)});
    for (Run& run : runs_)
      if (refill(run)) heads_.emplace(run.rows[run.next].time_s, &run);
  }

  /// Replaces `rows` with all those of the next time, and any within the slack after it.
  bool next(std::vector<Row>& rows, double slack_s) {
    rows.clear();
    while (!heads_.empty() && (rows.empty() || heads_.begin()->first <= rows[0].time_s + slack_s)) {
      auto head = heads_.extract(heads_.begin());
      Run& run = *head.mapped();
      while (refill(run) && run.rows[run.next].time_s == head.key())
        rows.push_back(run.rows[run.next++]);
      if (!refill(run)) continue;
      head.key() = run.rows[run.next].time_s;
      heads_.insert(std::move(head));
    }
    return !rows.empty();
  }

 private:
  /// Sorted rows: some in memory, and the rest in a stretch of the file.
  struct Run {
    std::uint64_t offset = 0;
    std::size_t unread = 0;
    std::vector<Row> rows;
    std::size_t next = 0;
  };

  void sort_batch() {
    if (!std::ranges::is_sorted(batch_, {}, &Row::time_s))
      std::ranges::sort(batch_, {}, &Row::time_s);
  }

  void spill() {
    if (!file_) file_.emplace();
    sort_batch();
    runs_.push_back({.offset = file_->size(), .unread = batch_.size()});
    file_->append(std::as_bytes(std::span(batch_)));
    batch_.clear();
  }

  bool refill(Run& run) {
    if (run.next < run.rows.size()) return true;
    if (run.unread == 0 || !file_) return false;
    run.rows.resize(std::min<std::size_t>(run.unread, 512));
    file_->read(run.offset, std::as_writable_bytes(std::span(run.rows)));
    run.offset += run.rows.size() * sizeof(Row);
    run.unread -= run.rows.size();
    run.next = 0;
    return true;
  }

  std::size_t batch_rows_;
  std::vector<Row> batch_;
  std::optional<ScratchFile> file_;
  std::vector<Run> runs_;
  std::multimap<double, Run*> heads_;
};

}  // namespace kdt
