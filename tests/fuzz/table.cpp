// Text encodings, gzip and tables, and the manifest, clock times and addresses in their cells.

#include "batch/manifest.h"
#include "cli/options.h"
#include "fuzz/fuzz.h"
#include "kdt/clock.h"
#include "kdt_support/address.h"
#include "kdt_support/table_reader.h"

void kdt::fuzz::test_one(Bytes input) {
  const std::string path = file_with(input);
  allowing_errors([&] { batch::read_manifest(path); });
  const std::vector<std::string> columns{"id", "x", "y"};
  TableReader table(path, {columns, input.size() % 2 ? columns : std::vector<std::string>()});
  while (table.next()) {
    const std::string cell(table.text(0));
    hide_passwords(cell);
    shown_name(cell);
    allowing_errors([&] { server_of(spelled_address("rtsp://" + cell)); });
    allowing_errors([&] { ClockTime::parse(cell).iso_text(); });
    allowing_errors([&] { cli::parse_seconds(cell); });
    allowing_errors([&] { cli::parse_fraction(cell); });
    allowing_errors([&] { cli::parse_size(cell); });
    table.optional_number(table.column("x"));
    table.integer(table.column("y"));
  }
}
