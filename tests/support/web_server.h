#pragma once

#include <atomic>
#include <functional>
#include <string>
#include <thread>

namespace kdt::test {

/// A server on loopback that answers one HTTP client at a time, on a thread of its own.
class WebServer {
 public:
  struct Client {
    /// False if it has hung up.
    bool send(const std::string& bytes) const;
    /// Waits this long, unless the client hangs up or the server closes, which gives false.
    bool stays_for(int wait_ms) const;

    /// With its headers.
    std::string request;
    int socket = -1;
    const std::atomic<bool>& closing;
    /// What was posted.
    std::string body;
  };

  explicit WebServer(std::function<void(const Client&)> answer);
  ~WebServer();
  WebServer(const WebServer&) = delete;
  WebServer& operator=(const WebServer&) = delete;

  int port() const { return port_; }

 private:
  void serve();

  std::function<void(const Client&)> answer_;
  int listener_;
  int port_ = 0;
  std::atomic<bool> closing_ = false;
  std::thread thread_;
};

/// A whole response that has this body.
std::string http_ok(const std::string& body);

}  // namespace kdt::test
