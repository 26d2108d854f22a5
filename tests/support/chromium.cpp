// Chromium, driven through its DevTools pipe.

#include <array>
#include <optional>
#include <stdexcept>

#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include "support/browser_driver.h"

namespace kdt::test {
namespace {

using Json = nlohmann::json;

class Chromium final : public BrowserDriver {
 public:
  explicit Chromium(const Folder& folder) {
    std::array<int, 2> ends{};
    if (::socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) {
      throw std::runtime_error("cannot make a socket pair");
    }
    socket_ = ends[0];
    Arguments arguments = words(
        "chromium --headless --disable-gpu --disable-quic --no-first-run"
        " --disable-background-networking --disable-component-update --disable-sync --mute-audio"
        " --remote-debugging-pipe");
    arguments.push_back("--user-data-dir=" + folder / "profile");
    arguments.emplace_back("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1");
    // Chromium's sandbox refuses to run as root.
    if (::geteuid() == 0) arguments.emplace_back("--no-sandbox");
    process_.emplace(folder, arguments, ends[1]);
    ::close(ends[1]);

    call("Browser.setDownloadBehavior", {{"behavior", "allow"}, {"downloadPath", folder.path()}});
    const Json target = call("Target.createTarget", {{"url", "about:blank"}})["targetId"];
    session_ =
        call("Target.attachToTarget", {{"targetId", target}, {"flatten", true}})["sessionId"];
    for (const std::string domain : {"Page", "Runtime", "Log", "Network"}) call(domain + ".enable");
  }

  ~Chromium() override {
    // Chromium closes when its pipe does.
    ::close(socket_);
    if (process_) process_->wait();
  }

  void navigate(const std::string& address) override { call("Page.navigate", {{"url", address}}); }
  void reload() override { call("Page.reload"); }

  Json evaluate(const std::string& expression) override {
    const Json answer =
        call("Runtime.evaluate",
             {{"expression", expression}, {"returnByValue", true}, {"awaitPromise", true}});
    if (answer.contains("exceptionDetails"))
      throw std::runtime_error(expression + ": " + answer.dump());
    return answer["result"].value("value", Json());
  }

  void stroke(std::span<const ScreenPoint> path) override {
    const auto mouse = [&](const char* type, ScreenPoint at) {
      call("Input.dispatchMouseEvent",
           {{"type", type}, {"x", at.x}, {"y", at.y}, {"button", "left"}, {"clickCount", 1}});
    };
    mouse("mousePressed", path.front());
    for (const ScreenPoint at : path.subspan(1)) mouse("mouseMoved", at);
    mouse("mouseReleased", path.back());
  }

  void press(std::span<const Key> keys) override {
    for (const Key& key : keys) {
      for (const char* type : {"keyDown", "keyUp"}) {
        call("Input.dispatchKeyEvent", {{"type", type},
                                        {"key", key.name},
                                        {"text", key.text},
                                        {"windowsVirtualKeyCode", key.windows_code}});
      }
    }
  }

  void resize(int width, int height) override {
    call("Emulation.setDeviceMetricsOverride",
         {{"width", width}, {"height", height}, {"deviceScaleFactor", 1}, {"mobile", false}});
  }

  std::string print() override { return call("Page.printToPDF")["data"]; }
  std::string screenshot() override { return call("Page.captureScreenshot")["data"]; }

 private:
  int send(const std::string& method, const Json& parameters) {
    Json request{{"id", ++last_id_}, {"method", method}, {"params", parameters}};
    if (!session_.empty()) request["sessionId"] = session_;
    const std::string text = request.dump() + '\0';
    if (::send(socket_, text.data(), text.size(), MSG_NOSIGNAL) != std::ssize(text)) {
      throw std::runtime_error("Chromium has closed");
    }
    return last_id_;
  }

  Json call(const std::string& method, const Json& parameters = Json::object()) {
    const int id = send(method, parameters);
    while (true) {
      const Json message = receive();
      if (message.value("id", 0) != id) {
        note_event(message);
      } else if (message.contains("error")) {
        throw std::runtime_error(method + ": " + message["error"].dump());
      } else {
        return message["result"];
      }
    }
  }

  Json receive() {
    while (received_.find('\0') == std::string::npos) {
      pollfd ready{.fd = socket_, .events = POLLIN};
      std::array<char, 65536> chunk{};
      const ssize_t count =
          ::poll(&ready, 1, 120'000) > 0 ? ::read(socket_, chunk.data(), chunk.size()) : 0;
      if (count <= 0) throw std::runtime_error("Chromium does not answer");
      received_.append(chunk.data(), count);
    }
    const std::size_t end = received_.find('\0');
    Json message = Json::parse(received_.substr(0, end));
    received_.erase(0, end + 1);
    return message;
  }

  void note_event(const Json& event) {
    const std::string method = event.value("method", "");
    const Json details = event.value("params", Json::object());
    bool wrong = method == "Runtime.exceptionThrown" ||
                 (method == "Runtime.consoleAPICalled" && details["type"] == "error") ||
                 (method == "Log.entryAdded" && details["entry"]["level"] == "error") ||
                 (method == "Network.requestWillBeSent" &&
                  !is_local(details["request"]["url"].get<std::string>()));
    if (method == "Page.javascriptDialogOpening") {
      wrong = details["type"] != "beforeunload";
      questions_before_leaving += wrong ? 0 : 1;
      send("Page.handleJavaScriptDialog", {{"accept", true}});
    }
    if (wrong) problems.push_back(event.dump());
  }

  int socket_ = -1;
  std::optional<Process> process_;
  std::string received_;
  std::string session_;
  int last_id_ = 0;
};

}  // namespace

std::unique_ptr<BrowserDriver> start_chromium(const Folder& folder) {
  return std::make_unique<Chromium>(folder);
}

}  // namespace kdt::test
