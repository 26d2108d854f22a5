#include "kdt/track_files.h"

#include <cstring>
#include <sstream>

#include <catch2/catch.hpp>
#include <nlohmann/json.hpp>

#include "conflicts/footprint.h"
#include "conflicts/geodesy.h"
#include "oracles/scenes.h"
#include "support/folder.h"
#include "tracks/columns.h"
#include "tracks/time_sorter.h"

namespace {

using namespace kdt;
using Catch::Contains;

std::vector<TrafficInstant> read_all(const std::string& path,
                                     const TrackFileOptions& options = {}) {
  TrackFile file(path, options);
  std::vector<TrafficInstant> instants;
  while (auto instant = file.next()) instants.push_back(*instant);
  return instants;
}

std::string written(const std::string& name, const GroundFrame& frame) {
  std::ostringstream stream;
  const auto writer = make_track_writer(name, stream, frame);
  writer->push({2, {{"=a", {10, 20}, Point{0, 5}, 90, 4, 2, "car"}}});
  writer->push({2.5, {{"=a", {10, 23}, Point{0, 7}, 90, 4, 2, "car"}}});
  writer->flush();
  return stream.str();
}

}  // namespace

TEST_CASE("every format gives the same truck") {
  const test::Folder folder;
  folder.write("cars.rou.xml",
               R"(<routes><vType id="big" vClass="truck" length="8" width="2"/></routes>)");
  folder.write("03_recordingMeta.csv", "recordingId,frameRate\n3,50\n");
  folder.write("03_tracksMeta.csv", "recordingId,trackId,class\n3,7,truck\n");
  const auto [name, text] = GENERATE(table<std::string, std::string>(
      {{"plain.csv", "time,id,x,y,vx,vy,heading,length,width,class\n2,7,10,20,0,5,90,8,2,truck\n"},
       {"saved.csv",
        "My count\r\n\r\nClass;Y (cm);X;ID;Time (ms);VX;VY (km/h);Heading;Length;Width\r\n"
        "truck;2000;10,0;7;2000;0;18;90;8;2\r\n"},
       {"interaction.csv",
        "track_id,frame_id,timestamp_ms,agent_type,x,y,vx,vy,psi_rad,length,width\n"
        "7,20,2000,truck,10,20,0,5,1.5707963,8,2\n"},
       {"03_tracks.csv",
        "recordingId,trackId,frame,xCenter,yCenter,heading,width,length,xVelocity,"
        "yVelocity\n3,7,100,10,20,90,2,8,0,5\n"},
       {"fcd.xml", R"(<fcd-export><timestep time="2.00"><vehicle id="7" x="10" y="24" angle="0" )"
                   R"(type="big@7" speed="5"/></timestep></fcd-export>)"}}));
  CAPTURE(name);
  const auto instants = read_all(folder.write(name, text));
  REQUIRE(instants.size() == 1);
  CHECK(instants[0].time_s == Approx(2));
  const RoadUser& user = instants[0].users.at(0);
  CHECK(user.id == "7");
  CHECK(length_of(user.position - Point{10, 20}) < 1e-9);
  CHECK(length_of(user.velocity.value_or(Point{}) - Point{0, 5}) < 1e-9);
  CHECK(user.heading_deg.value_or(0) == Approx(90));
  CHECK(user.length == 8);
  CHECK(user.width == 2);
  CHECK(user.class_name == "truck");
}

TEST_CASE("NGSIM's feet and front bumpers become centres in metres") {
  const test::Folder folder;
  const std::string header =
      "vehicle_id,frame_id,total_frames,global_time,local_x,local_y,global_x,"
      "global_y,v_length,v_width,v_class\n";
  const std::string text =
      GENERATE_COPY(header + "5,10,2,0,10,100,0,0,20,6,3\n5,11,2,0,10,105,0,0,20,6,3\n",
                    std::string(" 5 10 2 0 10 100 0 0 20 6 3 0 0 1 0 0 0 0\n 5 11 2 0 10 105 0 0 "
                                "20 6 3 0 0 1 0 0 0 0\n"));
  TrackFile file(folder.write("us101.txt", text), {});
  RoadUser last;
  ConflictStudy study(
      {.positions_are_fronts = file.info().positions_are_fronts},
      {[&](const TrafficInstant& instant, const auto&) { last = instant.users.at(0); }});
  while (auto instant = file.next()) study.push(*instant);
  study.flush();
  CHECK(length_of(last.position - Point{10, 95} * 0.3048) < 1e-9);
  CHECK(speed_of(last) == Approx(50 * 0.3048));
  CHECK(last.class_name == "truck");
}

TEST_CASE("highD's boxes become centres with y up") {
  const test::Folder folder;
  const auto path =
      folder.write("t.csv", "frame,id,x,y,width,height,xVelocity,yVelocity\n50,1,10,20,4,2,30,1\n");
  int warnings = 0;
  const auto instants = read_all(path, {.warn = [&](const std::string&) { ++warnings; }});
  CHECK(instants.at(0).time_s == Approx(2));
  CHECK(instants[0].users.at(0).position == Point{12, -21});
  CHECK(instants[0].users[0].velocity == Point{30, -1});
  CHECK(warnings == 2);
}

