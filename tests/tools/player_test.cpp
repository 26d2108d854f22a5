#include <atomic>
#include <filesystem>
#include <map>
#include <numeric>
#include <sstream>

#include <catch2/catch.hpp>
#include <fmt/core.h>
#include <zlib.h>

#include "kdt/archive.h"
#include "kdt/point.h"
#include "kdt_support/table_reader.h"
#include "report/embedded.h"
#include "support/clips.h"
#include "support/player_page.h"
#include "support/web_server.h"

using namespace kdt::test;
using Catch::Contains;
using Catch::Equals;
using Json = nlohmann::json;
using Lines = std::vector<std::string>;

namespace {

bool skipped_without_player() {
  if (!kdt::report::player_parts().empty()) return false;
  std::puts("SKIPPED: kdt was built without the player");
  return true;
}

bool cannot_play() { return skipped_without_player() || skipped_without_browser(); }

void must_run(const Folder& folder, const std::string& line) {
  const Outcome outcome = run_kdt(folder, words(line + " --quiet --force"));
  INFO(line << ": " << outcome.err);
  REQUIRE(outcome.status == 0);
}

std::string write_player(const Folder& folder, const std::string& video = "") {
  must_run(folder, "player -o player.html" + (video.empty() ? "" : " " + video));
  return folder / "player.html";
}

/// What the program itself makes of a file.
struct Decoded {
  std::string all_frames() const { return std::reduce(frames.begin(), frames.end()); }

  Lines frames;
  /// They name the file without its folder, as the page does.
  Lines warnings;
};

Decoded decode(const Folder& folder, const std::string& name, bool wireframe = false) {
  Decoded decoded;
  const auto warn = [&](const std::string& text) {
    decoded.warnings.push_back(text.substr(folder.path().size() + 1));
  };
  kdt::ArchiveReader reader(folder / name, {{.wireframe = wireframe, .warn = warn}});
  while (const auto frame = reader.next()) {
    uLong crc = 0;
    for (const kdt::Plane& plane : frame->picture->planes)
      crc = crc32_z(crc, plane.samples().data(), plane.samples().size());
    decoded.frames.push_back(fmt::format("{} {:08x}\n", frame->time_us, crc));
  }
  return decoded;
}

/// Eight seconds, with an entry every ten frames.
void encode_clip(const Folder& folder, const std::string& options = "") {
  make_clip(folder, "clip.mp4", h264, 200, "size=96x64:rate=25");
  must_run(folder, "encode clip.mp4 -o clip.kdt --preset fast --gop 10" + options);
}

/// How many pixels of the overlay are nearly this colour.
int pixels_like(PlayerPage& page, const std::string& colour) {
  return page.evaluate(fmt::format(R"js({{
    const {{width, height}} = byId("overlay");
    const {{data}} = byId("overlay").getContext("2d").getImageData(0, 0, width, height);
    let count = 0;
    for (let at = 0; at < data.length; at += 4)
      count += data[at + 3] > 150 && [{}].every((level, index) => Math.abs(data[at + index] - level) < 12);
    count;
  }})js",
                                   colour));
}

void wait_for_search(PlayerPage& page) {
  page.wait_for("isSettled() && /events?$/.test(byId('search').textContent)");
  page.wait_for("showing.reel.shown.marks?.isSearched");
}

void check_events(PlayerPage& page, const std::string& table_path) {
  wait_for_search(page);
  Lines listed;
  for (kdt::TableReader table(table_path, {.known_columns = {"time"}}); table.next();) {
    listed.push_back(fmt::format("{},{} at {:.3f}", table.text(table.column("id1")),
                                 table.text(table.column("id2")),
                                 table.number(table.column("time"))));
  }
  REQUIRE(!listed.empty());
  const Lines shown = page.evaluate(
      "showing.events.entries.map(({event}) => `${event.pair} at ${event.timeS.toFixed(3)}`)");
  CHECK_THAT(shown, Catch::UnorderedEquals(listed));
  CHECK(page.evaluate("byId('event-marks').children.length") == listed.size());
}

