#pragma once

#include <string>
#include <vector>

#include "study/summary_parts.h"
#include "study/table_sink.h"

namespace kdt::study {

/// Times and ids mean something only within a recording, so a table of several names it last.
class MergedTable {
 public:
  MergedTable(const Recordings& recordings, TableSink& table, std::vector<std::string> columns)
      : table_(table), is_merged_(recordings.size() > 1) {
    if (is_merged_) columns.emplace_back("recording");
    table.begin(columns);
  }

  void end_row(const StudyRecording& recording) const {
    if (is_merged_) table_.text(recording.name);
    table_.end_row();
  }

 private:
  TableSink& table_;
  bool is_merged_;
};

inline std::string clock_text(const StudyRecording& recording, double time_s) {
  return recording.start ? recording.start->after(time_s - recording.origin_s).text() : "";
}

}  // namespace kdt::study
