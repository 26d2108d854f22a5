#include <filesystem>

#include "support/clips.h"
#include "tools/near_misses.h"
#include "tools/study_files.h"

namespace {

using namespace kdt::test;
using Catch::Contains;
using Json = nlohmann::json;

Json events_in(const Folder& folder, const std::string& name) {
  return study_in(folder, name)["recordings"][0]["events"];
}

std::string id_of(const Json& event) { return event["event_id"]; }

/// A study with clips of three events, and a picture of the three cars that cross its line.
void film(const Folder& folder, const std::string& options) {
  folder.write("tracks.csv", near_misses(3, 4));
  folder.write("scene.json", scene_with_line);
  if (!folder.has("video.mp4")) make_clip(folder, "video.mp4", h264, 300);
  must(folder, "conflicts tracks.csv --scene scene.json --video video.mp4 --force " + options);
}

}  // namespace

TEST_CASE("a study lists crossings and movements and speeds as tables and in a workbook") {
  const Folder folder;
  folder.write("tracks.csv", near_misses(2, 100));
  folder.write("scene.json", scene_with_line);
  must(folder,
       "conflicts tracks.csv --scene scene.json --report s.html --start-time 08:14 --client A&B");
  CHECK(folder.read("s_files/crossings.csv") ==
        "time,clock,id,class,line,direction,speed_kmh\n"
        "1,08:14:01,carb0,car,'=<b>west,rightwards,36\n101.25,08:15:41,carb1,car,'=<b>west,"
        "rightwards,36\n");
  CHECK(folder.read("s_files/movements.csv") ==
        "quarter_hour,from,to,class,road_users\n08:00,'=<b>west,,car,1\n08:15,'=<b>west,,car,1\n");
  CHECK_THAT(
      folder.read("s_files/speeds.csv"),
      Catch::StartsWith("line,direction,class,road_users,mean_kmh,p50_kmh,p85_kmh,error_kmh\n"
                        "'=<b>west,all,all,2,36,36,36,\n"));
  CHECK_THAT(folder.read("s_files/events.csv"),
             Contains(",recording,event_id,confidence,impact,movement1,movement2,verdict,note,in_"
                      "sight_s,hidden_by,hidden_by_class\n"));

  REQUIRE(run(folder, words("cmake -E tar xf s_files/study.xlsx")).status == 0);
  CHECK_THAT(folder.read("xl/workbook.xml"), Contains(R"(name="movements" sheetId="5")"));
  CHECK_THAT(folder.read("xl/worksheets/sheet1.xml"), Contains("<t>A&amp;B</t>"));
  CHECK_THAT(folder.read("xl/worksheets/sheet5.xml"), Contains("<t>=&lt;b&gt;west</t>") &&
                                                          Contains(R"(<c r="E3"><v>1</v>)") &&
                                                          !Contains("<f>"));
}

TEST_CASE("verdicts apply after a merge and after a rerun with other thresholds") {
  const Folder folder;
  folder.write("tracks.csv", near_misses(5));
  must(folder,
       "conflicts tracks.csv --report monday.html --start-time 2024-05-06T08:00 --title Week");
  must(folder,
       "conflicts tracks.csv --report tuesday.html --start-time 2024-05-07T08:00 --title Week");
  const Json events = events_in(folder, "monday");
  folder.write("review.csv", fmt::format("Event ID;Verdict;Note\r\n{};Rejected;\"=a; "
                                         "\"\"b\"\"\"\r\n{};confirmed;\r\n{};rejected;\r\n",
                                         id_of(events[0]), id_of(events[1]), id_of(events[4])));
  must(folder, "study monday.html tuesday.html --review review.csv -o week.html");
  const Json summary = study_in(folder, "week")["summary"];
  CHECK(summary["conflicts"] == 8);
  CHECK(summary["ttc"]["counts"] == Json{0, 0, 5, 3, 0, 0});
  for (const char* by : {"by_type", "by_class", "by_site"}) CHECK(summary[by][0]["conflicts"] == 8);
  CHECK(summary["by_quarter_hour"][0]["conflicts"] == 3);
  CHECK_THAT(folder.read("week_files/events.csv"), Contains(",rejected,\"'=a; \"\"b\"\"\","));
  must(folder, "study week.html -o again.html");
  CHECK(study_in(folder, "again")["summary"] == summary);
  CHECK_THAT(folder.read("again.html"), Contains("<h1>Week</h1>"));

  must(folder,
       "conflicts ./tracks.csv --report strict.html --ttc 0.75 --persistence 0 --site Square");
  const Outcome outcome =
      run_kdt(folder, words("study strict.html --review review.csv -o final.html"));
  CHECK_THAT(outcome.out, Contains("conflicts: 2, confirmed: 1, rejected: 1"));
  CHECK_THAT(outcome.err, Contains("review.csv: 1 of its 3 rows match nothing"));
  CHECK(events_in(folder, "final")[0]["verdict"] == "rejected");
}

