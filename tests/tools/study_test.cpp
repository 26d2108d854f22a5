#include <algorithm>
#include <filesystem>

#include <catch2/catch.hpp>

#include "support/browser.h"
#include "support/clips.h"
#include "tools/near_misses.h"
#include "tools/study_files.h"

namespace {

using namespace kdt::test;
using Catch::Contains;
using Json = nlohmann::json;

Json column(Browser& page, const std::string& name) {
  return page.evaluate("[...document.querySelectorAll('#events td." + name +
                       "')].map((c) => c.textContent)");
}

}  // namespace

TEST_CASE("a study counts by type and line and quarter of an hour") {
  const Folder folder;
  folder.write("tracks.csv", near_misses(10, 100));
  folder.write("scene.json", scene_with_line);
  must(folder,
       "conflicts tracks.csv --scene scene.json --report s.html --start-time 2024-05-01T08:10");
  const Json study = study_in(folder, "s");
  const Json& summary = study["summary"];
  CHECK(summary["road_users"] == 20);
  CHECK(summary["per_1000"] == 500);
  CHECK(summary["ttc"]["counts"] == Json{0, 0, 6, 4, 0, 0});
  CHECK(study["recordings"][0]["events"][1]["clock"] == "2024-05-01 08:11:42");
  CHECK_THAT(folder.read("s_files/counts.csv"),
             Contains("type,rear-end,20,10,500,,\n") &&
                 Contains("line,'=<b>west,10,10,1000,10,0\n") &&
                 Contains("quarter_hour,2024-05-01 08:00,6,3,500,,\nquarter_hour,2024-05-01 "
                          "08:15,14,7,500,,\n"));
}

