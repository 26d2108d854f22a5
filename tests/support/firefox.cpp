// Firefox, driven through WebDriver BiDi on a loopback port that it chooses.

#include <filesystem>
#include <optional>
#include <stdexcept>
// Boost 1.74's Asio uses std::exchange without including it.
#include <utility>

#include <boost/asio/ip/tcp.hpp>
#include <boost/beast/websocket/stream.hpp>
#include <fmt/core.h>

#include "support/browser_driver.h"

namespace kdt::test {
namespace {

using Json = nlohmann::json;
namespace asio = boost::asio;

void write_profile(const Folder& folder) {
  const Json preferences{{"browser.download.dir", folder.path()},
                         {"browser.download.folderList", 2},
                         {"browser.download.alwaysOpenPanel", false},
                         {"dom.disable_beforeunload", false},
                         // Firefox must reach nothing.
                         {"network.dns.disabled", true},
                         {"network.proxy.type", 0},
                         {"network.trr.mode", 5},
                         // Spare processes only slow the start.
                         {"dom.ipc.processPrelaunch.enabled", false},
                         {"fission.autostart", false}};
  std::string text;
  for (const auto& entry : preferences.items())
    text += fmt::format("user_pref(\"{}\", {});\n", entry.key(), entry.value().dump());
  std::filesystem::create_directory(folder / "profile");
  folder.write("profile/user.js", text);
}

std::uint16_t port_of(const Process& firefox) {
  const std::string announcement = "WebDriver BiDi listening on ws://127.0.0.1:";
  std::string log;
  const auto is_announced = [&] {
    log = firefox.err();
    return log.find('\n', log.find(announcement)) != std::string::npos;
  };
  if (!eventually(is_announced, 120)) throw std::runtime_error("Firefox does not start: " + log);
  return std::stoi(log.substr(log.find(announcement) + announcement.size()));
}

class Firefox final : public BrowserDriver {
 public:
  explicit Firefox(const Folder& folder) {
    write_profile(folder);
    process_.emplace(
        folder, Arguments{"env", "HOME=" + folder.path(), "firefox-esr", "--headless", "--profile",
                          folder / "profile", "--remote-debugging-port", "0"});
    const std::uint16_t port = port_of(*process_);
    socket_.next_layer().connect({asio::ip::address_v4::loopback(), port});
    socket_.next_layer().set_option(asio::ip::tcp::no_delay(true));
    socket_.handshake(fmt::format("127.0.0.1:{}", port), "/session");
    call("session.new",
         {{"capabilities",
           {{"alwaysMatch", {{"unhandledPromptBehavior", {{"default", "accept"}}}}}}}});
    context_ = call("browsingContext.create", {{"type", "tab"}})["context"];
    call("session.subscribe",
         {{"events",
           {"log.entryAdded", "network.beforeRequestSent", "browsingContext.userPromptOpened"}},
          {"contexts", Json::array({context_})}});
  }

  void navigate(const std::string& address) override {
    call_page("browsingContext.navigate", {{"url", address}, {"wait", "complete"}});
  }

  void reload() override { call_page("browsingContext.reload", {{"wait", "complete"}}); }

  Json evaluate(const std::string& expression) override {
    const Json answer = call(
        "script.evaluate",
        {{"expression", expression}, {"target", {{"context", context_}}}, {"awaitPromise", true}});
    if (answer["type"] != "success") throw std::runtime_error(expression + ": " + answer.dump());
    return plain(answer["result"]);
  }

  void stroke(std::span<const ScreenPoint> path) override {
    Json actions;
    for (const ScreenPoint& at : path) {
      actions.push_back({{"type", "pointerMove"}, {"x", at.x}, {"y", at.y}});
      if (&at == &path.front()) actions.push_back({{"type", "pointerDown"}, {"button", 0}});
    }
    actions.push_back({{"type", "pointerUp"}, {"button", 0}});
    perform("pointer", actions);
  }

  void press(std::span<const Key> keys) override {
    Json actions;
    for (const Key& key : keys) {
      for (const char* type : {"keyDown", "keyUp"})
        actions.push_back({{"type", type}, {"value", key.webdriver_value}});
    }
    perform("key", actions);
  }

  void resize(int width, int height) override {
    call_page("browsingContext.setViewport",
              {{"viewport", {{"width", width}, {"height", height}}}});
  }

  std::string print() override { return call_page("browsingContext.print")["data"]; }
  std::string screenshot() override {
    return call_page("browsingContext.captureScreenshot")["data"];
  }

 private:
  /// BiDi tags each value with its type, and lists an object's members in pairs.
  static Json plain(const Json& tagged) {
    Json value = tagged.value("value", Json());
    if (tagged["type"] == "array") {
      for (Json& item : value) item = plain(item);
    } else if (tagged["type"] == "object") {
      Json members = Json::object();
      for (const Json& pair : value) members[pair[0].get<std::string>()] = plain(pair[1]);
      return members;
    }
    return value;
  }

  void perform(const std::string& device, const Json& actions) {
    const Json source{{"type", device}, {"id", device}, {"actions", actions}};
    call_page("input.performActions", {{"actions", Json::array({source})}});
  }

  Json call_page(const std::string& method, Json parameters = Json::object()) {
    parameters["context"] = context_;
    return call(method, parameters);
  }

  Json call(const std::string& method, const Json& parameters) {
    const Json request{{"id", ++last_id_}, {"method", method}, {"params", parameters}};
    socket_.write(asio::buffer(request.dump()));
    while (true) {
      std::string text;
      auto buffer = asio::dynamic_buffer(text);
      socket_.read(buffer);
      const Json message = Json::parse(text);
      if (message["type"] == "success") return message["result"];
      if (message["type"] == "error") throw std::runtime_error(method + ": " + message.dump());
      note_event(message);
    }
  }

  void note_event(const Json& event) {
    const Json& details = event["params"];
    bool wrong = false;
    if (event["method"] == "log.entryAdded") {
      wrong = details["level"] == "error";
    } else if (event["method"] == "network.beforeRequestSent") {
      wrong = !is_local(details["request"]["url"].get<std::string>());
    } else {
      wrong = details["type"] != "beforeunload";
      questions_before_leaving += wrong ? 0 : 1;
    }
    if (wrong) problems.push_back(event.dump());
  }

  std::optional<Process> process_;
  asio::io_context io_;
  boost::beast::websocket::stream<asio::ip::tcp::socket, false> socket_{io_};
  Json context_;
  int last_id_ = 0;
};

}  // namespace

std::unique_ptr<BrowserDriver> start_firefox(const Folder& folder) {
  return std::make_unique<Firefox>(folder);
}

}  // namespace kdt::test
