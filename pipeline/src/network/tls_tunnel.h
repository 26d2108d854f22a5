#pragma once

#include <atomic>
#include <memory>
#include <thread>

#include "network/tls_connection.h"

namespace kdt {

/// Carries the first plain connection to a port on loopback through a connection that is trusted.
class TlsTunnel {
 public:
  /// Throws Error if there is no port to be had.
  explicit TlsTunnel(std::unique_ptr<TlsConnection> server);
  ~TlsTunnel();
  TlsTunnel(const TlsTunnel&) = delete;
  TlsTunnel& operator=(const TlsTunnel&) = delete;

  int port() const { return port_; }

 private:
  void serve();
  void carry(int client);

  std::unique_ptr<TlsConnection> server_;
  int server_socket_;
  /// It stays open, so that no other program can take the port and be sent the password.
  int listener_;
  int port_ = 0;
  std::atomic<bool> closing_ = false;
  std::thread thread_;
};

}  // namespace kdt
