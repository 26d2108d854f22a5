// Recordings in many files, and their clocks, through the commands.

#include <algorithm>
#include <filesystem>

#include <catch2/catch.hpp>
#include <fmt/core.h>

#include "kdt_support/table_reader.h"
#include "support/clips.h"
#include "tools/near_misses.h"

namespace {

using namespace kdt::test;
using Catch::Contains;
using Cells = std::vector<std::string>;
namespace fs = std::filesystem;

/// Gives all that it printed.
std::string must(const Folder& folder, const std::string& line) {
  const Outcome outcome = run_kdt(folder, words(line));
  INFO(line << '\n' << outcome.err);
  REQUIRE(outcome.status == 0);
  return outcome.out + outcome.err;
}

Cells column(const std::string& path, const std::string& name) {
  kdt::TableReader table(path, {{name}});
  Cells cells;
  while (table.next()) cells.emplace_back(table.text(table.column(name)));
  return cells;
}

/// The sample junction whole, and in day/ cut at 8.4 s, which is during its near miss.
void make_split_sample(const Folder& folder) {
  must(folder, "sample -o s.y4m --size 320x180 --fps 10 --duration 12");
  fs::create_directory(folder / "day");
  ffmpeg(
      folder,
      words(
          "-i s.y4m -c:v ffv1 -g 1 -f segment -segment_times 8.4 -reset_timestamps 1 day/%d.mkv"));
}

/// Two cars whose paths cross, with a PET of 1.17 s, from 4 s before the clock's time changes.
std::string crossing(const std::string& before, const std::string& after, bool by_user) {
  Cells rows;
  for (int user = 1; user <= 2; ++user) {
    for (int step = 0; step <= 70; ++step) {
      const std::string time = step < 40 ? fmt::format("{}:{:04.1f}", before, 56 + step / 10.0)
                                         : fmt::format("{}:{:04.1f}", after, step / 10.0 - 4);
      rows.push_back(user == 1 ? fmt::format("{},1,{},0\n", time, step - 30)
                               : fmt::format("{},2,0,{}\n", time, step - 48));
    }
  }
  std::string table = "time,id,x,y\n";
  for (std::size_t i = 0; i < rows.size(); ++i) table += rows[by_user ? i : i / 2 + i % 2 * 71];
  return table;
}

}  // namespace

TEST_CASE("a recording that is cut in two has the tracks and clips of the whole") {
  const Folder folder;
  make_split_sample(folder);
  must(folder,
       "overlay s.y4m --scene s-scene.json --tracks whole.csv --mot boxes.txt --conflicts "
       "events.csv");
  must(folder, "overlay day --scene s-scene.json --tracks joined.csv --report joined.html");
  CHECK((folder.read("joined.csv") == folder.read("whole.csv")));
  const Cells times = column(folder / "events.csv", "time");
  REQUIRE_FALSE(times.empty());
  CHECK(column(folder / "joined_files/events.csv", "time") == times);
  CHECK(
      read_video(folder / fmt::format("joined_files/event-{:04}.mp4", times.size())).duration_s() >
      4);

  must(folder, "overlay s.y4m --detections boxes.txt --mot a.txt");
  must(folder, "overlay day/1.mkv day/0.mkv --detections boxes.txt --mot b.txt");
  CHECK((folder.read("a.txt") == folder.read("b.txt")));
  CHECK(run_kdt(folder, words("overlay day -o day/1.mkv --force")).status != 0);
}

TEST_CASE("archives in segments are one recording") {
  const Folder folder;
  must(folder, "sample -o s.y4m --size 320x180 --fps 10 --duration 12");
  fs::create_directory(folder / "day");
  must(folder,
       "overlay s.y4m --scene s-scene.json --archive day/s.kdt --segment 4 --preset fast "
       "--start-time 2024-05-01T08:00+02:00");
  must(folder, "overlay s.y4m --scene s-scene.json --archive whole.kdt --preset fast");
  const std::string whole = must(folder, "conflicts whole.kdt -o whole.csv");
  CHECK(must(folder, "conflicts day -o joined.csv") == whole);
  CHECK(column(folder / "joined.csv", "time") == column(folder / "whole.csv", "time"));
  CHECK_THAT(must(folder, "overlay day -o drawn.mp4"), Contains("From the stored tracks"));
  CHECK(read_video(folder / "drawn.mp4").frames.size() == 120);
  CHECK_THAT(must(folder, "info day --json"),
             Contains("\"frames\": 120") && Contains("\"files\": 3"));
  must(folder, "decode day --start 7 --duration 2 -o part.mkv");
  CHECK_THAT(must(folder, "info part.mkv --json"),
             Contains("\"frames\": 20") && Contains("2024-05-01T08:00:07+02:00"));
}

