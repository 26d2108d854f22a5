#pragma once

#include <cstdint>
#include <initializer_list>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "kdt_support/text_input.h"

namespace kdt {

struct TableOptions {
  /// Column names that mark the header: it is the line near the top with the most of them. Lines
  /// above it are titles. List the names of every layout that is accepted.
  std::vector<std::string> known_columns;
  /// The columns of a file that has no header. If there are none, a header is required.
  std::vector<std::string> default_columns;
};

/// Streams a table as people save them: with commas, semicolons, tabs, bars or spaces between the
/// cells, decimal points or commas, quotes, titles, comments, and blank rows or repeated headers.
///
///     TableReader table(path, {.known_columns = {"id", "x"}});
///     const auto id = table.column("id"), x = table.column("x");
///     while (table.next()) use(table.text(id), table.number(x));
///
/// Every Error names the file, and the line and the value where there are any.
class TableReader {
 public:
  TableReader(const std::string& path, const TableOptions& options);
  TableReader(TextInput input, const TableOptions& options);
  TableReader(TableReader&&) noexcept;
  ~TableReader();

  const std::string& name() const;
  /// The header's cells as they were written.
  const std::vector<std::string>& header() const;
  /// Finds the first of these names that the header has. Letter case, spaces, underscores, hyphens
  /// and a unit in brackets do not count: "Track ID" is "track_id", and "x (m)" is "x".
  std::optional<std::size_t> find_column(std::initializer_list<std::string_view> names) const;
  std::optional<std::size_t> find_column(std::string_view name) const;
  /// As find_column(), but throws if there is none.
  std::size_t column(std::initializer_list<std::string_view> names) const;
  std::size_t column(std::string_view name) const;
  /// What the header has in brackets after the column's name, in lower case, or nothing.
  std::string unit(std::size_t column) const;

  /// Moves to the next row; false at the end.
  bool next();
  std::int64_t line_number() const;
  /// The cell without quotes or the space around it. Valid until next().
  std::string_view text(std::size_t column) const;
  /// A finite number. Throws for anything else, an empty cell too.
  double number(std::size_t column) const;
  /// Nothing for an empty cell, "NA", "NaN", "null" and the like.
  std::optional<double> optional_number(std::size_t column) const;
  std::int64_t integer(std::size_t column) const;

  /// Throws Error with the file's name and the present line in front of the cause.
  [[noreturn]] void fail(const std::string& cause) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace kdt
