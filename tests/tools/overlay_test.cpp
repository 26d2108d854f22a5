#include <cmath>
#include <map>
#include <set>
#include <sstream>

#include <catch2/catch.hpp>
#include <nlohmann/json.hpp>

#include "kdt/point.h"
#include "kdt/video.h"
#include "kdt_support/table_reader.h"
#include "support/process.h"

using namespace kdt;
using namespace kdt::test;
using Catch::Contains;

namespace {

std::string succeed(const Folder& folder, const std::string& line) {
  const Outcome outcome = run_kdt(folder, words(line));
  INFO(line << '\n' << outcome.err);
  REQUIRE(outcome.status == 0);
  return outcome.out;
}

/// The near miss is between 7 and 10 s.
void make_sample(const Folder& folder, const std::string& duration_s) {
  succeed(folder, "sample -o s.y4m --size 320x180 --fps 15 --duration " + duration_s);
}

std::vector<Frame> frames_in(const std::string& path) {
  VideoReader reader(path);
  std::vector<Frame> frames;
  while (auto frame = reader.next()) frames.push_back(*frame);
  return frames;
}

/// The lowest value in a table's column.
double lowest(const std::string& path, const std::string& column) {
  TableReader table(path, {{column}});
  double least = HUGE_VAL;
  while (table.next())
    least = std::min(least, table.optional_number(table.column(column)).value_or(HUGE_VAL));
  return least;
}

using Positions = std::map<std::int64_t, Point>;

/// Positive if the two are Gabriel neighbours: how far the nearest other is outside their circle.
double clearance(const Positions& users, std::int64_t a, std::int64_t b) {
  const auto length = [](Point p) { return std::hypot(p.x, p.y); };
  double least = HUGE_VAL;
  for (const auto& [id, position] : users) {
    if (id == a || id == b) continue;
    least = std::min(least, length(position - (users.at(a) + users.at(b)) * 0.5) -
                                length(users.at(a) - users.at(b)) / 2);
  }
  return least;
}

}  // namespace

TEST_CASE("the edges table is the Gabriel graph of the tracks table, by brute force") {
  const Folder folder;
  make_sample(folder, "6");
  const std::string scene = GENERATE("", " --scene s-scene.json");
  const std::string summary = succeed(folder, "overlay s.y4m --tracks t.csv --edges e.csv" + scene);
  CHECK((summary.find("Not calibrated") != std::string::npos) == scene.empty());

  std::map<double, Positions> frames;
  TableReader tracks(folder / "t.csv", {{"time", "id"}});
  while (tracks.next()) {
    frames[tracks.number(0)][tracks.integer(1)] = {tracks.number(2), tracks.number(3)};
    REQUIRE(tracks.text(tracks.column("unit")) == (scene.empty() ? "px" : "m"));
  }
  std::set<std::tuple<double, std::int64_t, std::int64_t>> edges;
  TableReader table(folder / "e.csv", {{"time", "id1"}});
  while (table.next()) {
    const Positions& users = frames.at(table.number(0));
    const Point offset = users.at(table.integer(1)) - users.at(table.integer(2));
    REQUIRE(table.number(3) == Approx(std::hypot(offset.x, offset.y)).margin(0.02));
    edges.emplace(table.number(0), table.integer(1), table.integer(2));
  }
  REQUIRE(edges.size() > 150);
  for (const auto& [time_s, users] : frames) {
    for (auto a = users.begin(); a != users.end(); ++a) {
      for (auto b = std::next(a); b != users.end(); ++b) {
        // The tables are rounded.
        const double margin = clearance(users, a->first, b->first);
        if (std::abs(margin) > 0.02)
          REQUIRE(edges.contains({time_s, a->first, b->first}) == (margin > 0));
      }
    }
  }
}

TEST_CASE("the overlay has every frame, whatever the threads or the way it is read") {
  const Folder folder;
  make_sample(folder, "3");
  const std::string options = " --scene s-scene.json --groups --graph voronoi";
  succeed(folder, "overlay s.y4m -o one.y4m --tracks one.csv --threads 1" + options);
  succeed(folder, "overlay s.y4m -o two.y4m --tracks two.csv --threads 2" + options);
  CHECK(folder.read("one.y4m") == folder.read("two.y4m"));
  CHECK(folder.read("one.csv") == folder.read("two.csv"));
  CHECK(folder.read("one.y4m") != folder.read("s.y4m"));
  CHECK(frames_in(folder / "one.y4m").size() == 45);

  REQUIRE(run(folder,
              {"sh", "-c", "\"$0\" overlay - -o piped.y4m --tracks piped.csv" + options + " <s.y4m",
               kdt_program()})
              .status == 0);
  CHECK(folder.read("piped.csv") == folder.read("one.csv"));
  CHECK(frames_in(folder / "piped.y4m").size() == 45);
}

