#include <filesystem>
#include <set>

#include "support/browser.h"
#include "support/clips.h"
#include "tools/near_misses.h"
#include "tools/study_files.h"

namespace {

using namespace kdt::test;
using Catch::Contains;
using Json = nlohmann::json;

Json texts(Browser& page, const std::string& selector) {
  return page.evaluate("[...document.querySelectorAll('" + selector +
                       "')].map((c) => c.textContent)");
}

/// Every figure that a review can change.
Json figures(Browser& page) {
  return texts(page, "#totals, #change, #maps, #counts, #movements, #speeds td, .chart rect");
}

/// The page of a study whose data a test has changed.
void rewrite(const Folder& folder, const std::string& name,
             const std::function<void(Json&)>& change) {
  Json study = study_in(folder, name);
  change(study["recordings"][0]);
  folder.write("changed.json", study.dump());
  must(folder, "study changed.json --force -o " + name + ".html");
}

}  // namespace

TEST_CASE("a review by keyboard survives a reload and gives the figures that kdt does",
          "[browser]") {
  if (skipped_without_browser()) return;
  const Folder folder;
  folder.write("tracks.csv", near_misses(5, 400));
  folder.write("old.csv", near_misses(9));
  folder.write("scene.json", scene_with_line);
  must(folder, "conflicts old.csv --scene scene.json --report old.html");
  must(folder, "conflicts tracks.csv --scene scene.json --report s.html --before old.html");
  Browser page(folder / "s.html");
  const std::string change = page.text("#change");
  CHECK_THAT(folder.read("s.html"), Contains(change));

  page.click("#start-review");
  for (const char* key : {"r", "c", "n", "r", ",", "c", "Enter", "r", "r", "ArrowLeft", "u"})
    page.press(key);
  CHECK(page.text("#player-place") == "Event 4 of 5; 3 reviewed.");
  CHECK(texts(page, ".conflicts") == Json{"9", "3"});
  CHECK(page.text("#change") != change);
  page.click("#close-player");
  page.choose("#journeys select", "bus");
  const Json reviewed = figures(page);

  page.reload();
  CHECK(figures(page) == reviewed);
  CHECK(texts(page, "#events td.verdict") ==
        Json{"rejected", "confirmed", "rejected: r,c", "", ""});
  CHECK_THAT(page.text("#totals"), Contains("Reviewed: 3 of 5 events"));
  folder.write("review.csv", page.download("#save-review", "review.csv"));
  CHECK(page.problems().empty());

  must(folder, "study s.html --before old.html --review review.csv -o final.html");
  Browser final(folder / "final.html");
  CHECK(figures(final) == reviewed);
  CHECK_THAT(folder.read("final.html"), Contains(final.text("#change")));
  CHECK(final.download("#save-review", "review.csv") == folder.read("review.csv"));
  CHECK_THAT(folder.read("final_files/speeds.csv"), Contains(",all,bus,1,36,36,36"));
  CHECK(texts(final, ".speeds tbody tr:nth-child(3) td") ==
        Json{"bus", "0 → 1", "– → 36.0", "– → 36.0", "– → 36.0"});
}

TEST_CASE("impacts and then the most severe come first and the filters pick pairs", "[browser]") {
  if (skipped_without_browser()) return;
  const Folder folder;
  folder.write("tracks.csv", near_misses(4));
  must(folder, "conflicts tracks.csv --report s.html");
  rewrite(folder, "s", [](Json& recording) {
    Json& events = recording["events"];
    recording["turns"] = {{"A > B", "right"}};
    events[0].update({{"class1", "bicycle"}, {"movement1", "A > B"}});
    events[1].update({{"class2", "bicycle"}, {"movement1", "A > B"}, {"confidence", 0.6}});
    events[2].update({{"ttc", nullptr}, {"pet", 0.2}});
    events[3]["impact"] = true;
    recording["cells"] = {{0, 0, 3, 2}, {1, 0, 3, 1}};
  });
  Browser page(folder / "s.html");
  CHECK(page.text(".tile") == "1impacts, among the conflicts");
  CHECK(texts(page, "#events td.ttc") == Json{"0.80", "–", "0.50", "0.60"});
  CHECK_THAT(page.text(".poor-area"), Contains("50% of the area"));
  CHECK(texts(page, ".map .poor").size() == 1);

  page.choose("#class1", "bicycle");
  CHECK(texts(page, "#events td.confidence") == Json{"1.00", "0.60"});
  page.choose("#movement2", "turn:right");
  CHECK(texts(page, "#events td.ttc") == Json{"0.60"});
  CHECK_THAT(page.text("#filter-text"), Contains("bicycle against right turns"));
  page.choose("#confidence", "0.7");
  CHECK(page.text("#shown") == "No event passes the filter.");
  CHECK(page.problems().empty());
}

