#include <catch2/catch.hpp>

#include "support/process.h"

namespace {

using namespace kdt::test;
using Catch::Contains;

/// Point 10 enters the disc on 1 and 2 at time 1.5.
constexpr const char* points = "id,x,y,vx,vy\n10,3,7,0,-2\n2,5,0,0,0\n1,-5,0,0,0\n";

Outcome graph(const Folder& folder, const std::string& table, const std::string& options) {
  folder.write("in.csv", table);
  return run_kdt(folder, words("graph in.csv " + options));
}

}  // namespace

TEST_CASE("graph writes a history, and the edges at one moment") {
  const Folder folder;
  CHECK(graph(folder, points, "--kind gabriel --until 2").out ==
        "time,change,id1,id2\n0,add,1,2\n0,add,1,10\n0,add,2,10\n1.5,remove,1,2\n");
  CHECK(graph(folder, points, "--kind gabriel --at 3.5").out ==
        "time,id1,id2,length\n3.5,1,10,8\n3.5,2,10,2\n");
  CHECK(graph(folder, "id;x;y\n10.0;0;0\n9.0;3;4\n", "--at 0").out ==
        "time,id1,id2,length\n0,9,10,5\n");
}

TEST_CASE("a history shows a collision by its net effect") {
  const Folder folder;
  CHECK(graph(folder, "id,x,y,vx,vy\na,0,0,2,0\nb,1,0,0,0\nc,9,0,0,0\n", "--until 1").out ==
        "time,change,id1,id2\n0,add,a,b\n0,add,b,c\n0.5,remove,b,c\n0.5,add,a,c\n");
}

TEST_CASE("graph draws an SVG with ids as text, and a video of the right length") {
  const Folder folder;
  REQUIRE(graph(folder, "id,x,y\n<b>&,0,0\nc,1,1\n", "--at 0 -o g.svg").status == 0);
  CHECK_THAT(folder.read("g.svg"),
             Contains("<title>&#60;b&#62;&#38;</title>") && Contains("<path"));

  REQUIRE(graph(folder, points, "--until 4 --speed 2 --fps 5 --size 64x48 -o g.mkv").status == 0);
  const std::string frames = ffmpeg(folder, words("-i g.mkv -f rawvideo -pix_fmt gray -"));
  constexpr std::size_t frame_bytes = 64 * 48;
  REQUIRE(frames.size() == 11 * frame_bytes);
  CHECK(frames.substr(0, frame_bytes) != frames.substr(10 * frame_bytes));
}

TEST_CASE("discs bounce off each other and the container") {
  const Folder folder;
  const Outcome outcome = graph(folder, "id,x,y,vx,vy,radius\na,-5,0,1,0,1\nb,0,0,0,0,1\n",
                                "--kind voronoi --container 8 --at 11 --bounces b.csv");
  CHECK(outcome.out == "time,id1,id2,length,gap\n11,a,b,8,6\n");
  CHECK(folder.read("b.csv") ==
        "time,id,other,x,y,vx,vy\n3,a,b,-2,0,0,0\n3,b,a,0,0,1,0\n10,b,,7,0,-1,0\n");
}

TEST_CASE("the hull follows a file of tracks") {
  const Folder folder;
  std::string tracks = "time,id,x,y\n";
  for (const char* time : {"5", "6", "7"})
    for (const char* row : {",a,0,0\n", ",b,90,0\n", ",c,0,90\n"}) tracks.append(time).append(row);
  tracks += "5,d,20,20\n6,d,60,60\n";
  CHECK(graph(folder, tracks, "--kind hull").out ==
        "time,change,id1,id2\n5,add,a,b\n5,add,a,c\n5,add,b,c\n"
        "6,remove,b,c\n6,add,b,d\n6,add,c,d\n7,remove,b,d\n7,remove,c,d\n7,add,b,c\n");
  const Outcome too_small = graph(folder, tracks, "--kind hull --max-step 0.1");
  CHECK_THAT(too_small.err, Contains("at 6 s") && Contains("exceeds --max-step"));
  CHECK(too_small.out == graph(folder, tracks, "--kind hull").out);
  CHECK_THAT(graph(folder, tracks, "--kind hull --at 9").err, Contains("end at 7 s"));
}

TEST_CASE("the hull's tracks need not share their sampling times") {
  const Folder folder;
  CHECK(graph(folder, "time,id,x,y\n0,a,0,0\n0.5,b,3,0\n1,a,0,8\n", "--kind hull --at 0.5").out ==
        "time,id1,id2,length\n0.5,a,b,5\n");
}

