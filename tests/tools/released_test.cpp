// The files in released/ stand for those that users have stored. They are never made again: a
// change that breaks one needs a migration. A new version of a format adds a file.

#include <map>

#include <catch2/catch.hpp>
#include <nlohmann/json.hpp>

#include "kdt/scene.h"
#include "kdt_support/table_reader.h"
#include "support/process.h"

using namespace kdt::test;
using Catch::Contains;

namespace {

std::string released(const std::string& name) { return KDT_RELEASED_FOLDER "/" + name; }

double sum_of(const std::string& path, const std::string& column) {
  kdt::TableReader table(path, {{column}});
  double sum = 0;
  while (table.next()) sum += table.number(table.column(column));
  return sum;
}

}  // namespace

TEST_CASE("archives of the first version keep their pictures and tracks") {
  using Sums = std::map<std::string, double>;
  const auto [name, sums] = GENERATE(table<std::string, Sums>({
      {"calibrated.kdt",
       {{"time", 240.9},
        {"id", 564},
        {"x", 553.56},
        {"y", 2295.79},
        {"vx", -115.88},
        {"vy", -352.66},
        {"heading", -10001.75},
        {"length", 616.51},
        {"width", 256.77}}},
      {"uncalibrated.kdt", {{"time", 240.9}, {"id", 564}, {"x", 25068.63}, {"y", 10343.85}}},
  }));
  const Folder folder;
  const Outcome verified = run_kdt(folder, {"info", released(name), "--verify", "--json"});
  REQUIRE(verified.status == 0);
  const auto facts = nlohmann::json::parse(verified.out);
  CHECK(facts["frames"] == 30);
  if (name == "calibrated.kdt") CHECK(facts["start_time"] == "2024-05-01T08:30:00+02:00");

  REQUIRE(run_kdt(folder, {"conflicts", released(name), "--tracks", "t.csv"}).status == 0);
  for (const auto& [column, sum] : sums) {
    INFO(column);
    CHECK(sum_of(folder / "t.csv", column) == Approx(sum).margin(0.01));
  }
  REQUIRE(run_kdt(folder, {"overlay", released(name), "--mot", "boxes.txt"}).status == 0);
  // The format counts pixels from 1, and the archive from 0.
  constexpr int boxes = 162;
  folder.write("boxes.csv",
               "frame,id,left,top,width,height,score,a,b,c\n" + folder.read("boxes.txt"));
  for (const auto& [column, sum] : Sums{{"left", 23097 + boxes},
                                        {"top", 8073.5 + boxes},
                                        {"width", 4104.75},
                                        {"height", 2929.75}}) {
    CHECK(sum_of(folder / "boxes.csv", column) == Approx(sum).margin(0.01));
  }
}

TEST_CASE("a scene file of the first version is read whole") {
  const kdt::Scene scene = kdt::read_scene(released("scene.json"));
  CHECK(scene.width == 320);
  CHECK(scene.points.at(3).ground == kdt::Point{0, 26});
  CHECK(scene.lines.at(1).name == "Side road");
  CHECK(scene.calibration.value_or(kdt::Calibration()).ground_from_image[5] == Approx(12.928522));
}

TEST_CASE("a study of the first version can be merged and compared") {
  const Folder folder;
  const std::string study = released("study.json");
  REQUIRE(run_kdt(folder, {"study", study, "--before", study, "-o", "s.html"}).status == 0);
  CHECK_THAT(folder.read("s_files/events.csv"),
             Contains("\n1,2,7.6,9.791,8.6,-2.584,-2.98,crossing,0.676,0.391,6.976,car,car,4.6,4.8,"
                      "121,m,2024-05-01 08:30:08,Main road,,l-tracks.csv,l-tracks.csv"));
  CHECK_THAT(folder.read("s_files/counts.csv"), Contains("\nall,,13,1,"));
}
