#pragma once

#include <map>

#include "kdt_support/csv_writer.h"
#include "replay/model.h"

namespace kdt::replay {

/// Writes changes to the nanosecond. Those that share one are netted, so that a degenerate moment
/// shows as what it leaves behind.
class HistoryWriter {
 public:
  HistoryWriter(std::ostream& stream, const std::vector<std::string>& names);
  void write(const EdgeChange& change);
  void flush();

 private:
  CsvWriter csv_;
  const std::vector<std::string>& names_;
  double nanoseconds_ = 0;
  std::map<GraphEdge, int> net_;
};

class BounceWriter {
 public:
  BounceWriter(std::ostream& stream, const std::vector<std::string>& names);
  void write(const Bounce& bounce);

 private:
  CsvWriter csv_;
  const std::vector<std::string>& names_;
};

void write_edges(std::ostream& stream, double time, const Snapshot& snapshot,
                 const std::vector<std::string>& names, bool with_gaps);

}  // namespace kdt::replay