TEST_CASE("a study replaces only its own files and only when told to") {
  const Folder folder;
  folder.write("tracks.csv", near_misses(1));
  must(folder, "conflicts tracks.csv --report s.html");
  std::filesystem::remove(folder / "s.html");
  CHECK_THAT(run_kdt(folder, words("conflicts tracks.csv --report s.html")).err,
             Contains("--force"));
  must(folder, "conflicts tracks.csv --report s.html --force");
  CHECK_THAT(run_kdt(folder, words("study s_files/study.json -o s.html --force")).err,
             Contains("holds the input"));
  std::filesystem::create_directory(folder / "mine_files");
  CHECK_THAT(run_kdt(folder, words("study s.html -o mine.html --force")).err,
             Contains("kdt did not make it"));
  CHECK_THAT(run_kdt(folder, words("study tracks.csv -o t.html")).err,
             Contains("tracks.csv: this is not a study"));
  folder.write("deep.json", std::string(100'000, '['));
  CHECK_THAT(run_kdt(folder, words("study deep.json -o t.html")).err, Contains("nested deeper"));
}

TEST_CASE("the study page sorts and plays clips and keeps text as text", "[browser]") {
  if (skipped_without_browser()) return;
  const Folder folder;
  const std::string hostile = "</script><img/src=x/onerror=alert(1)>{{x}}";
  folder.write("<script>.csv", near_misses(3, 4, "=1+1" + hostile, hostile));
  folder.write("scene.json", scene_with_line);
  make_clip(folder, "video.mp4", h264, 300);
  std::filesystem::create_directory(folder / "sub");
  must(folder,
       "conflicts <script>.csv --scene scene.json --video video.mp4 --report #1?50%<b>.html");
  CHECK_THAT(folder.read("#1?50%<b>_files/events.csv"), Contains("\n'=1+1<"));
  must(folder, "study #1?50%<b>.html -o sub/merged.html");

  Browser page(folder / GENERATE("#1?50%<b>.html", "sub/merged.html"));
  CHECK(page.text("h1") == "Safety study of <script>.csv");
  CHECK(page.text("#by_line td") == "=<b>west");
  CHECK_THAT(page.text("#events td.user1"), Contains(hostile + " =1+1" + hostile));
  CHECK(column(page, "ttc") == Json{"0.50", "0.60", "0.70"});
  page.click("#sort-ttc");
  CHECK(column(page, "ttc") == Json{"0.70", "0.60", "0.50"});
  page.click("#sort-time");
  CHECK(column(page, "time") == Json{"0:02.0", "0:06.0", "0:10.0"});
  page.click("#events tr:nth-child(2) .play");
  CHECK(eventually(
      [&] { return page.evaluate("document.querySelector('video').currentTime") > 0.2; }));
  CHECK(page.evaluate("document.querySelector('video').duration").get<double>() ==
        Approx(5).margin(0.1));
  CHECK(page.problems().empty());
}

TEST_CASE("a day of 5000 events is shown a page at a time beside an earlier study", "[browser]") {
  if (skipped_without_browser()) return;
  const Folder folder;
  folder.write("day.csv", near_misses(5000, 17));
  folder.write("old.csv", near_misses(50));
  must(folder, "conflicts old.csv --report old.html --ttc 0.65 --persistence 0");
  must(folder, "conflicts day.csv --report day.html --start-time 00:00 --before old.html");
  // 20 conflicts in 100 road users became 5000 in 10000.
  const Json change = study_in(folder, "day")["change"];
  CHECK(change["ratio"] == 2.5);
  CHECK(change["ratio_low"].get<double>() == Approx(1.617).margin(0.001));

  Browser page(folder / "day.html");
  CHECK_THAT(page.text("#change"), Contains("+150%"));
  CHECK_THAT(page.text("#change + .warning"), Contains("different thresholds"));
  CHECK_THAT(page.text("#differing"), Contains("differ in --persistence."));
  CHECK(page.evaluate("document.querySelectorAll('.map').length") == 2);
  page.click("#next");
  CHECK_THAT(page.text("#shown"), Contains("26 to 50 of 5000"));
  page.click("#events .play");
  const auto outline = [&] {
    return page.evaluate("document.querySelector('#stage g').innerHTML");
  };
  const Json first = outline();
  CHECK(eventually([&] { return outline() != first; }));
  CHECK(page.problems().empty());
}

// The intervals are SciPy's: binomtest(after, before + after).proportion_ci(), as odds.
TEST_CASE("a change from or to no conflicts has an interval too") {
  const Folder folder;
  folder.write("tracks.csv", near_misses(8));
  must(folder, "conflicts tracks.csv --report some.html");
  must(folder, "conflicts tracks.csv --report none.html --ttc 0");
  must(folder, "study none.html --before some.html -o better.html");
  CHECK(study_in(folder, "better")["change"]["ratio_high"].get<double>() == Approx(0.585833));
  CHECK_THAT(folder.read("better.html"), Contains("by -100% (95% interval: -100% to -41%)"));
  must(folder, "study some.html --before none.html -o worse.html");
  CHECK(study_in(folder, "worse")["change"]["ratio_low"].get<double>() == Approx(1 / 0.585833));
  CHECK_THAT(folder.read("worse.html"), Contains("now there are. That is more than chance"));
}

TEST_CASE("a study without conflicts is still a page", "[browser]") {
  if (skipped_without_browser()) return;
  const Folder folder;
  make_clip(folder, "video.mp4", h264 + "-metadata creation_time=2024-05-01T08:30:00Z", 5);
  must(folder, "overlay video.mp4 --report s.html");
  Browser page(folder / "s.html");
  CHECK(page.text("#shown") == "There are no events.");
  CHECK_THAT(page.text("body"),
             Contains("from 2024-05-01 08:30:00 UTC") && Contains("not calibrated"));
  CHECK(page.problems().empty());
}

TEST_CASE("a batch carries on past a failure and skips what is finished") {
  const Folder folder;
  folder.write("a.csv", near_misses(2));
  folder.write("b.mp4", "not a video");
  folder.write("c.csv", near_misses(3));
  folder.write("list.csv",
               "Input;Start time;Site\r\na.csv;08:00;north\r\nb.mp4;;\r\nc.csv;09:00;north\r\n");
  const Outcome first = run_kdt(folder, words("batch list.csv"));
  CHECK(first.status == 1);
  CHECK_THAT(folder.read("list-results/failures.csv"),
             Contains("b.mp4,") && Contains("not a video file"));
  CHECK_THAT(folder.read("list-results/study.html"), Contains("Not included: b.mp4"));
  CHECK(study_in(folder, "list-results/study")["summary"]["conflicts"] == 5);

  make_clip(folder, "b.mp4", h264, 5);
  folder.write("c.csv", near_misses(4));
  const Outcome second = run_kdt(folder, words("batch list.csv"));
  CHECK(second.status == 0);
  CHECK_THAT(second.out, Contains("a.csv: done before") && Contains("b.mp4: done\n") &&
                             Contains("c.csv: done\n"));
  CHECK(study_in(folder, "list-results/study")["summary"]["conflicts"] == 6);

  must(folder, "batch list.csv -- --ttc 0.1");
  CHECK(study_in(folder, "list-results/study")["summary"]["conflicts"] == 0);
}

TEST_CASE("a batch gives each option to the command that has it, and each recording its outputs") {
  const Folder folder;
  folder.write("a.csv", near_misses(2));
  make_clip(folder, "b.mp4", h264, 5);
  folder.write("list.csv", "input\na.csv\nb.mp4\n");
  folder.write("out.csv", "precious");
  must(folder, "batch list.csv -o r -- --edges out.csv --pairs=out.csv --longest-wait 5m");
  CHECK(folder.read("out.csv") == "precious");
  CHECK(folder.read("r/recordings/a.csv/out.csv").starts_with("time,id1,id2,ttc"));
  CHECK(folder.read("r/recordings/b.mp4/out.csv").starts_with("time,id1,id2,length"));
  CHECK_THAT(folder.read("r/study.html"), !Contains(folder.path()));
  for (const std::string wrong :
       {"--edges ../out.csv", "--mot log.txt", "--report s.html", "--tcc 1", "--ttc soon"}) {
    INFO(wrong);
    CHECK(run_kdt(folder, words("batch list.csv -o refused -- " + wrong)).status == 2);
  }
  CHECK_FALSE(folder.has("refused"));
}

TEST_CASE("a batch is shown beside an earlier one") {
  const Folder folder;
  folder.write("a.csv", near_misses(4));
  folder.write("b.csv", near_misses(1));
  folder.write("may.csv", "input\na.csv\n");
  folder.write("june.csv", "input\nb.csv\n");
  must(folder, "batch may.csv -o may");
  must(folder, "batch june.csv -o june --before may/study.html");
  const nlohmann::json study = study_in(folder, "june/study");
  CHECK(study["summary"]["conflicts"] == 1);
  CHECK(study["before"]["summary"]["conflicts"] == 4);
  // It cannot be compared with what it replaces, and a wrong name wastes no work.
  CHECK(run_kdt(folder, words("batch june.csv -o may --before may/study.html")).status == 1);
  CHECK(study_in(folder, "may/study")["summary"]["conflicts"] == 4);
  CHECK(run_kdt(folder, words("batch june.csv -o july --before lost.html")).status == 1);
  CHECK_FALSE(folder.has("july/recordings"));
}

TEST_CASE("a recording that is merged twice counts once") {
  const Folder folder;
  folder.write("tracks.csv", near_misses(3));
  must(folder, "conflicts tracks.csv --report monday.html --start-time 2024-05-06T08:00");
  must(folder, "conflicts tracks.csv --report tuesday.html --start-time 2024-05-07T08:00");
  must(folder, "study monday.html tuesday.html -o week.html");
  CHECK_THAT(run_kdt(folder, words("study week.html monday.html -o all.html")).err,
             Contains("monday.html: its recording") && Contains("counts once"));
  CHECK(study_in(folder, "all")["summary"]["conflicts"] == 6);
}

TEST_CASE("shards make the same study as one run") {
  const Folder folder;
  for (int i = 1; i <= 3; ++i) folder.write(fmt::format("{}.csv", i), near_misses(i));
  folder.write("list.csv", "input\n1.csv\n2.csv\n3.csv\n");
  must(folder, "batch list.csv -o single");
  must(folder, "batch list.csv -o shared --shard 1/2");
  CHECK_FALSE(folder.has("shared/study.html"));
  must(folder, std::string("batch list.csv -o shared --shard ") + GENERATE("0/2", "2/2"));
  CHECK((folder.read("shared/study.html") == folder.read("single/study.html")));
}

TEST_CASE("a wrong manifest is refused before any work") {
  const auto [rows, message] = GENERATE(table<std::string, std::string>({
      {"", "lists no recordings"},
      {"a.mp4,\nb.mp4,01/02/2024 08:00\n", "line 3: the start time"},
      {"a.mp4,\na.mp4,\n", "line 3: line 2 has the name a.mp4 too"},
      {",08:00\n", "line 2: it has no input"},
  }));
  const Folder folder;
  folder.write("list.csv", "input,start_time\n" + rows);
  CHECK_THAT(run_kdt(folder, words("batch list.csv")).err, Contains(message));
  CHECK(folder.list().size() == 1);
}
