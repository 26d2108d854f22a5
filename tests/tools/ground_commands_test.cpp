#include <catch2/catch.hpp>

#include "support/browser.h"
#include "tools/study_files.h"

namespace {

using namespace kdt::test;
using Catch::Contains;

std::string output_of(const Folder& folder, const std::string& line) {
  const Outcome outcome = run_kdt(folder, words(line));
  INFO(outcome.err);
  REQUIRE(outcome.status == 0);
  return outcome.out;
}

}  // namespace

TEST_CASE("view, swarm, corridor and regions write their tables") {
  const Folder folder;
  folder.write("tracks.csv",
               "time,id,x,y,heading\n0,a,0,0,0\n0,b,20,-10,90\n0,c,40,0,0\n10,a,0,0,0\n10,b,20,10,"
               "90\n10,c,40,0,0\n");
  folder.write("map.csv",
               "id;x;y;height\nwall;30;-50;3,5\nwall;31;-50;\nwall;31;50;\nwall;30;50;\n");
  CHECK(output_of(folder, "view tracks.csv --map map.csv") ==
        "time,change,id1,id2\n0,add,a,b\n10,remove,a,b\n");
  CHECK(output_of(folder, "view tracks.csv --eye a") == "time,axis,id1,id2,empty\n5,x,c,b,1\n");

  folder.write("discs.csv", "id,x,y,vx,vy,radius\n=a,0,0,1,0,1\n");
  CHECK(output_of(folder, "swarm discs.csv --until 1m") ==
        "time,id,x,y,vx,vy\n0,'=a,0,0,1,0\n60,'=a,60,0,1,0\n");

  folder.write("walkers.csv", "id,x,y,to_x,to_y\n1,0,5,14,5\n");
  CHECK(output_of(folder, "corridor walkers.csv --map map.csv --tracks tracks.csv") ==
        "time,id,x,y\n0,1,0,5\n10,1,14,5\n");

  folder.write("points.csv", "id,x,y,vx,vy\na,0,1,1,0\nb,4,1,1,0\n");
  CHECK(output_of(folder, "regions points.csv --at 2 --box 0,0,8,2 --best best.csv") ==
        "id,x,y\na,0,0\na,6,0\na,6,2\na,0,2\nb,2,0\nb,8,0\nb,8,2\nb,2,2\n");
  CHECK(folder.read("best.csv") == "x,y,id\n4,1,a\n4,1,b\n");
}

TEST_CASE("what the four cannot use is refused by its name, and nothing is written") {
  const Folder folder;
  folder.write("px.csv", "time,id,x,y,length,unit\n0,1,0,0,40,px\n");
  folder.write("tall.csv", "time,id,x,y,height\n0,1,0,0,150\n");
  folder.write("head-on.csv", "id,x,y,vx,vy,radius\n1,0,0,2,0,1\n2,40,0,-2,0,1\n");
  folder.write("still.csv", "id,x,y,radius\n1,0,0,1\n");
  const auto [line, message] = GENERATE(table<std::string, std::string>({
      {"view px.csv", "px.csv: its tracks are in pixels"},
      {"view tall.csv", "tall.csv: line 2: a road user cannot have a height of 150 m"},
      {"swarm head-on.csv --until 20", "head-on.csv: there is no plan: discs 1 and 2"},
      {"swarm still.csv --until 20", "still.csv: the columns vx and vy are missing"},
      {"corridor still.csv", "to_x"},
  }));
  const Outcome outcome = run_kdt(folder, words(line + " -o out.csv"));
  CHECK(outcome.status == 1);
  CHECK_THAT(outcome.err, Contains(message));
  CHECK_FALSE(folder.has("out.csv"));
}

TEST_CASE("each of the four draws the sample's data as an animation", "[browser]") {
  if (skipped_without_browser()) return;
  const Folder folder;
  must(folder, "sample -o j.y4m --size 64x36 --fps 2 --tables");
  const auto [line, legend] = GENERATE(table<std::string, std::string>({
      {"view j-tracks.csv --map j-map.csv", "In sight"},
      {"view j-tracks.csv --eye 5", "Swap with an empty disc"},
      {"swarm j-discs.csv --until 20 --gap 0.5", "Collision avoided"},
      {"corridor j-walkers.csv --map j-map.csv --preferences j-preferences.csv --tracks "
       "j-tracks.csv",
       "Waiting"},
      {"regions j-points.csv --at 5", "Best spot"},
  }));
  must(folder, line + " -o page.html");
  Browser page(folder / "page.html");
  CHECK_THAT(page.text("#legend"), Contains(legend));
  CHECK(page.evaluate(
            "String(figuresAt(2).map(({x}) => x)) !== String(figuresAt(4).map(({x}) => x))") ==
        true);
  CHECK(page.problems().empty());
}
