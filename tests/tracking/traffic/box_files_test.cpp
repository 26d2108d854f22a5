#include <catch2/catch.hpp>
#include <fmt/core.h>

#include "harness.h"
#include "support/folder.h"
#include "traffic/boxes.h"
#include "traffic/detect/foreground.h"

namespace {

using namespace kdt;
using namespace kdt::test;
using Catch::Contains;

struct Reading {
  std::vector<std::vector<Detection>> frames;
  std::string warnings;
};

/// Over a 320x180 video at 25 frames a second.
Reading read(const std::string& path, double duration_s = 0.2,
             const std::shared_ptr<traffic::Foreground>& foreground = {}) {
  Reading reading;
  const auto picture = std::make_shared<Picture>(320, 180);
  const auto reader =
      make_detection_reader(path, [&](const std::string& text) { reading.warnings += text; });
  const auto items = scripted(duration_s, [&](double, TrafficFrame& item) {
    item.frame.picture = picture;
    item.foreground = foreground;
  });
  for (const TrafficFrame& item : through(*reader, items))
    reading.frames.push_back(item.detections.value_or(std::vector<Detection>()));
  return reading;
}

/// A header, and the same cells after each frame number from 1.
std::string repeated(const std::string& header, const std::string& cells, int frames = 3) {
  std::string text = header + "\n";
  for (int frame = 1; frame <= frames; ++frame) text += fmt::format("{},{}\n", frame, cells);
  return text;
}

void check_box(const Box& box, const Box& expected) {
  for (std::size_t side = 0; side < 4; ++side)
    CHECK(traffic::sides_of(box)[side] == Approx(traffic::sides_of(expected)[side]).margin(0.01));
}

}  // namespace

TEST_CASE("a file of detections is read in any order and spelling") {
  const Folder folder;
  const std::string text = GENERATE(
      "1,-1,10,20,30.5,40,1,-1,-1,-1\n2,-1,12,20,30,40,0.5,-1,-1,-1\n",
      "2;-1;12;20;30;40;50\r\n\r\n1;-1;10;20;30,5;40;100\r\n",
      "Conf,Frame,bb_left,bb_top,bb_width,bb_height\n-1,1,10,20,30.5,40\n0.5,2,12,20,30,40\n");
  const auto items = through(*make_detection_reader(folder.write("boxes.txt", text)),
                             scripted(0.1, [](double, TrafficFrame&) {}));
  const auto first_of = [&](int index) {
    return items.at(index).detections.value_or(std::vector<Detection>()).at(0);
  };
  CHECK(first_of(0).box.right == 39.5);
  CHECK(first_of(0).score == 1);
  CHECK(first_of(1).score == 0.5);
  CHECK_FALSE(items.at(2).detections);
}

TEST_CASE("a bad row of detections is named") {
  const Folder folder;
  CHECK_THROWS_WITH(
      make_detection_reader(folder.write("boxes.txt", "1,-1,1,2,3,4,1\n0,-1,1,2,3,4,1\n")),
      Catch::Contains("boxes.txt") && Catch::Contains("numbered from 1"));
}

TEST_CASE("every program's layout gives the same bus in the second frame") {
  const Folder folder;
  const std::string text = GENERATE(
      // supervision's CSVSink and JSONSink
      "x_min,y_min,x_max,y_max,class_id,confidence,tracker_id,class_name,frame_index\n"
      "80,45,160,90,0,0.5,,bus,1\n",
      R"([{"x_min":80,"y_min":45,"x_max":160,"y_max":90,"confidence":0.5,"class_name":"bus",)"
      R"("frame_index":1}])",
      // Ultralytics' to_csv(), to_json() for each frame, and YOLOv5's pandas().xywhn
      "name,class,confidence,box,frame\n"
      "bus,5,0.5,\"{'x1': 80.0, 'y1': 45.0, 'x2': 160.0, 'y2': 90.0}\",2\n",
      R"([[],[{"name":"bus","class":5,"confidence":0.5,"box":{"x1":80,"y1":45,"x2":160,"y2":90}}]])",
      "frame,xcenter,ycenter,width,height,confidence,class,name\n2,0.375,0.375,0.25,0.25,0.5,5,"
      "bus\n",
      // OpenTrafficCam's .otdet of a larger picture, and its .ottrk
      R"({"metadata":{"video":{"width":1280,"height":720}},"data":{"1":{"detections":[]},"2":)"
      R"({"detections":[{"class":"bus","confidence":0.5,"x":320,"y":180,"w":320,"h":180}]}}})",
      R"({"data":{"detections":[{"class":"bus","confidence":0.5,"x":80,"y":45,"w":80,"h":45,)"
      R"("frame":2,"occurrence":1.6e9,"track-id":1}]}})",
      // Frigate's two kinds of box, by time
      "frame_time,camera,label,score,box\n0.041,gate,bus,0.5,\"[80, 45, 160, 90]\"\n",
      "{\"frame_time\":0.04,\"label\":\"bus\",\"score\":0.5,\"box\":[0.25,0.25,0.25,0.25]}\n"
      "{\"frame_time\":0.08,\"label\":\"car\",\"score\":0.5,\"box\":[0.7,0.7,0.1,0.1]}\n",
      // Frames from 0, one of them without a box
      "Frame ID;CX;CY;W;H;Prob;Label\n0;10;10;4;4;1;car\n1;120;67,5;80;45;0,5;Bus\n2;;;;;;\n",
      "frame,x1,y1,x2,y2,conf,label,image_width,image_height\n2,40,30,80,60,0.5,bus,160,120\n",
      "frame,id,bb_left,bb_top,bb_width,bb_height,conf,class\n2,-1,81,46,80,45,0.5,bus\n");
  CAPTURE(text);
  const Reading reading = read(folder.write("boxes", text));
  CHECK(reading.warnings.empty());
  REQUIRE(reading.frames[1].size() == 1);
  check_box(reading.frames[1][0].box, {80, 45, 160, 90});
  CHECK(reading.frames[1][0].score == 0.5);
  CHECK(reading.frames[1][0].kind == "bus");
}

