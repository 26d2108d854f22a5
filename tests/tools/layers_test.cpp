#include <catch2/catch.hpp>

#include "support/process.h"

using namespace kdt::test;

TEST_CASE("the option --layers takes presets, adds to them and takes away") {
  const Folder folder;
  REQUIRE(run_kdt(folder, words("sample -o s.y4m --size 320x180 --fps 5 --duration 3")).status ==
          0);
  const auto drawn = [&](const std::string& options) {
    const Outcome outcome =
        run_kdt(folder, words("overlay s.y4m --scene s-scene.json -o - " + options));
    REQUIRE(outcome.status == 0);
    return std::hash<std::string>()(outcome.out);
  };
  const std::size_t plain = drawn("--layers plain");
  CHECK(plain == drawn("--layers classes,conflicts,counts,clock,legend"));
  CHECK(plain != drawn("--layers plain --start-time 08:30"));
  CHECK(drawn("") == drawn("--layers engineer"));
  CHECK(drawn("--layers no-graph") == drawn("--layers engineer,no-graph"));
  CHECK(drawn("--layers none") == std::hash<std::string>()(folder.read("s.y4m")));
  CHECK_THAT(run_kdt(folder, words("overlay s.y4m --layers plain,colours")).err,
             Catch::Contains("--layers") && Catch::Contains("classes"));
}