/// Keeps what the page gives to the loudspeaker. A machine may have none, so it gets a clock.
constexpr const char* listen_js = R"js(
  window.heard = [];
  Object.defineProperties(AudioContext.prototype, {
    state: {get: () => "running"},
    outputLatency: {get: () => 0},
    currentTime: {get: () => performance.now() / 1000},
  });
  AudioBufferSourceNode.prototype.stop = () => {};
  AudioBufferSourceNode.prototype.start = function (startS, offsetS) {
    const samples = this.buffer.getChannelData(0);
    const crossings = samples.filter((sample, at) => sample >= 0 && samples[at - 1] < 0).length;
    const aheadS = startS - offsetS - this.context.currentTime;
    heard.push({hz: crossings / this.buffer.duration, peak: Math.max(...samples),
                timeS: showing.transport.positionUs / 1e6 + aheadS});
  };
  null)js";

}  // namespace

TEST_CASE("every conformance stream decodes in the page to its checksums", "[browser]") {
  if (cannot_play()) return;
  const Folder folder;
  PlayerPage page(write_player(folder));
  int streams = 0;
  for (const auto& entry :
       std::filesystem::directory_iterator(KDT_TESTS_FOLDER "/codec/conformance")) {
    std::filesystem::path path = entry.path();
    if (path.extension() != ".kdt") continue;
    INFO(path.filename());
    page.drop(path.filename(), read_file(path));
    REQUIRE(page.text("#error").empty());
    CHECK(page.remaining_frames() == read_file(path.replace_extension(".crc")));
    CHECK(page.warnings().empty());
    ++streams;
  }
  CHECK(streams >= 12);
  CHECK(page.evaluate("playedAtOnce") == true);
  CHECK_THAT(page.problems(), Equals(Lines()));
}

TEST_CASE("a page with a video inside plays, seeks, steps and changes speed", "[browser]") {
  if (cannot_play()) return;
  const Folder folder;
  encode_clip(folder, " --start-time 2024-05-01T23:59:57+02:00");
  const Lines frames = decode(folder, "clip.kdt").frames;
  PlayerPage page(write_player(folder, "clip.kdt"));
  CHECK(page.shown_frame() == frames[0]);
  CHECK(page.text("#clock") == "2024-05-01 23:59:57.000 UTC+02:00");
  CHECK(page.text("#elapsed") == "0:00.000 / 0:08.000");

  page.type("#go-to", "00:00:03.5");
  CHECK(page.shown_frame() == frames[162]);
  CHECK(page.text("#clock") == "2024-05-02 00:00:03.480 UTC+02:00");
  // Back past what was decoded for the seek, and so over entries.
  for (int frame = 161; frame > 157; --frame) {
    page.press(",");
    CHECK(page.shown_frame() == frames[frame]);
  }
  page.click("#step-on");
  CHECK(page.shown_frame() == frames[159]);
  page.press("ArrowLeft");
  CHECK(page.shown_frame() == frames[34]);
  page.drag("#position", 0.2, 0.5, 0.75, 0.5);
  const std::string dragged_to = page.shown_frame();
  CHECK(std::abs(std::ranges::find(frames, dragged_to) - frames.begin() - 150) <= 2);
  page.type("#go-to", "12:00");
  CHECK_THAT(page.evaluate("byId('go-to').validationMessage"), Contains("from 23:59:57.000 to"));
  CHECK(page.shown_frame() == dragged_to);

  page.type("#go-to", "23:59:58");
  page.click("#show-mesh");
  CHECK(page.shown_frame() == decode(folder, "clip.kdt", true).frames[25]);
  page.click("#show-mesh");
  CHECK(page.shown_frame() == frames[25]);

  // However busy the machine is, it cannot run ahead of the speed.
  page.choose("#speed", "0.25");
  page.evaluate("window.startMs = performance.now()");
  page.click("#play");
  page.wait_for("showing.reel.shown.timeUs >= 1.2e6");
  CHECK(page.evaluate("performance.now() - startMs") >= 800);
  page.choose("#speed", "16");
  page.wait_for("byId('play').ariaLabel === 'Play'");
  CHECK(page.shown_frame() == frames.back());
  page.choose("#speed", "0.1");
  page.press(" ");
  page.wait_for("showing.transport.isPlaying && showing.reel.shown.timeUs < 4e6");
  CHECK(page.warnings().empty());
  CHECK_THAT(page.problems(), Equals(Lines()));
}

