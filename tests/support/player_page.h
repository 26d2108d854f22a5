#pragma once

#include "support/browser.h"

namespace kdt::test {

/// The page that kdt player writes, in a browser. Its scripts can use `until(condition)`, which
/// waits, and `shownFrame()`, which is a line as in a conformance stream's .crc file.
class PlayerPage : public Browser {
 public:
  explicit PlayerPage(const std::string& path);

  /// Drops a file on the page, and waits until it has been refused or shows its first frame, at
  /// which it is paused.
  void drop(const std::string& name, const std::string& contents);
  /// Waits until a JavaScript expression is true. Throws if that takes a minute.
  void wait_for(const std::string& condition);
  /// Waits for any seek or step to arrive.
  std::string shown_frame();
  /// Steps from the frame that is shown to the last, and gives a line for each.
  std::string remaining_frames();
  /// One to a line.
  std::string warnings();
};

}  // namespace kdt::test
