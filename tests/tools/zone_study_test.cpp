#include <fmt/core.h>

#include "support/browser.h"
#include "support/clips.h"
#include "tools/study_files.h"

namespace {

using namespace kdt::test;
using Catch::Contains;
using Json = nlohmann::json;

/// One car stands at the picture's edge for 12 s, and another drives against the arrow.
void film(const Folder& folder, const std::string& pixel_aspect = "1") {
  std::string tracks = "time,id,x,y,vx,vy,class\n";
  for (int tenth = 0; tenth < 120; ++tenth) {
    tracks += fmt::format("{},parked,-31,5,0,0,car\n", tenth / 10.0);
    if (tenth < 40) tracks += fmt::format("{},ghost,{},15,-5,0,car\n", tenth / 10.0, -0.5 * tenth);
  }
  folder.write("tracks.csv", tracks);
  Json scene = Json::parse(scene_with_line);
  scene["zones"] =
      Json::parse(R"([{"name": "<b>Lane", "polygon": [[0, 20], [160, 20], [160, 110], [0, 110]],
                                    "direction": [[60, 60], [100, 60]], "stopped_after_s": 8}])");
  folder.write("scene.json", scene.dump());
  make_clip(folder, "video.mp4", h264 + "-vf setsar=" + pixel_aspect, 300);
  must(folder,
       "conflicts tracks.csv --scene scene.json --video video.mp4 --report s.html --incidents "
       "i.csv --start-time 08:00");
}

}  // namespace

TEST_CASE("incidents in a track file get a table and clips, which outlast a merge") {
  const Folder folder;
  film(folder);
  CHECK_THAT(folder.read("i.csv"),
             Catch::StartsWith("time,clock,type,zone,id,class,x,y,unit,speed_kmh\n1") &&
                 Contains(",wrong-way,<b>Lane,ghost,car,") &&
                 Catch::EndsWith("\n8,08:00:08,stopped,<b>Lane,parked,car,-31,5,m,0\n"));
  must(folder, "study s.html -o again.html");
  for (const std::string name :
       {"zones.csv", "visits.csv", "queues.csv", "incidents.csv", "incident-0002.mp4"}) {
    CHECK_FALSE(folder.read("s_files/" + name).empty());
    CHECK(folder.read("again_files/" + name) == folder.read("s_files/" + name));
  }
  folder.write("plain.json", scene_with_line);
  CHECK_THAT(
      run_kdt(folder, words("conflicts tracks.csv --scene plain.json --incidents j.csv")).err,
      Contains("needs a --scene with zones"));
}

TEST_CASE("a study's page charts the queues, and its incidents are reviewed", "[browser]") {
  if (skipped_without_browser()) return;
  const Folder folder;
  film(folder);
  Browser page(folder / "s.html");
  CHECK_THAT(page.text("#queues"), Contains("<b>Lane: queue (m)"));
  CHECK_THAT(page.text("#zone-warnings"), Contains("reached the edge of the view for 12 s"));
  CHECK(page.text("#incident-counts") == "1 stopped, 1 the wrong way.");
  page.click("#incidents .play");
  CHECK_THAT(page.text("#player-title"), Contains("the wrong way") && Contains("18 km/h"));
  page.press("r");
  page.click("#close-player");
  CHECK(eventually([&] { return page.text("#incident-counts") == "1 stopped."; }));
  folder.write("review.csv", page.download("#save-review", "review.csv"));
  CHECK(page.problems().empty());
  const Outcome reviewed = run_kdt(folder, words("study s.html --review review.csv -o r.html"));
  CHECK_THAT(reviewed.out, Contains("stopped: 1") && !Contains("wrong-way"));
  CHECK_THAT(folder.read("r_files/incidents.csv"), Contains(",rejected,"));
}

TEST_CASE("the player's buttons stay where they are while a clip loads", "[browser]") {
  if (skipped_without_browser()) return;
  const Folder folder;
  film(folder, GENERATE("1", "4/3"));
  Browser page(folder / "s.html");
  const Json tops_px = page.evaluate(R"(new Promise((done) => {
    const top = () => document.querySelector('#close-player').getBoundingClientRect().top;
    document.querySelector('#incidents .play').click();
    const before = top();
    document.querySelector('#stage video').addEventListener('loadeddata', () => done([before, top()]));
  }))");
  // A clip's sides are rounded to even numbers.
  CHECK(tops_px[1].get<double>() == Approx(tops_px[0].get<double>()).margin(3));
}
