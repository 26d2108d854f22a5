#include "support/browser.h"

#include <array>
#include <stdexcept>

#include <fmt/core.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

namespace kdt::test {
namespace {

using Json = nlohmann::json;

std::string query(const std::string& selector) {
  return fmt::format("document.querySelector({})", Json(selector).dump());
}

std::string file_address(const std::string& path) {
  std::string address = "file://";
  for (const unsigned char c : path) address += c == '/' ? "/" : fmt::format("%{:02x}", c);
  return address;
}

}  // namespace

Browser::Browser(const std::string& path) {
  std::array<int, 2> ends{};
  if (::socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) {
    throw std::runtime_error("cannot make a socket pair");
  }
  socket_ = ends[0];
  Arguments arguments = words(
      "chromium --headless --disable-gpu --disable-quic --no-first-run "
      "--disable-background-networking"
      " --disable-component-update --disable-sync --mute-audio --window-size=1280,1000"
      " --remote-debugging-pipe");
  arguments.push_back("--user-data-dir=" + folder_ / "profile");
  arguments.emplace_back("--host-resolver-rules=MAP * ~NOTFOUND");
  // Chromium's sandbox refuses to run as root.
  if (::geteuid() == 0) arguments.emplace_back("--no-sandbox");
  process_.emplace(folder_, arguments, ends[1]);
  ::close(ends[1]);

  call("Browser.setDownloadBehavior", {{"behavior", "allow"}, {"downloadPath", folder_.path()}});
  const Json target = call("Target.createTarget", {{"url", "about:blank"}})["targetId"];
  session_ = call("Target.attachToTarget", {{"targetId", target}, {"flatten", true}})["sessionId"];
  for (const std::string domain : {"Page", "Runtime", "Log", "Network"}) {
    call(domain + ".enable", Json::object());
  }
  call("Page.navigate", {{"url", file_address(path)}});
  if (!eventually(
          [&] { return evaluate("location.protocol + document.readyState") == "file:complete"; })) {
    throw std::runtime_error(path + " does not load");
  }
}

Browser::~Browser() {
  // Chromium closes when its pipe does.
  ::close(socket_);
  if (process_) process_->wait();
}

Json Browser::receive() {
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

void Browser::note_event(const Json& event) {
  const std::string method = event.value("method", "");
  const Json details = event.value("params", Json::object());
  if (method == "Page.javascriptDialogOpening") {
    throw std::runtime_error("the page opened a dialog: " + details.dump());
  }
  bool wrong = method == "Runtime.exceptionThrown" ||
               (method == "Runtime.consoleAPICalled" && details["type"] == "error") ||
               (method == "Log.entryAdded" && details["entry"]["level"] == "error");
  if (method == "Network.requestWillBeSent") {
    const std::string address = details["request"]["url"];
    wrong = !address.starts_with("file:") && !address.starts_with("data:") &&
            !address.starts_with("blob:");
  }
  if (wrong) problems_.push_back(event.dump());
}

Json Browser::call(const std::string& method, const Json& parameters) {
  Json request{{"id", ++last_id_}, {"method", method}, {"params", parameters}};
  if (!session_.empty()) request["sessionId"] = session_;
  const std::string text = request.dump() + '\0';
  if (::send(socket_, text.data(), text.size(), MSG_NOSIGNAL) != std::ssize(text)) {
    throw std::runtime_error("Chromium has closed");
  }
  while (true) {
    const Json message = receive();
    if (message.value("id", 0) != last_id_) {
      note_event(message);
    } else if (message.contains("error")) {
      throw std::runtime_error(method + ": " + message["error"].dump());
    } else {
      return message["result"];
    }
  }
}

Json Browser::evaluate(const std::string& expression) {
  const Json answer =
      call("Runtime.evaluate",
           {{"expression", expression}, {"returnByValue", true}, {"awaitPromise", true}});
  if (answer.contains("exceptionDetails"))
    throw std::runtime_error(expression + ": " + answer.dump());
  return answer["result"].value("value", Json());
}

std::string Browser::text(const std::string& selector) {
  return evaluate(query(selector) + ".textContent");
}

void Browser::click(const std::string& selector, double across, double down) {
  evaluate(query(selector) + ".scrollIntoView({block: 'center'})");
  const Json box = evaluate(query(selector) + ".getBoundingClientRect().toJSON()");
  const double x = box["x"].get<double>() + across * box["width"].get<double>();
  const double y = box["y"].get<double>() + down * box["height"].get<double>();
  for (const char* type : {"mousePressed", "mouseReleased"}) {
    call("Input.dispatchMouseEvent",
         {{"type", type}, {"x", x}, {"y", y}, {"button", "left"}, {"clickCount", 1}});
  }
}

std::string Browser::download(const std::string& selector, const std::string& name) {
  click(selector);
  eventually([&] { return folder_.has(name) && !folder_.read(name).empty(); });
  return folder_.read(name);
}

std::vector<std::string> Browser::problems() {
  evaluate("new Promise((done) => setTimeout(done, 50))");
  return problems_;
}

}  // namespace kdt::test
