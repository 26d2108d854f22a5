#include <random>
#include <sstream>

#include <catch2/catch.hpp>
#include <fmt/core.h>

#include "kdt/error.h"
#include "kdt_support/csv_writer.h"
#include "kdt_support/table_reader.h"
#include "support/process.h"

namespace {

using Catch::Contains;
using kdt::test::Folder;

/// Each row as "id x y|".
std::string read_points(const std::string& path) {
  kdt::TableReader table(path, {.known_columns = {"id", "x", "y"}});
  const auto id = table.column("id");
  const auto x = table.column("x");
  const auto y = table.column("y");
  std::string rows;
  while (table.next())
    rows += fmt::format("{} {} {}|", table.text(id), table.number(x), table.number(y));
  return rows;
}

std::string points_in(const std::string& contents) {
  return read_points(Folder().write("points.csv", contents));
}

std::string utf16(std::u16string_view text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(big_endian ? unit >> 8 : unit);
    bytes += static_cast<char>(big_endian ? unit : unit >> 8);
  }
  return bytes;
}

}  // namespace

TEST_CASE("a table reads the same however it was saved") {
  const std::string contents =
      GENERATE(as<std::string>(), "id,x,y\né,1.5,-2000\nb,3,4.25\n",
               "id,x,y\r\né,1.5,-2000\r\nb,3,4.25", "id,x,y\ré,1.5,-2000\rb,3,4.25\r",
               "\ufeffid,x,y\né,1.5,-2000\nb,3,4.25\n", "id;x;y\né;1,5;-2000\nb;3;4,25\n",
               "id;x;y\né;1,500;-2.000\nb;3;4,25\n", "id\tx\ty\né\t1.5\t-2,000\nb\t3\t4.25\n",
               "id|x|y\né|1.5|-2e3\nb|+3|4.25\n", "  id   x    y\n  é  1.5 -2000\n  b  3    4.25\n",
               "Y (m), ID ,X [m]\n-2000, é ,1.5\n4.25,b,3\n",
               "\"id\",\"x\",\"y\"\n\"é\",\"1,5\",\"−2 000\"\n\"b\",\"3\",\"4,25\"\n",
               "sep=;\nid;x;y\né;1.5;-2000\nb;3;4.25\n",
               "Survey of x, 3 May,,\n,,\nid,x,y\n\né,1.5,-2000\n,,\nb,3,4.25\n\n\n",
               "# made by hand\n# id,x,y\né,1.5,-2000\n# a remark\nb,3,4.25\n",
               "id,x,y\né,1.5,-2000\nid,x,y\nb,3,4.25\n", ",id,x,y,\n0,é,1.5,-2000,\n1,b,3,4.25,\n",
               "id,note,x,y\né,\"two\nlines, \"\"quoted\"\"\",1.5,-2000\nb,5\" nail,3,4.25\n",
               "id,x,y\n\xe9,1.5,-2000\nb,3,4.25\n",
               utf16(u"\ufeffid\tx\ty\r\né\t1.5\t-2000\r\nb\t3\t4.25\r\n", false),
               utf16(u"\ufeffid,x,y\né,1.5,-2000\nb,3,4.25\n", true),
               utf16(u"id,x,y\né,1.5,-2000\nb,3,4.25\n", false));
  CAPTURE(contents);
  CHECK(points_in(contents) == "é 1.5 -2000|b 3 4.25|");
}