TEST_CASE("a folder of YOLO labels is read, with COCO's road users only") {
  const Folder folder;
  folder.write("classes.txt", "car\n");
  folder.write("gate_2.txt", "2 0.375 0.375 0.25 0.25 0.5 17\n9 0.1 0.1 0.02 0.05 0.9 18\n");
  const Reading reading = read(folder.path());
  REQUIRE(reading.frames[1].size() == 1);
  check_box(reading.frames[1][0].box, {80, 45, 160, 90});
  CHECK(reading.frames[1][0].kind == "car");
  folder.write("yard_2.txt", "");
  CHECK_THROWS_WITH(read(folder.path()), Contains("two videos"));
}

TEST_CASE("classes that are numbers are counted as their columns say") {
  const Folder folder;
  const std::string text =
      GENERATE("frame,x1,y1,x2,y2,cls\n1,1,2,30,40,2.0\n",
               R"([{"image_id":1,"category_id":3,"bbox":[50,60,30,20]}])",
               "frame,bb_left,bb_top,bb_width,bb_height,class,visibility\n1,1,2,30,40,3,1\n");
  const Reading reading = read(folder.write("boxes", text));
  CHECK(reading.frames[0].at(0).kind == "car");
  CHECK(reading.warnings.empty());
}

TEST_CASE("a rider is joined to the cycle, and a traffic light is nobody") {
  const Folder folder;
  const Reading reading =
      read(folder.write("boxes.csv",
                        "frame,x1,y1,x2,y2,name\n1,50,40,70,80,person\n1,45,60,75,90,bicycle\n"
                        "1,200,10,210,30,traffic light\n1,220,50,260,90,tractor\n"));
  REQUIRE(reading.frames[0].size() == 2);
  check_box(reading.frames[0][0].box, {45, 40, 75, 90});
  CHECK(reading.frames[0][0].kind == "bicycle");
  CHECK(reading.frames[0][1].kind.empty());
}

TEST_CASE("what a file of boxes leaves open is settled by the picture, with a warning") {
  const Folder folder;
  const auto [text, warning, box] = GENERATE(table<std::string, std::string, Box>(
      {{repeated("frame,x,y,w,h", "300,90,40,20"), "only as a centre", {280, 80, 320, 100}},
       {repeated("frame,x,y,w,h", "100,90,40,20"), "top left corner;", {100, 90, 140, 110}},
       {repeated("", "1,201,101,241,121,1"), "only as two corners", {200, 100, 240, 120}},
       {repeated("Bild,Nr,links,oben,breit,hoch", "1,11,21,30,20"), "not known", {10, 20, 40, 40}},
       {repeated("frame,x1,y1,x2,y2", "1800,600,1920,660"), "1920x1080", {300, 100, 320, 110}},
       {repeated("frame,x1,y1,x2,y2", "500,100,550,120"), "3 of its 3", {500, 100, 550, 120}},
       {repeated("frame,x1,y1,x2,y2,cls", "10,20,40,40,1"), "COCO", {10, 20, 40, 40}}}));
  CAPTURE(text);
  const Reading reading = read(folder.write("boxes.csv", text));
  CHECK_THAT(reading.warnings, Contains("boxes.csv") && Contains(warning));
  check_box(reading.frames[0].at(0).box, box);
}

TEST_CASE("boxes that are not where things move get a warning") {
  const Folder folder;
  const auto moving = std::make_shared<traffic::Foreground>();
  moving->blobs.push_back({{100, 100, 140, 120}, true});
  const auto warnings_at = [&](const std::string& box) {
    return read(folder.write("b.csv", repeated("frame,x1,y1,x2,y2", box, 30)), 2, moving).warnings;
  };
  CHECK(warnings_at("102,98,138,121").empty());
  CHECK_THAT(warnings_at("51,49,69,60"), Contains("seldom where things move"));
}

TEST_CASE("boxes that cannot be placed are refused with the cause") {
  const Folder folder;
  const auto [text, message] = GENERATE(table<std::string, std::string>(
      {{"x_min,y_min,x_max,y_max,confidence\n1,2,3,4,1\n", "the frame of each box"},
       {"frame_id,track_id,a,b,c,d\n1,1,2,3,4,5\n", "it needs boxes"},
       {"frame,x1,y1,x2,y2\n1,50,50,20,20\n", "line 2: a box's second corner"},
       {"frame_time,label,box\n1700000000.5,car,1 2 3 4\n", "a clock's"},
       {"frame,camera,box\n1,a,1 2 3 4\n1,b,1 2 3 4\n", "line 3: another video"},
       {R"([{"frame":1,"box":[1,2,3]}])", "box 1: a box is four numbers"},
       {R"([{"frame":1,"box":[1,2,3,4]},{"fr)", "cut short after 1"},
       {"[\"" + std::string(2 << 20, 'a'), "longer than a megabyte"}}));
  CHECK_THROWS_WITH(read(folder.write("bad", text)), Contains(folder / "bad") && Contains(message));
}
