#include "kdt/site_map.h"

#include <cmath>
#include <sstream>

#include <catch2/catch.hpp>

#include "site/polygon.h"
#include "support/folder.h"

namespace {

using namespace kdt;
using Catch::Contains;

SiteMap map_of(const std::string& text, const WarningHandler& warn = {}) {
  const test::Folder folder;
  return read_site_map(folder.write("map.csv", text), warn);
}

TEST_CASE("a map has solids and areas, anticlockwise and in the file's order") {
  const SiteMap map = map_of(
      "Site plan\nID;X;Y;Height\n"
      "hall;0;0;7,5\nhall;0;3;\nhall;0;3;\nhall;4;3;\nhall;4;0;\nhall;0;0;\n"
      "a lawn;5;0;\na lawn;9;0;NA\na lawn;9;2;\n");
  REQUIRE(map.shapes.size() == 2);
  CHECK(map.shapes[0].id == "hall");
  CHECK(map.shapes[0].height_m == 7.5);
  CHECK(map.shapes[0].outline == std::vector<Point>{{0, 0}, {4, 0}, {4, 3}, {0, 3}});
  CHECK(map.shapes[1].id == "a lawn");
  CHECK_FALSE(map.shapes[1].height_m);

  std::ostringstream written;
  write_site_map(written, map);
  CHECK(written.str() ==
        "id,x,y,height\nhall,0,0,7.5\nhall,4,0,7.5\nhall,4,3,7.5\nhall,0,3,7.5\n"
        "a lawn,5,0,\na lawn,9,0,\na lawn,9,2,\n");
}

TEST_CASE("a unit over one of a map's columns holds for the others") {
  const MapShape shape = map_of("id,x,y (ft),height\na,0,0,10\na,10,0,10\na,10,10,10\n").shapes[0];
  CHECK(shape.outline[2] == Point{3.048, 3.048});
  CHECK(shape.height_m == 3.048);
}

TEST_CASE("a shape of height 0 is an area, with a warning") {
  std::string warning;
  const SiteMap map = map_of("id,x,y,height\nroad,0,0,0\nroad,1,0,0\nroad,1,1,0\n",
                             [&](const std::string& message) { warning = message; });
  CHECK_FALSE(map.shapes[0].height_m);
  CHECK_THAT(warning, Contains("map.csv") && Contains("\"road\""));
}

TEST_CASE("an outline may touch itself, to leave a courtyard") {
  const std::vector<Point> ring{{0, 0}, {9, 0}, {9, 9}, {0, 9}, {0, 0},
                                {3, 3}, {3, 6}, {6, 6}, {6, 3}, {3, 3}};
  const auto outline = checked_site_map({{{"block", ring, 5}}}).shapes[0].outline;
  CHECK(signed_area(outline) == 72);
  CHECK(is_inside({1, 5}, outline));
  CHECK(is_inside({2, 1}, outline));
  CHECK_FALSE(is_inside({5, 5}, outline));
  CHECK_FALSE(is_inside({-1, 3}, outline));
}

TEST_CASE("a bad map is refused with its name and the cause") {
  const auto [rows, cause] = GENERATE(table<std::string, std::string>({
      {"a,0,0,\na,1,0,\na,0,1,\na,1,1,\n", "\"a\" crosses itself"},
      {"a,0,0,\na,1,0,\na,0,0,\n", "fewer than three corners"},
      {"a,0,0,2\na,1,1,2\na,3,3,2\n", "encloses nothing"},
      {"a,0,0,2\na,1,0,3\na,1,1,2\n", "line 3: the shape \"a\" has two different heights"},
      {"a,0,0,-2\na,1,0,\na,1,1,\n", "the height -2"},
      {"a,0,0,\nb,1,0,\na,1,1,\n", "line 4: the id \"a\" was used further up"},
      {"a,0,0,\n,1,0,\n", "line 3: the id is missing"},
      {"a,0,0,\na,1e12,0,\na,1,1,\n", "out of range"},
      {"a,8.5401,47.3701,\na,8.5409,47.3701,\na,8.5409,47.3705,\n", "degrees"},
  }));
  CHECK_THROWS_WITH(map_of("id,x,y,height\n" + rows), Contains("map.csv") && Contains(cause));
}

TEST_CASE("a map needs heights, and finite corners") {
  CHECK_THROWS_WITH(map_of("id,x,y,tall\na,0,0,3\n"), Contains("the column height"));
  CHECK_THROWS_AS(checked_site_map({{{"a", {{0, 0}, {1, 0}, {NAN, 1}}}}}), Error);
}

}  // namespace
