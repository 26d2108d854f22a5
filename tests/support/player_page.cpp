#include "support/player_page.h"

#include <fmt/core.h>

namespace kdt::test {
namespace {

constexpr const char* helpers = R"js(
window.until = async (condition) => {
  for (const deadlineMs = performance.now() + 60000; !condition();) {
    if (performance.now() > deadlineMs) throw new Error(`still not ${condition}: ${byId("notices").textContent}`);
    await new Promise((resolve) => setTimeout(resolve));
  }
};
window.isSettled = () => showing?.reel?.shown && !showing.reel.isMoving;
window.shownFrame = () => {
  const {timeUs, planes} = showing.reel.shown;
  let crc = -1;
  for (const byte of planes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; ++bit) crc = crc >>> 1 ^ -(crc & 1) & 0xEDB88320;
  }
  return `${timeUs} ${(~crc >>> 0).toString(16).padStart(8, "0")}\n`;
};
null)js";

}  // namespace

PlayerPage::PlayerPage(const std::string& path) : Browser(path) { evaluate(helpers); }

void PlayerPage::drop(const std::string& name, const std::string& contents) {
  const Folder folder;
  const std::string base64 =
      run(folder, {"base64", "--wrap=0", folder.write("file", contents)}).out;
  evaluate(fmt::format(R"js((async () => {{
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([bytesOf("{}")], {}));
    const before = showing;
    // Firefox makes a copy without the files of one that is given to the event's constructor.
    document.body.dispatchEvent(Object.assign(new Event("drop", {{bubbles: true}}), {{dataTransfer}}));
    await until(() => showing !== before && (showing.transport || !byId("error").hidden));
    window.playedAtOnce = showing.transport?.isPlaying;
    showing.transport?.pause();
    showing.transport?.seek(0);
    await until(() => isSettled() || !byId("error").hidden);
  }})())js",
                       base64, nlohmann::json(name).dump()));
}

void PlayerPage::wait_for(const std::string& condition) {
  evaluate(fmt::format("until(() => {})", condition));
}

std::string PlayerPage::shown_frame() { return evaluate("until(isSettled).then(shownFrame)"); }

std::string PlayerPage::remaining_frames() {
  return evaluate(R"js((async () => {
    let lines = "";
    for (let last; await until(isSettled), showing.reel.shown !== last; byId("step-on").click()) {
      last = showing.reel.shown;
      lines += shownFrame();
    }
    return lines;
  })())js");
}

std::string PlayerPage::warnings() {
  return evaluate(
      R"([...byId("warnings").children].map((one) => one.textContent + "\n").join(""))");
}

}  // namespace kdt::test