TEST_CASE("an archive answers again without analysing") {
  const Folder folder;
  make_sample(folder, "11");
  const std::string scene = GENERATE("", " --scene s-scene.json");
  succeed(
      folder,
      "overlay s.y4m --archive a.kdt --preset fast --conflicts first.csv --mot first.txt" + scene);
  const double ttc_s = lowest(folder / "first.csv", "ttc");
  REQUIRE(ttc_s < 1.5);

  succeed(folder, "conflicts a.kdt -o again.csv --pairs pairs.csv");
  CHECK(lowest(folder / "again.csv", "ttc") == Approx(ttc_s).margin(0.03));
  CHECK(lowest(folder / "pairs.csv", "ttc") <= ttc_s + 0.03);
  CHECK_THAT(succeed(folder, "conflicts a.kdt --ttc 0 --pet 0"), Contains("0 conflicts"));

  CHECK_THAT(succeed(folder, "overlay a.kdt -o redrawn.y4m --mot again.txt"),
             Contains("stored tracks"));
  CHECK(frames_in(folder / "redrawn.y4m").size() == 165);
  CHECK(std::ranges::count(folder.read("again.txt"), '\n') ==
        std::ranges::count(folder.read("first.txt"), '\n'));
  succeed(folder, "overlay a.kdt --scene s-scene.json --conflicts later.csv");
  CHECK_THAT(folder.read("later.csv"), Contains(",m,"));
  const std::string again = succeed(folder, "overlay a.kdt --analyse-again --duration 1");
  CHECK_THAT(again, !Contains("stored tracks"));
  CHECK((again.find("Not calibrated") != std::string::npos) == scene.empty());
  const auto facts = nlohmann::json::parse(succeed(folder, "info a.kdt --verify --json"));
  CHECK(facts["stored_tracks"] == true);
  CHECK(facts["calibrated"] == !scene.empty());
  CHECK(facts["tracks_version"] == 2);
  // The rest is the scene.
  CHECK(facts["bytes"].get<int>() + facts["tracks_bytes"].get<int>() ==
        Approx(folder.read("a.kdt").size()).margin(1500));
}

TEST_CASE("damage to an archive's scene or tracks is found, and the video can be analysed again") {
  const Folder folder;
  make_sample(folder, "1");
  succeed(folder, "overlay s.y4m --archive a.kdt --preset fast --scene s-scene.json");
  std::string bytes = folder.read("a.kdt");
  SECTION("a digit of the calibration") {
    bytes[bytes.find_first_of("123456789", bytes.find("ground_from_image"))] = '0';
  }
  SECTION("a byte of the only chunk of tracks") {
    // The id of Matroska's block additions, with a size of two bytes, and that of the first one.
    std::size_t at = 0;
    do at = bytes.find("\x75\xA1", at + 1);
    while (bytes.at(at + 4) != '\xA6');
    bytes[at + 40] ^= 1;
  }
  folder.write("a.kdt", bytes);
  CHECK(run_kdt(folder, words("info a.kdt --verify")).status == 1);
  const Outcome asked = run_kdt(folder, words("conflicts a.kdt"));
  CHECK(asked.status == 1);
  CHECK_THAT(asked.err, Contains("a.kdt: it is damaged or cut short"));
  CHECK_THAT(succeed(folder, "overlay a.kdt"), Contains("15 frames") && !Contains("stored"));
}

TEST_CASE("an archive that FFmpeg has cut has the tracks of the frames that are left") {
  const Folder folder;
  make_sample(folder, "6");
  succeed(folder, "overlay s.y4m --archive a.kdt --preset fast --gop 30 --scene s-scene.json");
  ffmpeg(folder, words("-ss 2 -i a.kdt -frames:v 20 -map 0 -c copy -f matroska cut.kdt"));
  const auto places = [&](const std::string& name, double from_s) {
    succeed(folder, "conflicts " + name + " --tracks t.csv --force");
    std::vector<std::array<double, 3>> rows;
    TableReader table(folder / "t.csv", {{"time", "id"}});
    while (table.next()) {
      const double frame = std::round(15 * (table.number(0) - from_s));
      if (frame >= 0 && frame < 20) rows.push_back({frame, table.number(2), table.number(3)});
    }
    return rows;
  };
  CHECK(places("a.kdt", 2).size() > 20);
  CHECK(places("cut.kdt", 0) == places("a.kdt", 2));
  CHECK_THAT(succeed(folder, "overlay cut.kdt -o cut.y4m"), Contains("20 frames"));
  CHECK(frames_in(folder / "cut.y4m").size() == 20);
}

