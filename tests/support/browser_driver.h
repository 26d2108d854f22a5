#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <nlohmann/json.hpp>

#include "support/process.h"

namespace kdt::test {

struct Key {
  std::string name;
  /// What it types, if anything.
  std::string text;
  /// Chromium knows keys by Windows's codes, and WebDriver by characters of its own.
  int windows_code = 0;
  std::string webdriver_value;
};

/// In CSS pixels from the window's top left corner.
struct ScreenPoint {
  double x = 0;
  double y = 0;
};

/// One browser's protocol, behind Browser.
class BrowserDriver {
 public:
  virtual ~BrowserDriver() = default;

  virtual void navigate(const std::string& address) = 0;
  virtual void reload() = 0;
  virtual nlohmann::json evaluate(const std::string& expression) = 0;
  /// Presses the left button at the first point, and lets go at the last.
  virtual void stroke(std::span<const ScreenPoint> path) = 0;
  virtual void press(std::span<const Key> keys) = 0;
  virtual void resize(int width, int height) = 0;
  /// Both are in Base64.
  virtual std::string print() = 0;
  virtual std::string screenshot() = 0;

  std::vector<std::string> problems;
  int questions_before_leaving = 0;
};

inline bool is_local(std::string_view address) {
  return address.starts_with("file:") || address.starts_with("data:") ||
         address.starts_with("blob:");
}

/// The profile and the downloads go into the folder.
std::unique_ptr<BrowserDriver> start_chromium(const Folder& folder);
std::unique_ptr<BrowserDriver> start_firefox(const Folder& folder);

}  // namespace kdt::test
