#include "support/browser.h"

#include <array>
#include <cctype>
#include <cstdlib>
#include <filesystem>
#include <stdexcept>

#include <fmt/core.h>

#include "support/browser_driver.h"

namespace kdt::test {
namespace {

using Json = nlohmann::json;

std::string browser_program() {
  const char* name = std::getenv("KDT_BROWSER");  // NOLINT(concurrency-mt-unsafe): nothing sets any
  return name ? name : "chromium";
}

std::unique_ptr<BrowserDriver> start_browser(const Folder& folder) {
  if (browser_program() == "chromium") return start_chromium(folder);
  if (browser_program() == "firefox-esr") return start_firefox(folder);
  throw std::runtime_error("KDT_BROWSER must be chromium or firefox-esr");
}

std::string query(const std::string& selector) {
  return fmt::format("document.querySelector({})", Json(selector).dump());
}

std::string file_address(const std::string& path) {
  std::string address = "file://";
  for (const unsigned char c : path) address += c == '/' ? "/" : fmt::format("%{:02x}", c);
  return address;
}

Key key_named(const std::string& name) {
  const std::array<Key, 8> special{{{"Backspace", "", 8, "\uE003"},
                                    {"Tab", "", 9, "\uE004"},
                                    {"Enter", "\r", 13, "\uE006"},
                                    {"Escape", "", 27, "\uE00C"},
                                    {"ArrowLeft", "", 37, "\uE012"},
                                    {"ArrowUp", "", 38, "\uE013"},
                                    {"ArrowRight", "", 39, "\uE014"},
                                    {"ArrowDown", "", 40, "\uE015"}}};
  for (const Key& key : special) {
    if (key.name == name) return key;
  }
  if (name.size() != 1) throw std::runtime_error("there is no key named " + name);
  const auto letter = static_cast<unsigned char>(name.front());
  return {name, name, std::isalnum(letter) || letter == ' ' ? std::toupper(letter) : 0, name};
}

}  // namespace

bool skipped_without_browser() { return skipped_without(browser_program()); }

Browser::Browser(const std::string& path) : driver_(start_browser(folder_)) {
  resize(1280, 800);
  driver_->navigate(path.starts_with("http://127.0.0.1:") ? path : file_address(path));
  wait_until_loaded();
}

Browser::~Browser() = default;

void Browser::wait_until_loaded() {
  const auto is_loaded = [&] {
    try {
      return evaluate(
                 "!window.isBeingLeft && location.protocol !== 'about:' && document.readyState") ==
             "complete";
    } catch (const std::runtime_error&) {
      // The old page went while it was being asked.
      return false;
    }
  };
  if (!eventually(is_loaded)) throw std::runtime_error("the page does not load");
}

Json Browser::evaluate(const std::string& expression) { return driver_->evaluate(expression); }

std::string Browser::text(const std::string& selector) {
  return evaluate(query(selector) + ".textContent");
}

std::string Browser::value(const std::string& selector) {
  return evaluate(query(selector) + ".value");
}

void Browser::click(const std::string& selector, double across, double down) {
  drag(selector, across, down, across, down);
}

void Browser::drag(const std::string& selector, double across, double down, double to_across,
                   double to_down) {
  evaluate(query(selector) + ".scrollIntoView({block: 'center'})");
  const Json box = evaluate(query(selector) + ".getBoundingClientRect().toJSON()");
  const auto point_at = [&](double x, double y) {
    return ScreenPoint{box["x"].get<double>() + x * box["width"].get<double>(),
                       box["y"].get<double>() + y * box["height"].get<double>()};
  };
  std::vector path{point_at(across, down)};
  if (to_across != across || to_down != down) {
    path.push_back(point_at((across + to_across) / 2, (down + to_down) / 2));
    path.push_back(point_at(to_across, to_down));
  }
  driver_->stroke(path);
}

void Browser::press(const std::string& key) { driver_->press(std::array{key_named(key)}); }

void Browser::type(const std::string& selector, const std::string& text) {
  click(selector);
  evaluate(query(selector) + ".select()");
  std::vector keys{key_named("Backspace")};
  for (const char letter : text) keys.push_back(key_named({letter}));
  keys.push_back(key_named("Tab"));
  driver_->press(keys);
}

/// A list's menu is not part of the page, so the mouse cannot reach it.
void Browser::choose(const std::string& selector, const std::string& option) {
  evaluate(fmt::format(
      "{{const list = {}; list.value = {};"
      "if (list.selectedIndex < 0) throw new Error('there is no such option');"
      "for (const kind of ['input', 'change']) list.dispatchEvent(new Event(kind, {{bubbles: "
      "true}}));}}",
      query(selector), Json(option).dump()));
}

std::string Browser::download(const std::string& selector, const std::string& name) {
  std::filesystem::remove(folder_ / name);
  click(selector);
  eventually([&] { return folder_.has(name) && !folder_.read(name).empty(); });
  return folder_.read(name);
}

void Browser::resize(int width, int height) {
  driver_->resize(width, height);
  // The page hears of it when it is next drawn.
  evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))");
}

bool Browser::reload() {
  const int questions = driver_->questions_before_leaving;
  evaluate("window.isBeingLeft = true");
  driver_->reload();
  wait_until_loaded();
  return driver_->questions_before_leaving > questions;
}

std::string Browser::from_base64(const std::string& text) const {
  return run(folder_, {"base64", "--decode", folder_.write("base64.txt", text)}).out;
}

std::string Browser::print() { return from_base64(driver_->print()); }
std::string Browser::screenshot() { return from_base64(driver_->screenshot()); }

std::vector<std::string> Browser::problems() {
  evaluate("new Promise((done) => setTimeout(done, 50))");
  return driver_->problems;
}

}  // namespace kdt::test