TEST_CASE("the time at which a recording began stays with it") {
  const Folder folder;
  make_sample(folder, "3");
  const auto start_of = [&](const std::string& name) {
    return nlohmann::json::parse(succeed(folder, "info --json " + name))["start_time"];
  };
  ffmpeg(folder, words("-i s.y4m -metadata creation_time=2024-05-01T08:30:00Z timed.mp4"));
  succeed(folder, "overlay timed.mp4 --archive a.kdt --preset fast -o drawn.mkv");
  succeed(folder, "decode a.kdt --start 2 -o later.mp4");
  CHECK(start_of("drawn.mkv") == "2024-05-01T08:30:00Z");
  CHECK(start_of("later.mp4") == "2024-05-01T08:30:02Z");

  succeed(folder,
          "overlay s.y4m --archive b.kdt --preset fast --segment 2 --start-time 2024-05-01T17:00");
  CHECK(start_of("b-00h00m02s.kdt") == "2024-05-01T17:00:02");
  succeed(folder, "conflicts b-00h00m02s.kdt --report s.html");
  CHECK_THAT(folder.read("s.html"), Contains("from 2024-05-01 17:00:02"));
}

TEST_CASE("each segment of an archive has its own tracks") {
  const Folder folder;
  make_sample(folder, "3");
  succeed(folder, "overlay s.y4m --archive a.kdt --preset fast --segment 2s");
  CHECK_THAT(succeed(folder, "conflicts a-00h00m02s.kdt --tracks t.csv"),
             Contains("15 frames (1.0 s)"));
  CHECK(lowest(folder / "t.csv", "time") == 0);

  succeed(folder, "encode s.y4m -o plain.kdt --preset fast --duration 0.2");
  CHECK_THAT(run_kdt(folder, words("conflicts plain.kdt")).err,
             Contains("plain.kdt") && Contains("no tracks"));
}

TEST_CASE("the summary counts the road users of a later segment, whatever their ids") {
  const Folder folder;
  make_sample(folder, "14");
  succeed(folder, "overlay s.y4m --archive a.kdt --preset fast --crf 45 --segment 12s");
  const std::string summary = succeed(folder, "conflicts a-00h00m12s.kdt --tracks t.csv");
  std::set<std::int64_t> ids;
  TableReader table(folder / "t.csv", {{"time", "id"}});
  while (table.next()) ids.insert(table.integer(1));
  REQUIRE(*ids.rbegin() > std::ssize(ids));
  CHECK_THAT(summary, Contains(", " + std::to_string(ids.size()) + " road users"));
}

TEST_CASE("a live overlay prints the near miss as a line of JSON") {
  const Folder folder;
  make_sample(folder, "11");
  std::istringstream lines(succeed(folder, "overlay s.y4m --scene s-scene.json --live"));
  int near_misses = 0;
  for (std::string line; std::getline(lines, line);) {
    const auto alert = nlohmann::json::parse(line);
    CHECK(alert.at("unit") == "m");
    near_misses += alert.at("ttc").is_number() && alert.at("ttc") < 1.5 && alert.at("time") > 7.5 &&
                   alert.at("time") < 9.5 && alert.at("y") < 3;
  }
  CHECK(near_misses == 1);
}

TEST_CASE("the overlay's mistakes are explained, and leave no files") {
  const Folder folder;
  make_sample(folder, "0.2");
  folder.write("square.json", R"({"kdt_scene": 1, "width": 100, "height": 100})");
  const auto before = folder.list();
  const auto [options, status, cause] = GENERATE(table<std::string, int, std::string>({
      {"--model a.onnx --detections b.txt", 2, "not both"},
      {"--distance 3", 2, "--rule distance"},
      {"--crf 30", 2, "--archive"},
      {"--archive a.mp4", 2, ".kdt"},
      {"--tracks t.trj", 2, "t.trj"},
      {"--tracks t.csv.gz", 2, "cannot be written as .gz"},
      {"--mot boxes.XLSX", 2, "cannot be written as .xlsx"},
      {"--ttc 2m", 2, "from 0 to 60"},
      {"--scene square.json", 1, "100x100"},
      {"--model square.json", 1, "not an ONNX model"},
  }));
  const Outcome outcome =
      run_kdt(folder, words("overlay s.y4m -o out.mp4 --edges e.csv " + options));
  CHECK(outcome.status == status);
  CHECK_THAT(outcome.err, Contains(cause));
  CHECK(folder.list() == before);
}
