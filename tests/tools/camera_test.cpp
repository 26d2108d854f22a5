#include "kdt/camera.h"

#include <algorithm>
#include <csignal>
#include <mutex>

#include <catch2/catch.hpp>
#include <fmt/core.h>

#include "support/clips.h"
#include "support/rtsp_camera.h"
#include "support/web_camera.h"

namespace {

using namespace kdt::test;
using Catch::Contains;

bool says(const Process& process, const std::string& text) {
  return eventually([&] { return process.err().find(text) != std::string::npos; });
}

bool has_recorded(const Folder& folder, const std::string& name, std::size_t more_than) {
  return eventually([&] { return folder.has(name) && folder.read(name).size() > more_than; });
}

Video decoded(const Folder& folder, const std::string& name) {
  REQUIRE(run_kdt(folder, {"decode", name, "-o", "decoded.mkv", "--force"}).status == 0);
  return read_video(folder / "decoded.mkv");
}

double longest_gap_s(const Video& video) {
  return std::ranges::max(video.frames, {}, &kdt::Frame::duration_us).duration_us / 1e6;
}

/// Records while the camera stalls for long enough to be noticed, and checks what came of it.
void check_outage(const std::string& address, const std::function<void(bool)>& stall) {
  const Folder folder;
  Process recorder(
      folder, {kdt_program(), "encode", address, "-o", "out.kdt", "--timeout", "3", "--verbose"});
  REQUIRE(has_recorded(folder, "out.kdt.part", 600));
  stall(true);
  CHECK(says(recorder, "reconnecting"));
  stall(false);
  REQUIRE(says(recorder, "connected again"));
  REQUIRE(has_recorded(folder, "out.kdt.part", folder.read("out.kdt.part").size() + 500));
  recorder.signal(SIGINT);
  const Outcome outcome = recorder.wait();
  CHECK(outcome.status == 0);
  CHECK_THAT(outcome.err + outcome.out + folder.read("out.kdt"), !Contains("s3cret"));
  CHECK(run_kdt(folder, words("info out.kdt --verify")).status == 0);
  CHECK(longest_gap_s(decoded(folder, "out.kdt")) > 2.5);
}

}  // namespace

TEST_CASE("an HTTP camera that stalls is reconnected and the gap stays") {
  WebCamera camera;
  check_outage(camera.address(), [&](bool stalled) { camera.stall(stalled); });
}

TEST_CASE("an RTSP camera that stalls is reconnected and the gap stays") {
  if (skipped_without("mediamtx")) return;
  const Folder folder;
  const RtspCamera camera(folder);
  const std::string address = camera.address();
  const Outcome overlay = run_kdt(
      folder, words("overlay " + address + " -o live.mp4 --report study.html --duration 2"));
  CHECK(overlay.status == 0);
  CHECK(read_video(folder / "live.mp4").duration_s() == Approx(2).margin(0.2));
  CHECK(probe(folder / "live.mp4", "a", "stream=codec_name") == "aac");
  CHECK_THAT(folder.read("study.html") + folder.read("study_files/study.json"),
             !Contains("s3cret"));
  check_outage(address, [&](bool stalled) { camera.stall(stalled); });
}

TEST_CASE("a camera that cannot be used is an error without its password") {
  const Folder folder;
  WebCamera camera;
  const auto failure = [&](const std::string& address) {
    const Outcome outcome = run_kdt(folder, {"encode", address, "-o", "out.kdt", "--timeout", "1"});
    CHECK(outcome.status == 1);
    CHECK(folder.list().empty());
    return outcome.err;
  };
  CHECK_THAT(failure(camera.address("mistyped")),
             Contains("password is missing or wrong") && !Contains("mistyped"));
  camera.stall(true);
  CHECK_THAT(failure(camera.address()), Contains("no answer") && !Contains("s3cret"));
}

TEST_CASE("a killed recording decodes up to its last two seconds") {
  const Folder folder;
  WebCamera camera;
  Process recorder(folder,
                   {kdt_program(), "encode", camera.address(), "-o", "out.kdt", "--timeout", "60"});
  REQUIRE(eventually([&] { return camera.frames_sent() > 110; }));
  // With the camera silent, a slow machine catches up, and only what kdt holds back can be lost.
  camera.stall(true);
  const auto is_nearly_all = [&] {
    return run_kdt(folder, words("decode out.kdt.part -o out.y4m --force")).status == 0 &&
           std::ssize(read_video(folder / "out.y4m").frames) >= camera.frames_sent() - 50;
  };
  CHECK(eventually(is_nearly_all, 30));
  recorder.signal(SIGKILL);
  recorder.wait();
  CHECK(is_nearly_all());
}

TEST_CASE("frames that wait too long are dropped and counted") {
  WebCamera server;
  std::mutex mutex;
  std::string warnings;
  const auto warn = [&](const std::string& text) {
    const std::lock_guard lock(mutex);
    warnings += text + '\n';
  };
  auto camera = kdt::open_camera(
      server.address(),
      {.read = {.warn = warn}, .timeout_s = 2, .give_up_s = 0.1, .backlog_s = 0.2});
  CHECK(camera->info().live);
  REQUIRE(eventually([&] { return server.frames_sent() > 60; }));
  server.stall(true);
  REQUIRE(eventually([&] {
    const std::lock_guard lock(mutex);
    return warnings.find("ends here") != std::string::npos;
  }));
  std::int64_t frames = 0;
  while (const auto frame = camera->next()) CHECK(frame->index == frames++);
  camera.reset();
  CHECK(frames == 5);
  CHECK_THAT(warnings, Contains(fmt::format("{} of {} frames were dropped",
                                            server.frames_sent() - 5, server.frames_sent())));
}

TEST_CASE("a file on a web server is read once and in full") {
  const Folder folder;
  const WebCamera server(read_file(make_clip(folder, "in.mkv", h264, 200, "size=64x48:rate=25")));
  const Outcome outcome =
      run_kdt(folder, {"encode", server.address(), "-o", "out.kdt", "--preset", "fast"});
  CHECK(outcome.err.empty());
  CHECK(decoded(folder, "out.kdt").frames.size() == 200);
}
