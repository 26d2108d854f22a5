#pragma once

#include <xlsxwriter.h>

#include "kdt/study.h"
#include "study/table_sink.h"

namespace kdt::study {

/// An .xlsx file, written a row at a time. Text stays text, whatever it looks like.
class Workbook final : public TableSink {
 public:
  /// The folder, which exists, also takes the scratch files. Failures throw Error.
  Workbook(const std::string& folder, const std::string& name, const StudyHeading& heading);
  ~Workbook() override;
  Workbook(const Workbook&) = delete;
  Workbook& operator=(const Workbook&) = delete;

  /// Names the next table's sheet. A table that is too long for one goes on in "NAME 2".
  TableSink& sheet(const std::string& name);
  void close();

  void begin(const std::vector<std::string>& columns) override;
  TableSink& text(std::string_view value) override;
  TableSink& number(std::optional<double> value, int decimals) override;
  void end_row() override;

 private:
  void add_sheet();
  /// Gives the column of the next cell.
  std::uint16_t next_cell();
  void check(int status) const;

  std::string folder_;
  std::string path_;
  lxw_workbook* book_ = nullptr;
  lxw_format* bold_ = nullptr;
  lxw_worksheet* sheet_ = nullptr;
  std::string sheet_name_;
  int part_ = 0;
  std::vector<std::string> columns_;
  std::uint32_t row_ = 0;
  std::uint16_t column_ = 0;
};

}  // namespace kdt::study
