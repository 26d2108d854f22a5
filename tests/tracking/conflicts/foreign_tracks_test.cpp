// What simulators, data sets, trackers and receivers really write.

#include <array>
#include <cstring>
#include <sstream>

#include <catch2/catch.hpp>
#include <fmt/core.h>

#include "conflicts/footprint.h"
#include "kdt/aircraft.h"
#include "kdt/track_files.h"
#include "support/folder.h"

namespace {

using namespace kdt;
using Catch::Contains;

struct Reading {
  /// The ids of an instant, with spaces between.
  std::string ids_at(std::size_t instant) const {
    std::string ids;
    for (const RoadUser& user : instants.at(instant).users)
      ids += (ids.empty() ? "" : " ") + user.id;
    return ids;
  }

  std::vector<TrafficInstant> instants;
  TrackFileInfo info;
  std::string warnings;
};

Reading read(const std::vector<std::string>& texts, TrackFileOptions options = {}) {
  const test::Folder folder;
  std::vector<std::string> paths;
  paths.reserve(texts.size());
  for (const std::string& text : texts)
    paths.push_back(folder.write(fmt::format("tracks{}", paths.size()), text));
  Reading reading;
  options.warn = [&](const std::string& text) { reading.warnings += text; };
  const auto file = TrackFile::joined(paths, options);
  while (auto instant = file->next()) reading.instants.push_back(*instant);
  reading.info = file->info();
  return reading;
}

std::string fcd(const std::string& steps) { return "<fcd-export>" + steps + "</fcd-export>"; }

std::string step(const std::string& time, const std::string& users) {
  return fmt::format(R"(<timestep time="{}">{}</timestep>)", time, users);
}

std::string vehicle(const std::string& id, Point front, double angle = 90,
                    const std::string& type = "DEFAULT_VEHTYPE") {
  return fmt::format(R"(<vehicle id="{}" x="{:.6f}" y="{:.6f}" angle="{}" type="{}" speed="10"/>)",
                     id, front.x, front.y, angle, type);
}

std::string person(const std::string& id, Point place) {
  return fmt::format(R"(<person id="{}" x="{}" y="{}" angle="0" speed="1"/>)", id, place.x,
                     place.y);
}

std::string ngsim_rows(int id, std::int64_t start_ms, std::int64_t frame_ms = 100) {
  std::string rows = "Vehicle_ID,Frame_ID,Global_Time,Local_X,Local_Y\n";
  for (int frame = 1; frame <= 3; ++frame)
    rows += fmt::format("{},{},{},6,{}\n", id, frame, start_ms + frame_ms * frame, 5 * frame);
  return rows;
}

}  // namespace

TEST_CASE("SUMO's riders are no road users, and its persons have ids of their own") {
  const Reading reading = read({fcd(step("0", person("0", {0, 50})) +
                                    step("1", vehicle("0", {7, 2}) + person("a", {7, 2}) +
                                                  person("b", {7, 2}) + person("0", {0, 51})) +
                                    step("2", vehicle("0", {17, 2}) + person("a", {7, 2})))});
  CHECK(reading.ids_at(1) == "0 0#2");
  CHECK(reading.instants[1].users.at(1).class_name == "pedestrian");
  CHECK(reading.ids_at(2) == "0 a");
  CHECK(reading.info.road_users == 3);
  CHECK(reading.warnings.empty());
}