TEST_CASE("users leave the hull when their next sample was due, though nobody else is there") {
  const Folder folder;
  const std::string first = "time,id,x,y\n0,a,0,0\n0,b,3,0\n0.5,a,0,0\n0.5,b,3,0\n";
  const std::string history = "time,change,id1,id2\n0,add,a,b\n1,remove,a,b\n";
  CHECK(graph(folder, first + "60,c,0,0\n60,d,1,1\n", "--kind hull").out ==
        history + "60,add,c,d\n");
  CHECK(graph(folder, first + "60,a,0,0\n60,b,1,1\n", "--kind hull").out ==
        history + "60,add,a,b\n");
  CHECK(graph(folder, first + "60,c,0,0\n", "--kind hull --at 30").out == "time,id1,id2,length\n");
  // Samples that are always far apart are no absence.
  CHECK(graph(folder, "time,id,x,y\n0,a,0,0\n0,b,3,0\n5,a,0,0\n5,b,3,0\n10,a,0,0\n10,b,3,0\n",
              "--kind hull")
            .out == "time,change,id1,id2\n0,add,a,b\n");
}

TEST_CASE("velocities are found by many names, and converted to the unit of x") {
  const Folder folder;
  // In a second, b moves from 2,3 to 3,4 in the unit of x.
  const auto [header, row] = GENERATE(table<std::string, std::string>(
      {{"x,y,velocity_x,velocity_y", "2,3,1,1"},
       {"x,y,xVelocity,yVelocity", "2,3,1,1"},
       {"x,y,Vel X,Vel Y", "2,3,1,1"},
       {"x,y,dx/dt,dy/dt", "2,3,1,1"},
       {"x (m),y (m),vx (km/h),vy (knots)", "2,3,3.6,1.9438444924406"},
       {"x,y,vx (km/h),vy", "2,3,3.6,3.6"},
       {"x [ft],y [m],vx [m/s],vy [ft/min]", "2,0.9144,0.3048,60"},
       {"x,y,vx (ft/s),vy (ft/s)", "2,3,1,1"},
       {"x (px),y (px),vx (px/frame),vy (px/frame)", "2,3,1,1"},
       {"x (au),y (au),vx (au/min),vy (au/min)", "2,3,60,60"}}));
  CAPTURE(header);
  CHECK(graph(folder, "id," + header + "\na,0,0,0,0\nb," + row + "\n", "--at 1").out ==
        "time,id1,id2,length\n1,a,b,5\n");
}

TEST_CASE("graph says what it assumes, and needs no velocities for time 0") {
  const Folder folder;
  CHECK_THAT(graph(folder, "id,x,y,vx (mph),vy (mph)\na,0,0,1,1\n", "--at 1").err,
             Contains("taken for metres"));
  CHECK(graph(folder, "id,x,y,speed\na,0,0,1\nb,3,4,1\n", "--at 0").out ==
        "time,id1,id2,length\n0,a,b,5\n");
}

TEST_CASE("graph refuses bad input and leaves no file") {
  const Folder folder;
  const auto [table, options, status, message] =
      GENERATE(Catch::Generators::table<std::string, std::string, int, std::string>(
          {{points, "-o g.csv", 2, "--until"},
           {points, "--until 1 -o g.svg", 2, "--at"},
           {points, "--until 1 --container 5 -o g.csv", 2, "--kind voronoi"},
           {points, "--until 1 --kind voronoi -o g.csv", 1, "radius"},
           {"id,x,y\na,0,0\na,1,1\n", "--until 1 -o g.csv", 1, "in.csv: line 3"},
           {"id,x,y\na,1,2\nb,3,4\nTotal,4,6\n", "--until 1 -o g.csv", 1, "total"},
           {"id,x,y,speed,heading\na,0,0,1,90\n", "--until 1 -o g.csv", 1, "\"speed\" looks like"},
           {"id,x,y,vx_kmh,vy_kmh\na,0,0,1,1\n", "--at 1 -o g.svg", 1, "\"vx_kmh\" looks like"},
           {"id,x (px),y,vx (m/s),vy\na,0,0,1,1\n", "--at 1 -o g.csv", 1, "converted to px/s"},
           {"id,x,y,vx (mach),vy\na,0,0,1,1\n", "--at 1 -o g.csv", 1, "vx (mach)"},
           {"id,x,y,vx\na,0,0,1\n", "--until 1 -o g.csv", 1, "vy"}}));
  const Outcome outcome = graph(folder, table, options);
  CHECK(outcome.status == status);
  CHECK_THAT(outcome.err, Contains(message));
  CHECK(folder.list() == std::vector<std::string>{"in.csv"});
}