TEST_CASE("an archive's start time survives a copy and is not claimed by a cut") {
  const Folder folder;
  make_clip(folder, "a.mp4", h264 + "-metadata creation_time=2024-05-01T06:00:00Z", 50,
            "size=64x48:rate=25");
  const auto [option, time] = GENERATE(table<std::string, std::string>(
      {{"", "2024-05-01T06:00:00Z"},
       {" --start-time 2024-06-01T08:30+02:00", "2024-06-01T08:30:00+02:00"}}));
  must(folder, "encode a.mp4 -o a.kdt --preset fast --gop 25" + option);
  ffmpeg(folder, words("-i a.kdt -map 0 -map_metadata -1 -c copy -f matroska copy.kdt"));
  CHECK_THAT(must(folder, "info copy.kdt"), Contains(time));
  ffmpeg(folder, words("-ss 1 -i a.kdt -map_metadata 0 -c copy -f matroska cut.kdt"));
  CHECK_THAT(must(folder, "info cut.kdt"), !Contains("start time"));
}

TEST_CASE("report pairs frames by time where a copy has lost some") {
  const Folder folder;
  make_clip(folder, "a.mp4", h264);
  const std::string filter =
      GENERATE(R"(select=not(between(n\,10\,12)))", R"(select=not(mod(n\,2)))");
  ffmpeg(folder, words("-i a.mp4 -vf " + filter + " -fps_mode passthrough -c:v ffv1 b.mkv"));
  for (const std::string pair : {"a.mp4 b.mkv", "b.mkv a.mp4"})
    CHECK_THAT(must(folder, "report --json " + pair),
               Contains("\"all\": null") && Contains("out of step"));
}

TEST_CASE("track files on one clock are studied together") {
  const Folder folder;
  const std::string header = "time,id,x,y\n";
  std::string cars = header;
  std::string others = header;
  std::string early = header;
  std::string late = header;
  for (int step = 0; step <= 70; ++step) {
    const std::string car = fmt::format("{},1,{},0\n", step / 10.0, step - 30);
    cars += car;
    others += fmt::format("{},1,0,{}\n", step / 10.0, step - 48);
    (step < 40 ? early : late) += car + fmt::format("{},2,0,{}\n", step / 10.0, step - 48);
  }
  folder.write("vehicle_tracks_0.csv", cars);
  folder.write("pedestrian_tracks_0.csv", others);
  CHECK_THAT(must(folder, "conflicts vehicle_tracks_0.csv"),
             Contains("pedestrian_tracks_0.csv has the rest"));
  CHECK_THAT(must(folder, "conflicts vehicle_tracks_0.csv pedestrian_tracks_0.csv -o a.csv"),
             Contains("road users:  2") && Contains("both have the id 1"));
  folder.write("early.csv", early);
  folder.write("late.csv", late);
  CHECK_THAT(must(folder, "conflicts late.csv early.csv -o b.csv"),
             Contains("road users:  2") && !Contains("warning"));
  REQUIRE(column(folder / "a.csv", "pet").size() == 1);
  CHECK(column(folder / "b.csv", "pet") == column(folder / "a.csv", "pet"));
  folder.write("pixels.csv", "time,id,x,y,length,unit\n0,9,0,0,40,px\n");
  CHECK_THAT(run_kdt(folder, words("conflicts early.csv pixels.csv")).err,
             Contains("only one is in pixels"));
}

TEST_CASE("tracks keep their events and their clock when the clock steps") {
  const auto [before, after, said] = GENERATE(table<std::string, std::string, std::string>({
      {"2024-05-01T08:19", "2024-05-01T08:20", "conflicts:"},
      {"23:59", "00:00", "pass midnight"},
      {"2024-10-27T02:59", "2024-10-27T02:00", "summer time"},
      {"2024-03-31T01:59", "2024-03-31T03:00", "summer time"},
  }));
  const Folder folder;
  folder.write("tracks.csv", crossing(before, after, GENERATE(false, true)));
  CHECK_THAT(must(folder, "conflicts tracks.csv --report s.html"), Contains(said));
  const Cells pets = column(folder / "s_files/events.csv", "pet");
  REQUIRE(pets.size() == 1);
  CHECK(std::stod(pets[0]) == Approx(1.17).margin(0.02));
  if (before.ends_with("08:19"))
    CHECK(column(folder / "s_files/events.csv", "clock") == Cells{"2024-05-01 08:20:00"});
}

