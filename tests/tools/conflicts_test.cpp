#include <catch2/catch.hpp>
#include <fmt/format.h>

#include "support/process.h"

namespace {

using namespace kdt::test;
using Catch::Contains;

/// Two cars cross 1.27 s apart, and a third runs at one that is parked. Rows are sorted by id.
std::string junction() {
  std::string text = "time,id,x,y,vx,vy,heading\n";
  for (int tick = 0; tick <= 70; ++tick)
    text += fmt::format("{},=a,{},0,10,0,0\n", tick / 10.0, tick - 30);
  for (int tick = 0; tick <= 70; ++tick)
    text += fmt::format("{},b,0,{},0,10,90\n", tick / 10.0, tick - 49);
  for (int tick = 0; tick <= 30; ++tick)
    text += fmt::format("{0},c,{1},90,10,0,0\n{0},d,44.5,90,0,0,0\n", tick / 10.0, tick);
  return text;
}

}  // namespace

TEST_CASE("conflicts writes events and pairs from gzipped tracks") {
  const Folder folder;
  folder.write("t.csv", junction());
  REQUIRE(run(folder, words("gzip t.csv")).status == 0);
  const Outcome outcome = run_kdt(folder, words("conflicts t.csv.gz -o e.csv --pairs p.csv"));
  CHECK_THAT(outcome.out, Contains("1 with TTC under 1.5 s, 1 more with PET under 2 s"));
  CHECK(folder.read("e.csv") ==
        "id1,id2,start,end,time,x,y,type,ttc,pet,drac,class1,class2,speed1,speed2,angle,unit,"
        "confidence,impact\n"
        "d,c,1.1,3,3,42.25,90,rear-end,1,,5,,,0,10,0,m,1,0\n"
        "'=a,b,3.315,4.585,4.585,0.9,-0.9,crossing,,1.27,,,,10,10,90,m,1,0\n");
  CHECK_THAT(folder.read("p.csv"), Contains("\n2,c,d,2,2.5\n"));
}

TEST_CASE("GeoJSON needs an origin, and a refusal leaves no file") {
  const Folder folder;
  folder.write("t.csv", junction());
  CHECK(run_kdt(folder, words("conflicts t.csv -o e.geojson --pairs p.csv")).status == 2);
  CHECK(run_kdt(folder, words("conflicts t.csv -o e.csv --lookahead 60")).status == 2);
  CHECK(folder.list() == std::vector<std::string>{"t.csv"});
  CHECK(run_kdt(folder, words("conflicts t.csv -o e.geojson --origin 0,-70")).status == 0);
  CHECK_THAT(folder.read("e.geojson"),
             Contains("[-69.99999192,-8.14e-06]") && Contains(R"("pet":1.27)"));
}

TEST_CASE("aircraft give the same warnings from JSON and from CSV") {
  const Folder folder;
  std::string json;
  std::string csv =
      "timestamp,icao24,callsign,latitude,longitude,altitude,groundspeed,track,vertical_rate\n";
  for (const int second : {20, 0, 10}) {
    for (const int side : {-1, 1}) {
      const double longitude = side * (0.2 - second / 600.0);
      json += fmt::format(
          R"(,{{"timestamp":{},"icao24":"a{}","callsign":"K{}  ","latitude":0,)"
          R"("longitude":{},"altitude":35000,"groundspeed":360,"track":{},"vertical_rate":null}})",
          1533099600000 + 1000 * second, side + 1, side + 1, longitude, 180 + 90 * side);
      csv += fmt::format("2018-08-01 05:00:{:02}+00:00,a{},K{},0,{},35000,360,{},\n", second,
                         side + 1, side + 1, longitude, 180 + 90 * side);
    }
  }
  folder.write("day.json", "[" + json.substr(1) + "]");
  folder.write("day.csv", csv);
  folder.write("cut.json", "[" + json.substr(1, 250));
  const std::string table = run_kdt(folder, words("conflicts --aircraft day.json -o -")).out;
  CHECK_THAT(table,
             Contains("\na0,a2,1533099600,1533099620,1533099620,75.2,") && Contains(",K0,K2\n"));
  CHECK(run_kdt(folder, words("conflicts --aircraft day.csv -o -")).out == table);
  CHECK(run_kdt(folder, words("conflicts --aircraft day.csv day.json -o -")).out == table);
  CHECK_THAT(run_kdt(folder, words("conflicts --aircraft cut.json")).err,
             Contains("cut.json: record 2"));
}

TEST_CASE("aircraft times may be in any usual unit, and the fuller of two copies counts") {
  const Folder folder;
  const std::string stamp =
      GENERATE("1533099600", "1533099600000", "1533099600000000", "1533099600000000000",
               "\"2018-08-01T07:00:00+0200\"", "\"2018-08-01T04:00:00-01\"");
  const auto record = [&](const char* id, double longitude, const char* rest) {
    return fmt::format(
        R"({{"timestamp":{},"id":"{}","latitude":0,"longitude":{},"altitude":35000{}}})", stamp, id,
        longitude, rest);
  };
  folder.write("day.json", fmt::format("[{},{},{},{},{}]", record("a", 0, ""),
                                       record("a", 0, R"(,"groundspeed":360,"track":90)"),
                                       record("b", 0.2, R"(,"groundspeed":360,"track":270)"),
                                       record("parked", 0, R"(,"onground":1)"), record("", 0, "")));
  const Outcome outcome = run_kdt(folder, words("conflicts --aircraft day.json -o -"));
  CHECK_THAT(outcome.out, Contains("\na,b,1533099600,1533099600,1533099600,35.1,"));
  CHECK_THAT(outcome.err, Contains("left out: 1") && Contains("warnings: 1,"));
}
