#pragma once

#include <atomic>
#include <string>
#include <thread>

namespace kdt::test {

/// A server on loopback that answers one HTTP client at a time.
class WebCamera {
 public:
  /// With a file's bytes it serves those. Without, it is a Motion JPEG camera of 64x48 at 25 frames
  /// a second that wants the user "me" and the password "s3cret".
  explicit WebCamera(std::string file = {});
  ~WebCamera();
  WebCamera(const WebCamera&) = delete;
  WebCamera& operator=(const WebCamera&) = delete;

  int port() const { return port_; }
  std::string address(const std::string& password = "s3cret") const;
  /// While stalled it keeps its connection open and sends nothing.
  void stall(bool stalled) { stalled_ = stalled; }
  int frames_sent() const { return frames_sent_; }

 private:
  void serve();
  void answer(int client);

  std::string file_;
  int listener_;
  int port_ = 0;
  std::atomic<bool> stalled_ = false;
  std::atomic<bool> closing_ = false;
  std::atomic<int> frames_sent_ = 0;
  std::thread thread_;
};

}  // namespace kdt::test