TEST_CASE("bad tracks are refused with the line and the cause") {
  const test::Folder folder;
  const auto [text, message] = GENERATE(table<std::string, std::string>(
      {{"time,id,x,y\n0,a,1,2\n0,a,1,3\n", "line 3: a is in another place"},
       {"time,id,x,y\n0,a,1,2\n1,a,one,3\n", "line 3"},
       {"time,id,x,y\n0,,1,2\n", "line 2: the id is missing"},
       {"time,id,x,y,length\n0,a,1,2,-4\n", "line 2: a length or width is negative"},
       {"time,id,x,y,unit\n0,a,1,2,m\n1,a,1,2,px\n", "line 3: the unit differs"},
       {"time,id,x (rods),y\n0,a,1,2\n", "x (rods)"},
       {"frame,id,x,y\n0,a,1,2\n", "--fps"},
       {"time,id,x\n0,a,1\n", "the column y is missing"},
       {"case_id,track_id,timestamp_ms,x,y\n1,1,100,0,0\n2,1,100,5,5\n",
        "line 3: another recording"},
       {"<routes/>", "--fcd-output"},
       {"<fcd-export>\n<timestep time=\"0\">", "line 2: the XML is cut short"}}));
  CHECK_THROWS_WITH(read_all(folder.write("bad", text)),
                    Contains(folder / "bad") && Contains(message));
}

TEST_CASE("times in the wrong unit get a warning") {
  const test::Folder folder;
  const auto warnings_at = [&](const std::string& time) {
    std::string said;
    read_all(folder.write("t.csv", "time,id,x,y,vx,vy\n0,a,0,0,20,0\n" + time + ",a,80,0,20,0\n"),
             {.warn = [&](const std::string& warning) { said += warning; }});
    return said;
  };
  CHECK(warnings_at("4").empty());
  CHECK_THAT(warnings_at("4000"), Contains("0.001 times as fast"));
}

TEST_CASE("XML that would take unbounded memory is refused") {
  const test::Folder folder;
  std::string nested = "<fcd-export>";
  for (int depth = 0; depth < 40; ++depth) nested += "<a>";
  CHECK_THROWS_WITH(read_all(folder.write("deep.xml", nested)), Contains("nested too deeply"));
  const std::string endless = "<fcd-export><a b=\"" + std::string(3 << 20, 'x');
  CHECK_THROWS_WITH(read_all(folder.write("long.xml", endless)),
                    Contains("longer than a megabyte"));
}

TEST_CASE("clock times are read") {
  CHECK(parse_clock("01:02:03.5") == 3723.5);
  CHECK(parse_clock("2018-08-01T05:00:00Z") == 1533099600.0);
  CHECK(parse_clock("2018-08-01 07:00:00+02:00") == 1533099600.0);
  CHECK_FALSE(parse_clock("2018-02-30 07:00:00"));
  CHECK_FALSE(parse_clock("12:30"));
}

TEST_CASE("rows that outgrow memory still come back in time order") {
  struct Row {
    double time_s;
  };
  testing::Random random(1);
  TimeSorter<Row> sorter(700);
  std::map<double, std::size_t> counts;
  for (int i = 0; i < 5000; ++i) {
    const Row row{1.0 * random.between(0, 900)};
    sorter.add(row);
    ++counts[row.time_s];
  }
  sorter.finish();
  std::vector<Row> rows;
  for (const auto& [time_s, count] : counts) {
    REQUIRE(sorter.next(rows, 0));
    REQUIRE(rows.back().time_s == time_s);
    REQUIRE(rows.size() == count);
  }
  CHECK_FALSE(sorter.next(rows, 0));
}

TEST_CASE("written tracks read back, with their unit, and hold no formula") {
  const test::Folder folder;
  const std::string text = written("t.csv", {.in_pixels = true});
  CHECK_THAT(text, !Contains(",=a"));
  TrackFile file(folder.write("t.csv", text), {});
  CHECK(file.info().in_pixels);
  CHECK(file.info().units_per_metre == 4 / 4.5);
  CHECK(file.next().value_or(TrafficInstant{}).users.at(0).id == "=a");
}

TEST_CASE("SSAM records have their published layout") {
  const std::string bytes = written("t.TRJ", {});
  const auto real_at = [&](std::size_t offset) {
    float value = 0;
    std::memcpy(&value, &bytes.at(offset), sizeof value);
    return value;
  };
  constexpr std::size_t header = 6 + 22;
  constexpr std::size_t step = 5 + 42;
  REQUIRE(bytes.size() == header + 2 * step);
  CHECK(bytes.substr(0, 2) == std::string("\0L", 2));
  CHECK(real_at(2) == 1.04F);
  CHECK(bytes.substr(6, 2) == "\1\1");
  CHECK(real_at(header + step + 1) == 2.5F);
  std::size_t offset = header + step + 5 + 10;
  for (const float expected : {10, 25, 10, 21, 4, 2, 7, 4})
    CHECK(real_at(std::exchange(offset, offset + 4)) == Approx(expected));
  CHECK_THROWS_AS(written("t.trj", {.in_pixels = true}), UsageError);
}

TEST_CASE("GeoJSON has longitudes first, and needs a georeference") {
  const TangentPlane plane({45, 7});
  const auto json = nlohmann::json::parse(written("t.geojson", {.origin = Point{7, 45}}));
  const auto& start = json["features"][0]["geometry"]["coordinates"][0];
  // At 45 degrees, a degree of longitude is 78,847 m long, and one of latitude 111,132 m.
  CHECK(start[0].get<double>() - 7 == Approx(10 / 78847.0).epsilon(1e-3));
  CHECK(start[1].get<double>() - 45 == Approx(20 / 111132.0).epsilon(1e-3));
  CHECK(length_of(plane.from_wgs84(plane.to_wgs84({9e4, -7e4})) - Point{9e4, -7e4}) < 1e-6);
  CHECK_THROWS_AS(written("t.geojson", {}), UsageError);
}