TEST_CASE("the page shows a video's colours, whatever its matrix, range and size", "[browser]") {
  if (cannot_play()) return;
  const Folder folder;
  PlayerPage page(write_player(folder));
  for (const auto& [matrix, range] :
       {std::pair("bt709", "tv"), std::pair("smpte170m", "tv"), std::pair("smpte170m", "pc")}) {
    INFO(matrix << " " << range);
    ffmpeg(folder, words(fmt::format(
                       "-f lavfi -i color=0x30c050:size=66x50,format=rgb24 -frames:v 2 -vf "
                       "scale=65:49:out_color_matrix={0}:out_range={1},format=yuv420p -c:v ffv1 "
                       "-colorspace {0} -color_range {1} green.mkv",
                       matrix, range)));
    must_run(folder, "encode green.mkv -o green.kdt --crf 5");
    page.drop("green.kdt", folder.read("green.kdt"));
    const Json pixel =
        page.evaluate("[...byId('picture').getContext('2d').getImageData(30, 20, 1, 1).data]");
    CHECK(pixel[0] == Approx(0x30).margin(4));
    CHECK(pixel[1] == Approx(0xc0).margin(4));
    CHECK(pixel[2] == Approx(0x50).margin(4));
  }
  CHECK_THAT(page.problems(), Equals(Lines()));
}

TEST_CASE("an archive's tracks, graph and conflicts each have a switch", "[browser]") {
  if (cannot_play()) return;
  const Folder folder;
  must_run(folder, "sample -o junction.mp4 --size 480x270 --duration 12");
  must_run(folder,
           "overlay junction.mp4 --scene junction-scene.json --archive archive.kdt --preset fast "
           "--crf 35 --gop 50");
  must_run(folder, "conflicts archive.kdt -o events.csv --tracks tracks.csv");
  PlayerPage page(write_player(folder, "archive.kdt"));
  check_events(page, folder / "events.csv");

  page.click("#event-marks button", 0.5, 0.4);
  wait_for_search(page);
  const double time_s = page.evaluate("showing.reel.shown.timeUs / 1e6");
  CHECK(page.evaluate("showing.events.entries.some(({event}) => "
                      "Math.abs(event.timeS - showing.reel.shown.timeUs / 1e6) < 0.04)") == true);
  std::map<int, kdt::Point> places;
  for (kdt::TableReader table(folder / "tracks.csv", {.known_columns = {"time"}}); table.next();) {
    const auto cell = [&](const char* name) { return table.number(table.column(name)); };
    if (cell("time") == Approx(time_s)) places[cell("id")] = {cell("x"), cell("y")};
  }
  Json ids = Json::array();
  Json gabriel_edges = Json::array();
  for (const auto& a : places) {
    ids.push_back(a.first);
    for (const auto& b : places) {
      const auto is_between = [&](const auto& c) {
        return dot(a.second - c.second, b.second - c.second) < 0;
      };
      if (a.first < b.first && std::ranges::none_of(places, is_between))
        gabriel_edges.push_back({a.first, b.first});
    }
  }
  CHECK(ids.size() > 2);
  CHECK(page.evaluate("showing.reel.shown.marks.users.map(({id}) => id)") == ids);
  CHECK(page.evaluate("showing.reel.shown.marks.edges") == gabriel_edges);

  const std::map<std::string, std::string> colours{{"#show-tracks", "96, 204, 255"},
                                                   {"#show-graph", "255, 255, 255"},
                                                   {"#show-conflicts", "232, 24, 48"}};
  for (const auto& layer : colours) page.click(layer.first);
  for (const auto& [layer, colour] : colours) {
    INFO(layer);
    CHECK(pixels_like(page, colour) == 0);
    page.click(layer);
    CHECK(pixels_like(page, colour) > 20);
    page.click(layer);
  }

  must_run(folder, "conflicts archive.kdt --ttc 4 --pet 6 -o wider.csv");
  REQUIRE(folder.read("wider.csv").size() > folder.read("events.csv").size());
  page.type("#ttc", "4");
  page.type("#pet", "6");
  check_events(page, folder / "wider.csv");
  CHECK(page.warnings().empty());
  CHECK_THAT(page.problems(), Equals(Lines()));
}

