#pragma once

#include <atomic>
#include <string>

#include "support/web_server.h"

namespace kdt::test {

class WebCamera {
 public:
  /// With a file's bytes it serves those. Without, it is a Motion JPEG camera of 64x48 at 25 frames
  /// a second that wants the user "me" and the password "s3cret".
  explicit WebCamera(std::string file = {});

  int port() const { return server_.port(); }
  std::string address(const std::string& password = "s3cret") const;
  /// While stalled it keeps its connection open and sends nothing.
  void stall(bool stalled) { stalled_ = stalled; }
  int frames_sent() const { return frames_sent_; }

 private:
  void answer(const WebServer::Client& client);

  std::string file_;
  std::atomic<bool> stalled_ = false;
  std::atomic<int> frames_sent_ = 0;
  /// Last, so that its thread ends first.
  WebServer server_;
};

}  // namespace kdt::test
