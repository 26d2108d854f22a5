#pragma once

#include <optional>
#include <string>
#include <vector>

#include <nlohmann/json.hpp>

#include "support/process.h"

namespace kdt::test {

/// A page in headless Chromium, driven through its DevTools pipe.
///
///     if (skipped_without("chromium")) return;
///     Browser page(folder / "report.html");
///     page.click("#events th");
///     CHECK(page.problems().empty());
class Browser {
 public:
  /// Returns once the page has loaded.
  explicit Browser(const std::string& path);
  ~Browser();
  Browser(const Browser&) = delete;
  Browser& operator=(const Browser&) = delete;

  /// The value of a JavaScript expression, awaited if it is a promise. Throws if the script does.
  nlohmann::json evaluate(const std::string& expression);
  /// The text of the first element that matches.
  std::string text(const std::string& selector);
  /// Presses the mouse on the first element that matches, at fractions of its width and height.
  void click(const std::string& selector, double across = 0.5, double down = 0.5);
  /// Clicks, and gives the contents of the file that the page then saves.
  std::string download(const std::string& selector, const std::string& name);
  /// Script errors, dialogs, blocked or failed loads, and requests for anything but local files.
  std::vector<std::string> problems();

 private:
  nlohmann::json call(const std::string& method, const nlohmann::json& parameters);
  nlohmann::json receive();
  void note_event(const nlohmann::json& event);

  Folder folder_;
  int socket_ = -1;
  std::optional<Process> process_;
  std::string received_;
  std::string session_;
  int last_id_ = 0;
  std::vector<std::string> problems_;
};

}  // namespace kdt::test
