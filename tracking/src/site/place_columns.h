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

}  // namespace kdt