TEST_CASE("the printed report has its heading and filter and no paths or options", "[browser]") {
  if (skipped_without_browser() || skipped_without("pdftotext")) return;
  const Folder folder;
  std::filesystem::create_directory(folder / "private");
  folder.write("private/tracks.csv", near_misses(60));
  folder.write("private/scene.json", scene_with_line);
  must(folder, "conflicts private/tracks.csv --report old.html --persistence 0");
  must(folder,
       "conflicts private/tracks.csv --scene private/scene.json --report s.html --before old.html "
       "--title <i>Square --client Leeds --author Kim --notes {{wet}}");
  Browser page(folder / "s.html");
  page.choose("#type", "rear-end");
  folder.write("s.pdf", page.print());
  const std::string text = run(folder, words("pdftotext -layout s.pdf -")).out;
  CHECK_THAT(text, Contains("<i>Square") && Contains("Leeds") && Contains("Kim") &&
                       Contains("{{wet}}") && Contains("are listed: rear-end.") &&
                       Contains("carb59") && Contains("four surveyed points") &&
                       Contains("Post-encroachment time:"));
  CHECK_THAT(text, !Contains("private") && !Contains("--"));
  // The events take several sheets, and each has their headings.
  CHECK(text.find("Worst") != text.rfind("Worst"));
  CHECK(page.problems().empty());
}

TEST_CASE("the page fits a narrow screen and says when a clip is missing", "[browser]") {
  if (skipped_without_browser()) return;
  const Folder folder;
  folder.write("tracks.csv", near_misses(2, 4));
  folder.write("scene.json", scene_with_line);
  make_clip(folder, "video.mp4", h264, 200);
  must(folder, "conflicts tracks.csv --report old.html");
  must(folder,
       "conflicts tracks.csv --scene scene.json --video video.mp4 --report s.html --before "
       "old.html");
  std::filesystem::remove_all(folder / "s_files");
  Browser page(folder / "s.html");
  page.resize(380, 700);
  CHECK(eventually([&] {
    return page.evaluate("document.querySelector('#ttc-chart svg').viewBox.baseVal.width") <= 380;
  }));
  CHECK(page.evaluate("document.documentElement.scrollWidth") <= 380);
  page.click("#events .play");
  CHECK(eventually(
      [&] { return page.text("#stage").find("event-0001.mp4 is missing") != std::string::npos; }));
  CHECK(eventually(
      [&] { return page.evaluate("document.querySelector('#lost-clips').hidden") == false; }));
}

TEST_CASE("a clip's outlines fit it when one site has pictures of two heights", "[browser]") {
  if (skipped_without_browser()) return;
  const Folder folder;
  folder.write("tracks.csv", near_misses(1, 4));
  for (const int height : {120, 160}) {
    Json scene = Json::parse(scene_with_line);
    scene["height"] = height;
    folder.write("scene.json", scene.dump());
    make_clip(folder, fmt::format("{}.mp4", height), h264, 200,
              fmt::format("size=160x{}:rate=25", height));
    must(folder, fmt::format("conflicts tracks.csv --scene scene.json --video {0}.mp4 --report "
                             "{0}.html --start-time 0{1}:00",
                             height, height / 20));
  }
  must(folder, "study 120.html 160.html -o s.html");
  Browser page(folder / "s.html");
  const auto height = [&] {
    return page.evaluate("document.querySelector('#stage svg').viewBox.baseVal.height").get<int>();
  };
  page.click("#events .play");
  const int first = height();
  page.press("ArrowRight");
  CHECK(std::set{first, height()} == std::set{120, 160});
}

TEST_CASE("the plans of two studies share one frame", "[browser]") {
  if (skipped_without_browser()) return;
  const Folder folder;
  folder.write("old.csv", near_misses(1));
  folder.write("new.csv", near_misses(7));
  must(folder, "conflicts old.csv --report old.html");
  must(folder, "conflicts new.csv --report s.html --before old.html");
  Browser page(folder / "s.html");
  const Json frames = page.evaluate(
      "[...document.querySelectorAll('.map')].map((map) => map.getAttribute('viewBox'))");
  CHECK(frames.at(0) == frames.at(1));
}