TEST_CASE("a corrected class reaches every table") {
  const Folder folder;
  folder.write("tracks.csv", near_misses(2));
  folder.write("scene.json", scene_with_line);
  must(folder, "conflicts tracks.csv --scene scene.json --report s.html");
  const std::string id = study_in(folder, "s")["recordings"][0]["journeys"][1]["id"];
  folder.write("review.csv", "event_id,verdict,note,class\n" + id + ",,,bus\n");
  must(folder, "study s.html --review review.csv -o t.html");
  CHECK_THAT(folder.read("t_files/counts.csv"),
             Contains("class,bus,1,1,") && Contains("class,car,3,2,"));
  CHECK(events_in(folder, "t")[1]["class2"] == "bus");
  for (const std::string table : {"crossings", "movements", "speeds"})
    CHECK_THAT(folder.read("t_files/" + table + ".csv"), Contains(",bus,"));
}

TEST_CASE("a wrong review is refused with its line") {
  const auto [text, message] = GENERATE(table<std::string, std::string>({
      {"event_id,verdict,note\nev1,maybe,\n", "line 2: the verdict is \"maybe\""},
      {"event_id,verdict,note\n,rejected,\n", "line 2: it has no event_id"},
      {"event_id,verdict,note\nev1,rejected,\nev1,confirmed,\n", "line 3: an earlier row"},
      {"event_id,verdict,class\nev1,,bus\n", "line 2: a class belongs to a road user"},
      {"event_id,note\nev1,wrong\n", "verdict"},
  }));
  const Folder folder;
  folder.write("tracks.csv", near_misses(1));
  must(folder, "conflicts tracks.csv --report s.html");
  folder.write("review.csv", text);
  CHECK_THAT(run_kdt(folder, words("study s.html --review review.csv -o t.html")).err,
             Contains("review.csv") && Contains(message));
  CHECK_FALSE(folder.has("t.html"));
}

TEST_CASE("a recording counts once however it was spelt and another of its name counts too") {
  const Folder folder;
  std::filesystem::create_directory(folder / "other");
  folder.write("a.csv", near_misses(2));
  folder.write("other/a.csv", near_misses(2, 10, "van"));
  folder.write("list.csv", "input,name,site\na.csv,north,X\n");
  must(folder, "conflicts a.csv --report plain.html --site X");
  must(folder, "conflicts ./a.csv --report dotted.html --site X");
  must(folder, "conflicts other/a.csv --report other.html --site X");
  must(folder, "batch list.csv -o out");
  CHECK_THAT(
      run_kdt(folder, words("study plain.html dotted.html out/study.html other.html -o all.html"))
          .out,
      Contains("recordings: 2,"));
}

TEST_CASE("a merged study keeps its own clips and never takes away those of its inputs") {
  const Folder folder;
  film(folder, "--report day.html");
  const std::string clip = folder.read("day_files/event-0003.mp4");
  const std::string picture = folder.read("day_files/user-00003.jpg");
  CHECK(picture.starts_with("\xff\xd8"));
  for (const std::string line :
       {"study day.html -o day.htm", "conflicts tracks.csv --before day.html --report day.htm"})
    CHECK_THAT(run_kdt(folder, words(line + " --force")).err, Contains("day_files: it holds"));
  std::filesystem::rename(folder / "day.html", folder / "old.html");
  CHECK_THAT(run_kdt(folder, words("study old.html -o day.html --force")).err,
             Contains("day_files: it holds"));

  must(folder, "study old.html -o week.html");
  film(folder, "--report day.html --ttc 0.55 --persistence 0");
  CHECK_FALSE(folder.has("day_files/event-0003.mp4"));
  CHECK((folder.read(events_in(folder, "week")[2]["clip"]) == clip));
  CHECK((folder.read("week_files/user-00003.jpg") == picture));

  std::filesystem::remove(folder / "week_files/event-0001.mp4");
  CHECK_THAT(run_kdt(folder, words("study week.html -o month.html")).err,
             Contains("1 of its clips and pictures were not found"));
}

TEST_CASE("a clip has its pair outlined in blue and orange") {
  const Folder folder;
  ffmpeg(folder,
         words("-f lavfi -i color=gray:size=160x120:rate=25 -t 12 -pix_fmt yuv420p video.mp4"));
  film(folder, "--report s.html");
  const Video clip = read_video(folder / "s_files/event-0002.mp4");
  const auto blueness = [&](std::size_t frame) {
    return std::ranges::minmax(clip.frames.at(frame).picture->planes[1].samples());
  };
  // The pair is there from 1 s to 3 s.
  CHECK(blueness(50).max > 150);
  CHECK(blueness(50).min < 106);
  CHECK(blueness(0).max - blueness(0).min < 8);
}