TEST_CASE("SUMO's times run on past a day, and its trams have their size") {
  const test::Folder folder;
  const auto types = folder.write("a.xml", R"(<routes><vType id="t" vClass="tram"/></routes>)");
  const Reading reading = read({fcd(step("24:00:00.00", vehicle("a", {0, 0}, 90, "t")) +
                                    step("1:00:00:01.50", vehicle("b", {0, 9}, 90, "pt_rail")))},
                               {.type_files = {types}});
  CHECK(reading.instants.at(0).time_s == 86'400);
  CHECK(reading.instants.at(1).time_s == 86'401.5);
  CHECK(reading.instants[0].users.at(0).length == 22);
  CHECK(reading.instants[1].users.at(0).length == 135);
  CHECK_THAT(reading.warnings, Contains("pt_rail"));
}

TEST_CASE("SUMO's degrees become metres, and its angles are turned to true north") {
  // At 45 degrees, a degree of longitude is 78,847 m long, and one of latitude 111,132 m.
  std::string north;
  for (int second = 0; second <= 20; ++second)
    north += step(std::to_string(second), vehicle("a", {7, 45 + 10 * second / 111'132.0}, 2));
  const std::string east = fcd(step("0", vehicle("b", {7 + 1000 / 78'847.0, 45})) +
                               step("1", vehicle("b", {7 + 1010 / 78'847.0, 45})));
  const Reading reading = read({fcd(north), east});
  CHECK(reading.info.origin == Point{7, 45});
  CHECK(length_of(reading.instants.at(20).users.at(0).position - Point{0, 197.5}) < 0.2);
  CHECK(reading.instants[20].users[0].heading_deg.value_or(0) == Approx(90).margin(0.05));
  CHECK(length_of(reading.instants[0].users.at(1).position - Point{997.5, 0}) < 0.2);
  CHECK_THAT(reading.warnings, Contains("degrees") && Contains("45,7"));
  CHECK_THROWS_WITH(read({east}, {.origin = Point{45, 7}}), Contains("km from the origin"));
}

TEST_CASE("SUMO's metres stay metres, although degrees were asked for") {
  const Reading reading =
      read({R"(<!-- <fcd-output.geo value="true"/> -->)" +
            fcd(step("0", vehicle("a", {7, 45})) + step("1", vehicle("a", {17, 45})))});
  CHECK(reading.instants.at(1).users.at(0).position.x == Approx(14.5));
}

TEST_CASE("NGSIM's periods follow each other, in one file or in two") {
  const std::string early = ngsim_rows(1, 1'118'847'000'000);
  const std::string late = ngsim_rows(1, 1'118'847'900'000);
  const Reading reading = GENERATE(false, true) ? read({late, early}) : read({late + early});
  REQUIRE(reading.instants.size() == 6);
  CHECK(reading.instants[0].time_s == Approx(0.1));
  CHECK(reading.instants[3].time_s == Approx(900.1).epsilon(1e-9));
  CHECK(reading.ids_at(0) == "1");
  CHECK(reading.ids_at(3) == "1#2");
  CHECK(reading.info.last_s == Approx(900.3).epsilon(1e-9));
  CHECK(reading.warnings.empty());
}

TEST_CASE("a Global_Time that was rounded is not used") {
  const Reading reading = read({ngsim_rows(1, 1'118'850'000'000, 0)});
  CHECK(reading.instants.at(2).time_s == Approx(0.3));
  CHECK_THAT(reading.warnings, Contains("Global_Time"));
}

TEST_CASE("an id that jumps is two road users, and one that strays comes back") {
  const double step_s = GENERATE(0.04, 1.0);
  std::string text = "time,id,x,y\n";
  for (int tick = 0; tick < 10; ++tick) {
    const double x = 10 * step_s * tick;
    text += fmt::format("{0},7,{1},0\n{0},8,{2},{3}\n{0},fast,{4},9\n", step_s * tick,
                        x + (tick >= 5 ? 100 : 0), x, tick == 3 ? 500 : 4, 9 * x);
  }
  const Reading reading = read({text});
  CHECK(reading.ids_at(3) == "7 8#2 fast");
  CHECK(reading.ids_at(4) == "7 8 fast");
  CHECK(reading.ids_at(9) == "7#2 8 fast");
  CHECK(reading.info.road_users == 5);
  CHECK_THAT(reading.warnings, Contains("line 12: the id 8 jumps 496 m"));
  CHECK(read({text}, {.split_at_jumps = false}).ids_at(9) == "7 8 fast");
}

TEST_CASE("one who keeps an unheard-of speed is not split at every step") {
  const Reading reading =
      read({"time,id,x,y\n0,a,0,0\n1,a,1,0\n2,a,2,0\n3,a,302,0\n4,a,602,0\n5,a,902,0\n"});
  CHECK(reading.info.road_users == 2);
}

TEST_CASE("rows with the id -1 are left out") {
  const Reading reading = read({"time,id,x,y\n0,-1,0,0\n0,-1.0,9,9\n0,-10,5,5\n"});
  CHECK(reading.ids_at(0) == "-10");
  CHECK_THAT(reading.warnings, Contains("left out: 2"));
}

TEST_CASE("a .trj keeps millimetres at UTM coordinates, and says how") {
  std::ostringstream stream;
  std::string said;
  const auto writer =
      make_track_writer("t.trj", stream, {.warn = [&](const std::string& text) { said += text; }});
  writer->push({0, {{"a", {292'345.678, 5'630'123.456}, Point{0, 1}, 90, 4, 2}}});
  writer->flush();
  std::array<float, 2> front{};
  std::memcpy(front.data(), stream.str().substr(28 + 5 + 10).data(), sizeof front);
  CHECK(front[0] == Approx(345.678).epsilon(1e-6));
  CHECK(front[1] == Approx(125.456).epsilon(1e-6));
  CHECK_THAT(said, Contains("x = 292000, y = 5630000"));
}

TEST_CASE("aircraft are joined across files and letter case, without their faulty reports") {
  const test::Folder folder;
  const std::string header = "time,icao24,lat,lon,altitude\n";
  const std::vector paths{
      folder.write("a.csv", header + "0,4B18FE,0,0,35000\n0,x,91,0,35000\n0,y,N?,0,35000\n"
                                     "0,c0ffee,0,0.05,35000\n"),
      folder.write("b.json", R"([{"timestamp":1000,"icao24":"4b18fe","latitude":0,"longitude":0,)"
                             R"("altitude":35000}])")};
  std::string said;
  const SeparationStudy study =
      study_separation(paths, {}, [&](const std::string& text) { said += text; });
  CHECK(study.aircraft == 2);
  REQUIRE(study.spells.size() == 1);
  CHECK(study.spells[0].worst.first.id == "4b18fe");
  CHECK_THAT(said, Contains("a.csv: line 3: the latitude 91") && Contains("left out: 2"));
  CHECK_THROWS_WITH(study_separation(folder.write("c.csv", header + "0,a,120,30,35000\n")),
                    Contains("1 of 1 reports are faulty"));
}

TEST_CASE("ADS-B JSON that would take unbounded memory is refused") {
  const test::Folder folder;
  const std::string start = GENERATE(R"([{"icao24":")", R"([{"altitude":)");
  CHECK_THROWS_WITH(study_separation(folder.write("a.json", start + std::string(2 << 20, '1'))),
                    Contains("a.json: a record or string is longer than a megabyte"));
}