TEST_CASE("the page draws the tracks of released archives", "[browser]") {
  if (cannot_play()) return;
  const Folder folder;
  PlayerPage page(write_player(folder));
  for (const std::string name : {"calibrated.kdt", "uncalibrated.kdt", "tracks-2.kdt"}) {
    INFO(name);
    folder.write(name, read_file(KDT_TESTS_FOLDER "/tools/released/" + name));
    page.drop(name, folder.read(name));
    CHECK(page.remaining_frames() == decode(folder, name).all_frames());
    page.evaluate("showing.transport.seek(2e6)");
    wait_for_search(page);
    CHECK(pixels_like(page, "96, 204, 255") > 20);
    CHECK(page.warnings().empty());
  }
  CHECK_THAT(page.problems(), Equals(Lines()));
}

TEST_CASE("the page plays the sound that belongs to the picture", "[browser]") {
  if (cannot_play()) return;
  const Folder folder;
  PlayerPage page(write_player(folder));
  page.evaluate(listen_js);
  const auto drop_with_sound = [&](const std::string& codec) {
    // The tone is 400 Hz for three seconds, and then 1000.
    ffmpeg(folder, words("-f lavfi -i color=size=32x32:rate=5 -f lavfi -i "
                         "aevalsrc='0.5*sin(2*PI*t*if(lt(t,3),400,1000))' -t 8 -c:v ffv1 -c:a " +
                         codec + " tone.mkv"));
    must_run(folder, "encode tone.mkv -o tone.kdt --preset fast");
    page.drop("tone.kdt", folder.read("tone.kdt"));
  };
  for (const std::string codec :
       {"aac", "libopus", "libmp3lame", "pcm_s16le", "pcm_mulaw -ar 8000", "pcm_alaw -ar 8000"}) {
    INFO(codec);
    drop_with_sound(codec);
    page.wait_for("!byId('sound-switch').hidden");
    page.type("#go-to", "2.2");
    page.shown_frame();
    page.evaluate("heard = []");
    page.click("#play");
    page.wait_for("heard.some(({timeS}) => timeS > 3.2)");
    page.click("#play");
    for (const Json& piece : page.evaluate("heard")) {
      // A piece is a quarter of a second long, and may drift by half that.
      const double time_s = piece["timeS"];
      if (time_s < 2.55) CHECK(piece["hz"] == Approx(400).margin(40));
      if (time_s > 3.2) CHECK(piece["hz"] == Approx(1000).margin(40));
      if (time_s > 3.2) CHECK(piece["peak"] == Approx(0.5).margin(0.1));
    }
    CHECK(page.warnings().empty());
  }
  drop_with_sound("wavpack");
  page.wait_for("byId('warnings').textContent");
  CHECK_THAT(page.warnings(),
             Contains("tone.kdt: this browser cannot play its sound (A_WAVPACK4)"));
  CHECK(page.remaining_frames() == decode(folder, "tone.kdt").all_frames());
  CHECK_THAT(page.problems(), Equals(Lines()));
}

