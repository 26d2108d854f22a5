// The files in released/ stand for those that users have stored. They are never made again: a
// change that breaks one needs a migration. A new version of a format adds a file.

#include <map>

#include <catch2/catch.hpp>
#include <nlohmann/json.hpp>

#include "kdt/scene.h"
#include "kdt/tracked_archive.h"
#include "kdt_support/table_reader.h"
#include "support/process.h"
#include "traffic/ground/camera.h"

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

std::vector<kdt::TrafficFrame> stored_tracks_in(const std::string& name, int version) {
  const auto fail = [](const std::string& warning) { FAIL(warning); };
  const auto stored =
      kdt::open_stored_analysis(released(name), fail).value_or(kdt::StoredAnalysis());
  REQUIRE(stored.tracks_version == version);
  std::vector<kdt::TrafficFrame> items;
  while (auto item = stored.tracks->next()) items.push_back(std::move(*item));
  return items;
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

TEST_CASE("tracks of the first version have the stated uncertainty") {
  const auto [name, factor] =
      GENERATE(table<std::string, double>({{"calibrated.kdt", 1}, {"uncalibrated.kdt", 2}}));
  const kdt::TrackedUser user = stored_tracks_in(name, 1).at(20).users.at(0);
  CHECK(user.error.along == 0.5 * factor);
  CHECK(user.error.across == 0.25 * factor);
  CHECK(user.error.speed == 0.5 * factor);
  CHECK(user.error.heading_deg == 3 * factor);
  CHECK(user.confidence == 1);
}

// The file has the sample's true road users in two chunks. These are the values that its writer was
// given, before any rounding.
TEST_CASE("tracks of the second version keep all that they stored") {
  const Folder folder;
  REQUIRE(run_kdt(folder, {"info", released("tracks-2.kdt"), "--verify"}).status == 0);
  const std::vector<kdt::TrafficFrame> items = stored_tracks_in("tracks-2.kdt", 2);
  REQUIRE(items.size() == 35);
  int rows = 0;
  kdt::Point centres;
  for (const kdt::TrafficFrame& item : items) {
    CHECK(item.frame.time_us == 200'000 * item.frame.index);
    CHECK(item.repeated == (item.frame.index == 7));
    CHECK(item.view == (item.frame.index < 33 ? 0 : 1));
    for (const kdt::TrackedUser& user : item.users) {
      ++rows;
      centres = centres + user.footprint.centre;
    }
  }
  CHECK(rows == 235);
  CHECK(centres.x == Approx(1073.32).margin(0.2));
  CHECK(centres.y == Approx(3665.60).margin(0.2));
  CHECK(items[23].shake == kdt::Point{0.5, -0.125});
  CHECK(items[27].camera->pixel_of({2, 3}, 1.5).y == Approx(70.2098).margin(1e-4));
  CHECK(items[27].user(14).kind == "pedestrian");

  const kdt::TrackedUser& car = items[27].user(9);
  CHECK(std::tuple(car.kind, car.seen, car.reliable) == std::tuple("car", false, true));
  CHECK(car.box.left == Approx(140.79).margin(0.13));
  CHECK(car.box.top == Approx(50.92).margin(0.13));
  CHECK(car.box.right == Approx(167.46).margin(0.13));
  CHECK(car.box.bottom == Approx(68.25).margin(0.13));
  CHECK(car.ground.velocity.y == Approx(5.533).margin(0.01));
  CHECK(std::tuple(car.ground.heading_deg, car.ground.length, car.ground.width, car.height_m) ==
        std::tuple(90, 4.6, 1.8, 1.5));
  CHECK(car.error.along == Approx(0.382).epsilon(0.045));
  CHECK(car.error.across == Approx(0.191).epsilon(0.045));
  CHECK(car.error.speed == Approx(0.573).epsilon(0.045));
  CHECK(car.error.heading_deg == Approx(10).epsilon(0.045));
  CHECK(car.confidence == 0.9);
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
  CHECK_THAT(folder.read("s.html"), Contains("in neither the turning movements nor the speeds"));

  const std::string events = folder.read("s_files/events.csv");
  const std::size_t id = events.find(",ev", events.find('\n')) + 1;
  folder.write("review.csv",
               "event_id,verdict\n" + events.substr(id, events.find(',', id) - id) + ",rejected\n");
  CHECK_THAT(
      run_kdt(folder, {"study", study, "s.html", "--review", "review.csv", "-o", "t.html"}).out,
      Contains("recordings: 1, road users: 13, conflicts: 0"));
}