TEST_CASE("a batch joins adjoining videos and remembers those that are away") {
  const Folder folder;
  make_split_sample(folder);
  make_clip(folder, "later.mkv", h264, 5, "size=320x180:rate=10");
  folder.write(
      "list.csv",
      "input,scene,start_time\nday/1.mkv,s-scene.json,2024-05-01 08:00:08.4\n"
      "day/0.mkv,s-scene.json,2024-05-01 08:00\nlater.mkv,s-scene.json,2024-05-01 09:00\n");
  CHECK_THAT(must(folder, "batch list.csv -o r"), Contains("[1/2] day_0.mkv and 1 more: done"));
  must(folder, "overlay s.y4m --scene s-scene.json --tracks whole.csv");
  CHECK((folder.read("r/recordings/day_0.mkv/tracks.csv") == folder.read("whole.csv")));
  const std::string events = folder.read("r/study_files/events.csv");
  fs::remove(folder / "day/0.mkv");
  fs::remove(folder / "later.mkv");
  CHECK_THAT(must(folder, "batch list.csv -o r"), !Contains(": done\n"));
  CHECK(run_kdt(folder, words("batch list.csv -o r --force")).status == 1);
  CHECK(folder.read("r/study_files/events.csv") == events);
}

TEST_CASE("a batch starts again when a file that an option names has changed") {
  const Folder folder;
  make_clip(folder, "a.mp4", h264, 5);
  folder.write("list.csv", "input\na.mp4\n");
  folder.write("boxes.txt", "1,-1,10,10,30,20,0.9\n");
  const std::string line = "batch list.csv -- --detections boxes.txt";
  must(folder, line);
  CHECK_THAT(must(folder, line), Contains("skipped"));
  folder.write("boxes.txt", "1,-1,10,10,30,20,0.9\n2,-1,12,10,30,20,0.9\n");
  CHECK_THAT(must(folder, line), !Contains("skipped"));
}

TEST_CASE("boxes from which nobody is tracked get a warning") {
  const Folder folder;
  make_clip(folder, "a.mp4", h264, 5);
  folder.write("boxes.txt", "1,-1,10,10,30,20,0.01\n");
  CHECK_THAT(run_kdt(folder, words("overlay a.mp4 --detections boxes.txt")).err,
             Contains("boxes.txt: no road user was tracked"));
}

TEST_CASE("a merge needs no options and never empties a study") {
  const Folder folder;
  folder.write("a.csv", near_misses(2));
  folder.write("list.csv", "input\na.csv\n");
  must(folder, "batch list.csv -o r -- --ttc 1.2");
  must(folder, "batch list.csv -o r --merge");
  CHECK(run_kdt(folder, words("batch list.csv -o r --merge -- --ttc 1")).status == 1);
  CHECK(column(folder / "r/study_files/events.csv", "time").size() == 2);
}

TEST_CASE("a manifest's dates may be in any form that cannot be misread") {
  const auto [first, second] = GENERATE(table<std::string, std::string>({
      {"01/05/2024 20:00", "31/05/2024 08:00"},
      {"5/1/24 8:00 PM", "5/31/24 8:00 AM"},
      {"1-May-24 20:00:00", "\"May 31, 2024 08:00\""},
  }));
  const Folder folder;
  folder.write("a.csv", near_misses(1));
  folder.write("b.csv", near_misses(1));
  folder.write("list.csv", fmt::format("input,start_time\na.csv,{}\nb.csv,{}\n", first, second));
  must(folder, "batch list.csv -o r");
  CHECK_THAT(folder.read("r/study_files/events.csv"),
             Contains("2024-05-01 20:00:0") && Contains("2024-05-31 08:00:0"));
}

TEST_CASE("the hour that comes twice when summer time ends is counted as two") {
  const Folder folder;
  folder.write("a.csv", near_misses(1));
  folder.write("b.csv", near_misses(2));
  folder.write("list.csv",
               "input,start_time\na.csv,2024-10-27T02:20+02:00\nb.csv,2024-10-27T02:20+01:00\n");
  must(folder, "batch list.csv -o r");
  CHECK_THAT(folder.read("r/study_files/counts.csv"),
             Contains("02:15 UTC+02:00,2,1,") && Contains("02:15 UTC+01:00,4,2,"));
}

TEST_CASE("the tasks of a Slurm array with a step take every shard") {
  const auto [first, step] = GENERATE(table<int, int>({{0, 1}, {1, 1}, {1, 2}, {10, 3}}));
  const Folder folder;
  Cells shards;
  for (int task = 0; task < 3; ++task) {
    Arguments line = words(fmt::format(
        "env KDT=echo SLURM_ARRAY_TASK_COUNT=3 SLURM_ARRAY_TASK_MIN={} SLURM_ARRAY_TASK_MAX={} "
        "SLURM_ARRAY_TASK_ID={} bash",
        first, first + 2 * step, first + task * step));
    line.emplace_back(KDT_SLURM_SCRIPT);
    shards.push_back(words(run(folder, line).out).back());
  }
  std::ranges::sort(shards);
  CHECK(shards == Cells{"0/3", "1/3", "2/3"});
}
