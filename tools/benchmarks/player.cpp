// usage: benchmark_player VIDEO.kdt
//
// Times the player's page against the native decoder on one thread, in the browser that KDT_BROWSER
// names. It fails if a target is missed. player.sh makes a video for it.

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <filesystem>

#include <fmt/core.h>

#include "kdt/archive.h"
#include "support/player_page.h"

namespace {

using namespace kdt::test;

constexpr int runs = 3;
/// Either will do.
constexpr double least_frames_a_second = 60;
constexpr double most_times_native = 2;
constexpr double longest_seek_s = 0.5;
/// Those before a multiple of 50 are the furthest from where decoding can start.
constexpr std::array sought_frames{124, 49, 212, 99, 5, 162, 249, 87, 149, 25, 199};

/// Both scripts wait for the page's own signals, since polling would take time from its worker.
constexpr const char* timers_js = R"js(
window.arrival = (act) => new Promise((resolve) => {
  const {reel} = showing;
  const usual = reel.onMove;
  reel.onMove = () => {
    usual();
    if (reel.isMoving) return;
    reel.onMove = usual;
    resolve();
  };
  act();
});
// Every frame reaches the page, and none is drawn but the last.
window.timeDecoding = async (frames) => {
  const {reel} = showing;
  const [usual, startMs] = [reel.onMove, performance.now()];
  await new Promise((resolve) => {
    reel.onMove = () => reel.isMoving || resolve();
    reel.frames = [];
    reel.seek(0);
    reel.step(frames - 1);
  });
  reel.onMove = usual;
  return (performance.now() - startMs) / 1000;
};
// From the order until the picture is on the canvas, with no frame at hand.
window.timeSeek = async (timeUs) => {
  await until(() => showing.reel.hasEnded || showing.reel.frames.at(-showing.reel.ahead - 1)?.timeUs >= showing.reel.shown.timeUs);
  showing.reel.frames = [];
  const startMs = performance.now();
  await arrival(() => showing.transport.seek(timeUs));
  byId("picture").getContext("2d").getImageData(0, 0, 1, 1);
  return (performance.now() - startMs) / 1000;
};
null)js";

struct NativeRun {
  std::vector<std::int64_t> times_us;
  double seconds = 0;
};

NativeRun decode_natively(const std::string& path) {
  NativeRun run;
  const auto start = std::chrono::steady_clock::now();
  kdt::ArchiveReader reader(path, {{.threads = 1}, false});
  while (const auto frame = reader.next()) run.times_us.push_back(frame->time_us);
  run.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  return run;
}

bool measure(const std::string& path) {
  const Folder folder;
  const Outcome written = run_kdt(folder, {"player", path, "-o", "player.html"});
  if (written.status != 0) throw std::runtime_error(written.err);
  PlayerPage page(folder / "player.html");
  page.shown_frame();
  page.evaluate(timers_js);

  const std::vector<std::int64_t> times_us = decode_natively(path).times_us;
  const auto frames = std::ssize(times_us);
  double native_s = INFINITY;
  double page_s = INFINITY;
  for (int run = 0; run < runs; ++run) {
    native_s = std::min(native_s, decode_natively(path).seconds);
    page_s = std::min<double>(page_s, page.evaluate(fmt::format("timeDecoding({})", frames)));
  }
  std::vector<double> seeks_s;
  for (const int frame : sought_frames) {
    double quickest_s = INFINITY;
    for (int run = 0; run < 2; ++run) {
      const std::string order = fmt::format("timeSeek({})", times_us[frame % frames]);
      quickest_s = std::min<double>(quickest_s, page.evaluate(order));
    }
    seeks_s.push_back(quickest_s);
  }
  std::ranges::sort(seeks_s);

  fmt::print(
      "{:.0f} frames a second, natively {:.0f}: {:.2f} times the native time; a seek takes {:.2f} "
      "s in the median and {:.2f} s at most\n",
      frames / page_s, frames / native_s, page_s / native_s, seeks_s[seeks_s.size() / 2],
      seeks_s.back());
  return (frames / page_s >= least_frames_a_second || page_s <= most_times_native * native_s) &&
         seeks_s.back() <= longest_seek_s;
}

}  // namespace

int main(int count, char** arguments) try {
  if (count != 2) throw std::runtime_error("usage: benchmark_player VIDEO.kdt");
  return measure(std::filesystem::absolute(arguments[1])) ? 0 : 1;
} catch (const std::exception& error) {
  std::fputs(fmt::format("{}\n", error.what()).c_str(), stderr);
  return 2;
}
