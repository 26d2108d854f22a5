#include <catch2/catch.hpp>
#include <nlohmann/json.hpp>

#include "kdt_support/table_reader.h"
#include "support/clips.h"

namespace {

using namespace kdt::test;
using Catch::Contains;
using Json = nlohmann::json;

/// The figure after `label` in the summary line of one of FFmpeg's filters.
double figure_in(const std::string& log, const std::string& filter, const std::string& label) {
  return std::stod(log.substr(log.find(label, log.rfind(filter)) + label.size()));
}

Json report(const Folder& folder, const std::string& arguments) {
  const Outcome outcome = run_kdt(folder, words("report --json " + arguments));
  INFO(outcome.err);
  REQUIRE(outcome.status == 0);
  return Json::parse(outcome.out);
}

}  // namespace

TEST_CASE("report agrees with FFmpeg's psnr and ssim filters") {
  const std::string size = GENERATE("160:120", "163:119");
  const Folder folder;
  make_clip(folder, "a.y4m", "-pix_fmt yuv420p -vf scale=" + size);
  // Quality varies from frame to frame, so that a wrong way of pooling shows.
  ffmpeg(folder, words("-i a.y4m -vf noise=alls=40:enable=gt(n\\,19) -c:v mpeg4 -q:v 12 b.avi"));
  const std::string log =
      run(folder,
          words("ffmpeg -cpuflags 0 -i b.avi -i a.y4m -lavfi [0][1]psnr[p];[p][1]ssim -f null -"))
          .err;
  const Json found = report(folder, "a.y4m b.avi");
  for (const auto& [ours, psnr, ssim] : std::vector<std::array<std::string, 3>>{
           {"y", "y:", "Y:"}, {"u", "u:", "U:"}, {"v", "v:", "V:"}, {"all", "average:", "All:"}}) {
    CHECK(found["psnr"][ours].get<double>() == Approx(figure_in(log, "PSNR ", psnr)).margin(0.001));
    CHECK(found["ssim"][ours].get<double>() ==
          Approx(figure_in(log, "SSIM ", ssim)).margin(0.0001));
  }
  const std::size_t bytes = folder.read("b.avi").size();
  CHECK(found["frames"] == 25);
  CHECK(found["bytes"] == bytes);
  CHECK(found["kbps"].get<double>() == Approx(bytes * 8 / 1000.0));
  CHECK(found["compression_ratio"].get<double>() ==
        Approx(1.0 * folder.read("a.y4m").size() / bytes).epsilon(0.001));
  CHECK(found["worst_frame"]["frame"] > 19);
}

TEST_CASE("report pairs frames by number if a copy only plays at another speed") {
  const Folder folder;
  make_clip(folder, "a.mp4", h264, 30, "size=160x120:rate=30000/1001");
  ffmpeg(folder, words("-itsscale 2 -i a.mp4 -c copy b.mkv"));
  const Json found = report(folder, "a.mp4 b.mkv");
  CHECK(found["psnr"]["all"].is_null());
  CHECK(found["ssim"]["all"] == 1.0);
}

TEST_CASE("report gives the same frames as JSON and CSV and text") {
  const Folder folder;
  make_clip(folder, "a.y4m", "-pix_fmt yuv420p");
  make_clip(folder, "b.mp4", h264);
  const Json frames = report(folder, "a.y4m b.mp4 --per-frame --csv frames.csv")["per_frame"];
  REQUIRE(frames.size() == 25);
  kdt::TableReader table(folder / "frames.csv", {.known_columns = {"frame"}});
  for (const Json& frame : frames) {
    REQUIRE(table.next());
    CHECK(table.number(table.column("psnr_y")) == Approx(frame["psnr"]["y"].get<double>()));
    CHECK(table.integer(table.column("bytes")) == frame["bytes"]);
  }
  CHECK_THAT(run_kdt(folder, words("report a.y4m b.mp4 --per-frame")).out,
             Contains("     24    0.960"));
  CHECK(frames[0]["bytes"] == std::stoi(probe(folder / "b.mp4", "v", "packet=size")));
}

TEST_CASE("report says when counts or sizes or ranges differ") {
  const Folder folder;
  make_clip(folder, "a.mp4", h264);
  make_clip(folder, "short.mp4", h264, 20);
  ffmpeg(folder, words("-i a.mp4 -s 320x240 large.y4m -pix_fmt yuvj420p -crf 0 full.mp4"));

  const Outcome counts = run_kdt(folder, words("report a.mp4 short.mp4 --json"));
  CHECK_THAT(counts.err, Contains("a.mp4 has 25 and short.mp4 has 20"));
  CHECK(Json::parse(counts.out)["frames"] == 20);

  const Outcome sizes = run_kdt(folder, words("report a.mp4 large.y4m"));
  CHECK(sizes.status == 1);
  CHECK_THAT(sizes.err, Contains("a.mp4 is 160x120 and large.y4m is 320x240"));
  CHECK(report(folder, "a.mp4 large.y4m --scale")["psnr"]["y"] > 30);

  CHECK_THAT(run_kdt(folder, words("report a.mp4 full.mp4")).err, Contains("colour range"));
  CHECK(report(folder, "a.mp4 full.mp4")["psnr"]["y"] > 45);
}