TEST_CASE("a table that cannot be read is refused with the line and the cause") {
  const auto [contents, message] = GENERATE(table<std::string, std::string>({
      {"", "the file is empty"},
      {"1,2,3\n", "no header was found"},
      {"id,x\n1,2\n", "the column y is missing"},
      {"id,x,y,X\n1,2,3,4\n", "the column x more than once"},
      {"id,x,y\n\na,1,2\nb,one,2\n", "line 4: \"one\" in the column x is not a number"},
      {"id,x,y\na,inf,2\n", "line 2: \"inf\""},
      {"id,x,y\na,1e999,2\n", "line 2: \"1e999\""},
      {"id,x,y\na,1\n", "line 2: the column y has no value"},
      {"id,x,y\na,1,5,2,5\n", "line 2: it has 5 cells but the header has 3"},
      {"id;x;y\na;1,234;2\n", "could be 1.234 or 1234"},
      {"id,x,y\n\"a,1,2\nb,1,2\n", "line 2: a quote is never closed"},
      {"id,x,y\n" + std::string(2 * kdt::max_line_bytes, '1'), "line 2 is longer than the limit"},
      {"PK\x03\x04....", "workbook"},
      {std::string("\x7f\x45LF\2\1\1\0\0", 9), "not a text file"},
  }));
  CHECK_THROWS_WITH(points_in(contents), Contains("points.csv: ") && Contains(message));
}

TEST_CASE("gzip is recognised by content and must be whole") {
  const Folder folder;
  std::string rows = "id,x,y\n";
  for (int i = 0; i < 30'000; ++i) rows += fmt::format("{},{},0.5\r\n", i, i * 7 % 1000);
  const std::string expected = read_points(folder.write("plain", rows));
  folder.write("first", rows.substr(0, 1001));
  folder.write("second", rows.substr(1001));
  const std::string joined = kdt::test::run(folder, {"gzip", "-c", "first", "second"}).out;
  CHECK(read_points(folder.write("joined.csv", joined)) == expected);
  CHECK_THROWS_WITH(read_points(folder.write("cut.gz", joined.substr(0, joined.size() - 50))),
                    Contains("cut short"));
}

TEST_CASE("a table may come without a header") {
  const std::string contents = GENERATE("1,2.5,3\n4,5,6\n", "Boxes of 3 May\n1;2,5;3\n4;5;6\n",
                                        "1 2.5 3\n4 5 6\n", "frame,left,top\n1,2.5,3\n4,5,6\n");
  const Folder folder;
  const std::vector<std::string> columns{"frame", "left", "top"};
  kdt::TableReader table(folder.write("boxes.txt", contents), {columns, columns});
  REQUIRE(table.next());
  CHECK(table.integer(table.column("frame")) == 1);
  CHECK(table.number(table.column("left")) == 2.5);
  CHECK_THROWS_WITH(table.integer(table.column("left")), Contains("not a whole number"));
  REQUIRE(table.next());
  CHECK_FALSE(table.next());
}

TEST_CASE("text never becomes a formula and numbers stay numbers") {
  std::ostringstream out;
  kdt::CsvWriter csv(out, {"a", "b"});
  csv.text("=1+1").text("@x").text("-3").text("-A1").text("a;=b").text("say \"hi\"").end_row();
  csv.number(-0.0001, 2).number(1.50, 3).number(100.0, 0).number(std::nullopt, 1).number(0.1);
  csv.integer(-7).end_row();
  CHECK(out.str() == "a,b\n'=1+1,'@x,-3,'-A1,\"a;=b\",\"say \"\"hi\"\"\"\n0,1.5,100,,0.1,-7\n");
}

TEST_CASE("any text that is written reads back the same") {
  std::mt19937 random(1);
  constexpr std::string_view alphabet = "a1=+-@'\",;#\n";
  std::vector<std::string> texts(500);
  std::ostringstream out;
  kdt::CsvWriter csv(out, {"id", "x"});
  for (std::string& text : texts) {
    for (int i = 0; i < 4; ++i) text += alphabet[random() % alphabet.size()];
    csv.text(text).integer(1).end_row();
  }
  const Folder folder;
  kdt::TableReader table(folder.write("t.csv", out.str()), {.known_columns = {"id", "x"}});
  for (const std::string& text : texts) {
    REQUIRE(table.next());
    CHECK(table.text(0) == text);
  }
}
