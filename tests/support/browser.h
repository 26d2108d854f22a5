#pragma once

#include <memory>
#include <string>
#include <vector>

#include <nlohmann/json.hpp>

#include "support/process.h"

namespace kdt::test {

class BrowserDriver;

/// As skipped_without(), for the browser that a Browser would start.
bool skipped_without_browser();

/// A page in headless Chromium, or in Firefox if KDT_BROWSER is firefox-esr. CTest runs each test
/// that is tagged [browser] in both. The window is 1280x800.
///
///     if (skipped_without_browser()) return;
///     Browser page(folder / "report.html");
///     page.click("#events th");
///     CHECK(page.problems().empty());
///
/// A selector means the first element that matches, and places on it are fractions of its size.
class Browser {
 public:
  /// Opens a file, or an address at http://127.0.0.1. Returns once the page has loaded.
  explicit Browser(const std::string& path);
  ~Browser();
  Browser(const Browser&) = delete;
  Browser& operator=(const Browser&) = delete;

  /// The value of a JavaScript expression, awaited if it is a promise. Throws if the script does.
  nlohmann::json evaluate(const std::string& expression);
  std::string text(const std::string& selector);
  /// What a field or a list holds.
  std::string value(const std::string& selector);

  void click(const std::string& selector, double across = 0.5, double down = 0.5);
  void drag(const std::string& selector, double across, double down, double to_across,
            double to_down);
  /// Presses one key: a character, Enter, Tab, Escape, Backspace, or an arrow such as ArrowDown.
  void press(const std::string& key);
  /// Replaces a field's text, key by key, and leaves it with Tab. The text is ASCII.
  void type(const std::string& selector, const std::string& text);
  /// Picks an option of a list by its value.
  void choose(const std::string& selector, const std::string& option);
  /// Clicks, and gives the contents of the file that the page then saves.
  std::string download(const std::string& selector, const std::string& name);

  void resize(int width, int height);
  /// Returns whether the page asked before it was left. The answer is yes.
  bool reload();
  /// The bytes of the printed PDF, and of a PNG of the window.
  std::string print();
  std::string screenshot();

  /// Script errors, dialogs, and requests for anything but local files. Chromium also reports
  /// blocked and failed loads.
  std::vector<std::string> problems();

 private:
  void wait_until_loaded();
  std::string from_base64(const std::string& text) const;

  Folder folder_;
  std::unique_ptr<BrowserDriver> driver_;
};

}  // namespace kdt::test
