#include <cmath>

#include <catch2/catch.hpp>

#include "kdt/quality.h"
#include "support/browser.h"
#include "support/clips.h"

using namespace kdt::test;
using Catch::Contains;
using kdt::RatePoint;
using Json = nlohmann::json;

TEST_CASE("BD-rate is the mean gap between two curves") {
  const std::vector<RatePoint> theirs{{9000, 41.2}, {4100, 38.1}, {2300, 34.3}, {1000, 31.9}};
  std::vector<RatePoint> ours = theirs;
  for (RatePoint& point : ours) point.bytes *= 0.8;
  CHECK(kdt::bd_rate(ours, theirs).value_or(0) == Approx(-20));
  CHECK(kdt::bd_psnr(ours, theirs) > 0.5);
  // From SciPy's PchipInterpolator.
  ours = {{8000, 42.5}, {3000, 37.0}, {1900, 35.9}, {600, 30.0}};
  CHECK(kdt::bd_rate(ours, theirs).value_or(0) == Approx(-25.61018).margin(1e-4));
  CHECK_FALSE(kdt::bd_rate({{900, 20}, {2000, 25}}, theirs));
  CHECK_FALSE(kdt::bd_rate({{900, 35}, {2000, INFINITY}}, theirs));
}

TEST_CASE("compare gives a peer what the ffmpeg command gives it and says when we lose",
          "[browser]") {
  const Folder folder;
  make_clip(folder, "<i>.y4m", "-pix_fmt yuv420p", 12, "size=96x64:rate=25");
  const Outcome outcome =
      run_kdt(folder, words("compare <i>.y4m -o page.html --json --csv points.csv --preset fast"));
  REQUIRE(outcome.status == 0);
  const Json result = Json::parse(outcome.out);
  CHECK(result["codecs"].size() + result["notes"].size() == 7);
  const Json x264 = *std::ranges::find_if(
      result["codecs"], [](const Json& codec) { return codec["name"] == "x264"; });

  ffmpeg(folder, words("-i <i>.y4m -threads 1 -c:v libx264 -tune psnr -crf 27 -bsf:v "
                       "filter_units=remove_types=6 peer.mkv"));
  const Json peer = Json::parse(run_kdt(folder, words("report <i>.y4m peer.mkv --json")).out);
  CHECK(x264["points"][1]["psnr"].get<double>() ==
        Approx(peer["psnr"]["all"].get<double>()).margin(0.01));
  CHECK(x264["points"][1]["worst_psnr"].get<double>() ==
        Approx(peer["worst_frame"]["psnr"].get<double>()).margin(0.01));
  CHECK(x264["points"][1]["bytes"] <= peer["bytes"]);
  CHECK(x264["points"][1]["bytes"] > peer["bytes"].get<int>() - 300);
  CHECK_THAT(folder.read("points.csv"), Contains("x264,27," + x264["points"][1]["bytes"].dump()));

  if (skipped_without_browser()) return;
  Browser page(folder / "page.html");
  CHECK(page.text("h1") == "Codecs on <i>.y4m");
  CHECK_THAT(page.text("#verdicts"), Contains("kdt mesh loses to x264"));
  CHECK(page.evaluate("[...document.images].filter((i) => i.naturalWidth).length") ==
        result["codecs"].size() + 1);
  CHECK(Json::parse(page.download("#downloads button", "codecs.json")) == result);
  CHECK(page.problems().empty());
}

TEST_CASE("the quality page shows charts and the worst frames and where the bits went",
          "[browser]") {
  if (skipped_without_browser()) return;
  const Folder folder;
  make_clip(folder, "a.mp4", h264, 10);
  REQUIRE(run_kdt(folder, words("encode a.mp4 -o <script>.kdt --preset fast")).status == 0);
  const Json figures =
      Json::parse(run_kdt(folder, words("report a.mp4 <script>.kdt -o page.html --json")).out);
  Browser page(folder / "page.html");
  CHECK(page.text("h1") == "Quality of <script>.kdt");
  CHECK(std::stod(page.text("#psnr")) ==
        Approx(figures["psnr"]["all"].get<double>()).margin(0.005));
  CHECK_THAT(page.text("h3"), Contains("Frame " + figures["worst_frame"]["frame"].dump() + " at"));
  CHECK(page.evaluate("[...document.images].filter((i) => i.naturalWidth == 160).length") == 3);
  CHECK(page.evaluate("[...document.querySelectorAll('#parts td:nth-child(2)')].reduce((sum, c) => "
                      "sum + +c.textContent, 0)")
            .get<double>() == Approx(figures["bytes"].get<double>()).margin(10));
  CHECK_THAT(page.download("#downloads button + button", "quality.csv"), Contains("\n9,0.36,1,"));
  CHECK(page.problems().empty());
}

TEST_CASE("the quality page pools a long video and copes with a perfect one", "[browser]") {
  if (skipped_without_browser()) return;
  const Folder folder;
  make_clip(folder, "a.y4m", "-pix_fmt yuv420p", 4500, "size=16x16:rate=25");
  REQUIRE(run_kdt(folder, words("report a.y4m a.y4m -o page.html")).status == 0);
  Browser page(folder / "page.html");
  CHECK(page.text("#psnr") == "∞ dB");
  CHECK(page.evaluate("data.points.length") == 1125);
  CHECK(page.problems().empty());
}

TEST_CASE("compare gives SVT-AV1's program the score of its own stream") {
  if (skipped_without("SvtAv1EncApp")) return;
  const Folder folder;
  make_clip(folder, "in.y4m", "-pix_fmt yuv420p", 8, "size=96x64:rate=25");
  const Json result = Json::parse(
      run_kdt(folder, words("compare in.y4m --against svt-av1 --modes hybrid --preset fast --json"))
          .out);
  REQUIRE(result["notes"].empty());
  const Json svt = *std::ranges::find_if(
      result["codecs"], [](const Json& codec) { return codec["name"] == "svt-av1"; });

  REQUIRE(
      run(folder,
          words(
              "SvtAv1EncApp -i in.y4m -b own.ivf --preset 4 --keyint 250 --tune 1 --lp 1 --crf 36"))
          .status == 0);
  const Json own = Json::parse(run_kdt(folder, words("report in.y4m own.ivf --json")).out);
  CHECK(svt["points"][1]["psnr"].get<double>() ==
        Approx(own["psnr"]["all"].get<double>()).margin(0.01));
}
