#pragma once

#include <cstddef>

#include "kdt/point.h"
#include "kdt_support/table_reader.h"
#include "tracks/columns.h"

namespace kdt {

/// Two columns that hold a place, in metres. A unit that is written over only one holds for both.
class PlaceColumns {
 public:
  /// `factor` applies if neither names one.
  PlaceColumns(const TableReader& table, std::size_t x, std::size_t y, double factor = 1)
      : x_(table, x, Quantity::length, NumberColumn(table, y, Quantity::length, factor).factor()),
        y_(table, y, Quantity::length, x_.factor()) {}

  /// In the table's present row.
  Point value() const { return {x_.value(), y_.value()}; }
  double factor() const { return x_.factor(); }

 private:
  NumberColumn x_;
  NumberColumn y_;
};

/// Throws Error if the id of a table's last row shows that it is no data.
inline void refuse_total(const TableReader& table, std::string_view last_id) {
  if (last_id == "Total" || last_id == "TOTAL" || last_id == "total")
    throw Error(table.name() + ": the last row looks like a spreadsheet's total; remove it");
}

}  // namespace kdt