TEST_CASE("the page shows and reports of a damaged file what kdt decode does", "[browser]") {
  if (cannot_play()) return;
  const Folder folder;
  encode_clip(folder, " --live");
  const std::string whole = folder.read("clip.kdt");
  const std::size_t cluster = whole.find("\x1F\x43\xB6\x75", whole.size() / 3);
  const auto overwritten = [&](std::size_t at, std::size_t count, char byte) {
    return std::string(whole).replace(at, count, count, byte);
  };
  PlayerPage page(write_player(folder));
  for (const auto& [name, contents] : std::map<std::string, std::string>{
           {"one-byte.kdt", overwritten(cluster + 40, 1, static_cast<char>(~whole[cluster + 40]))},
           {"ones.kdt", overwritten(cluster + 40, 2000, '\xFF')},
           {"zeros.kdt", overwritten(cluster + 40, 2000, '\0')},
           {"no-cluster.kdt", overwritten(cluster, 4, '\0')},
           {"cut.kdt", whole.substr(0, cluster + 400)}}) {
    INFO(name);
    folder.write(name, contents);
    const Decoded decoded = decode(folder, name);
    REQUIRE(decoded.frames.size() < 200);
    REQUIRE(!decoded.warnings.empty());
    page.drop(name, contents);
    CHECK(page.remaining_frames() == decoded.all_frames());
    for (const std::string& warning : decoded.warnings)
      CHECK_THAT(page.warnings(), Contains(warning));
  }

  // A step back from just after the hole, with nothing decoded before it.
  page.drop("ones.kdt", folder.read("ones.kdt"));
  const Lines frames = decode(folder, "ones.kdt").frames;
  const auto before_hole = std::ranges::adjacent_find(
      frames, [](const auto& a, const auto& b) { return std::stoi(b) - std::stoi(a) > 40'000; });
  REQUIRE(before_hole != frames.end());
  page.type("#go-to", "8");
  CHECK(page.shown_frame() == frames.back());
  page.type("#go-to", fmt::format("{:.2f}", std::stoi(before_hole[1]) / 1e6));
  CHECK(page.shown_frame() == before_hole[1]);
  page.press(",");
  CHECK(page.shown_frame() == before_hole[0]);
  CHECK_THAT(page.problems(), Equals(Lines()));
}

TEST_CASE("the page names what is no video, and opens the next file", "[browser]") {
  if (cannot_play()) return;
  const Folder folder;
  const std::string good = read_file(KDT_TESTS_FOLDER "/codec/conformance/hybrid.kdt");
  std::string bad_header = good;
  bad_header[good.find("KDT1") + 27] ^= 1;
  PlayerPage page(write_player(folder));
  const auto refusal = [&](const std::string& name, const std::string& contents) {
    page.drop(name, contents);
    CHECK(page.evaluate("byId('theatre').hidden && !byId('error').hidden") == true);
    return page.text("#error");
  };
  const std::string hostile = "<img src=x onerror=alert(1)> é.kdt";
  CHECK(refusal(hostile, "Dear all,") ==
        hostile + ": this is not a .kdt file, or its header is damaged");
  CHECK(page.text("#name") == hostile);
  CHECK(refusal("empty.kdt", "") == "empty.kdt: the file is empty");
  CHECK_THAT(refusal("clip.mkv", read_file(make_clip(folder, "clip.mkv", h264))),
             Contains("clip.mkv: this is not a .kdt file"));
  CHECK_THAT(refusal("header.kdt", bad_header), Contains("header.kdt: ") && Contains("damaged"));
  CHECK(refusal("start.kdt", good.substr(0, good.find("\x1F\x43\xB6\x75") + 40)) ==
        "start.kdt: it holds no intact picture");
  page.drop("good.kdt", good);
  CHECK(page.evaluate("!byId('theatre').hidden && byId('error').hidden") == true);
  CHECK_THAT(page.problems(), Equals(Lines()));
}

TEST_CASE("the page reads from a server only what it shows", "[browser]") {
  if (cannot_play()) return;
  const Folder folder;
  // Sound makes a large file cheaply: 10 minutes are 58 MB.
  ffmpeg(folder, words("-f lavfi -i testsrc=size=32x32:rate=1 -f lavfi -i anullsrc=r=48000:cl=mono "
                       "-t 600 -c:v ffv1 -c:a pcm_s16le long.mkv"));
  must_run(folder, "encode long.mkv -o long.kdt --preset fast --gop 10");
  const Lines frames = decode(folder, "long.kdt").frames;
  const std::string video = folder.read("long.kdt");
  const std::string player = read_file(write_player(folder));
  const bool knows_ranges = GENERATE(true, false);
  std::atomic<std::size_t> sent_bytes = 0;
  const WebServer server([&](const WebServer::Client& client) {
    const std::size_t range = client.request.find("bytes=");
    if (client.request.starts_with("GET /player.html")) {
      client.send("HTTP/1.0 200 OK\r\nContent-Type: text/html\r\n\r\n" + player);
    } else if (!client.request.starts_with("GET /long.kdt")) {
      client.send("HTTP/1.0 404 Not Found\r\nContent-Length: 0\r\n\r\n");
    } else if (range == std::string::npos || !knows_ranges) {
      sent_bytes += video.size();
      client.send(http_ok(video));
    } else {
      std::size_t first = 0;
      std::size_t last = 0;
      std::istringstream numbers(client.request.substr(range + 6));
      (numbers >> first).ignore() >> last;
      sent_bytes += last + 1 - first;
      client.send(fmt::format(
          "HTTP/1.1 206 Partial Content\r\nConnection: close\r\nContent-Length: {}\r\n"
          "Content-Range: bytes {}-{}/{}\r\n\r\n{}",
          last + 1 - first, first, last, video.size(), video.substr(first, last + 1 - first)));
    }
  });
  PlayerPage page(fmt::format("http://127.0.0.1:{}/player.html?video=long.kdt", server.port()));
  CHECK(page.shown_frame() == frames[0]);
  CHECK(page.text("#elapsed") == "0:00.000 / 10:00.000");
  page.type("#go-to", "9:55");
  CHECK(page.shown_frame() == frames[595]);
  CHECK(sent_bytes <= (knows_ranges ? video.size() / 2 : video.size()));
  CHECK(page.warnings().empty());

  page.evaluate("openAddress('missing.kdt')");
  page.wait_for("!byId('error').hidden");
  CHECK(page.text("#error") == "missing.kdt: cannot read: its server answers 404 Not Found");
}

TEST_CASE("kdt player checks the video that goes in the page") {
  const Folder folder;
  CHECK(run_kdt(folder, words("player -o player.kdt")).status == 2);
  if (kdt::report::player_parts().empty()) {
    CHECK_THAT(run_kdt(folder, words("player -o player.html")).err,
               Contains("install_player_tools"));
    CHECK(!folder.has("player.html"));
    return;
  }
  const std::string good = read_file(KDT_TESTS_FOLDER "/codec/conformance/hybrid.kdt");
  make_clip(folder, "clip.mp4", h264);
  std::filesystem::resize_file(folder.write("large.kdt", good), 300'000'000);
  for (const auto& [name, cause] :
       std::map<std::string, std::string>{{"clip.mp4", "not a .kdt file"},
                                          {"missing.kdt", "no such file"},
                                          {"large.kdt", "at 300 MB it is too large"}}) {
    const Outcome refused = run_kdt(folder, {"player", name, "-o", "player.html"});
    CHECK(refused.status == 1);
    CHECK_THAT(refused.err, Contains(name + ": ") && Contains(cause));
    CHECK(!folder.has("player.html"));
  }
  folder.write("cut.kdt", good.substr(0, good.size() - 300));
  const Outcome warned = run_kdt(folder, words("player cut.kdt -o player.html"));
  CHECK(warned.status == 0);
  CHECK_THAT(warned.err, Contains("cut.kdt: it is damaged or cut short"));
  CHECK_THAT(folder.read("player.html"),
             Contains("Mozilla Public License") && Contains("Apache License"));
}
