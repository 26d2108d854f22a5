#pragma once

#include <chrono>
#include <exception>
#include <functional>
#include <memory>
#include <set>
#include <string>

#include "kdt/camera.h"
#include "media/ffmpeg.h"

namespace kdt {

class TlsConnection;
class TlsTunnel;

/// One connection to a camera: how it is opened, whom it trusts, and when it gives up.
///
/// What FFmpeg checks of a certificate depends on its version and its TLS library, and before
/// version 8 it cannot check RTSP at all. So libcurl judges each certificate. With a CA file, RTSP
/// then runs through that very connection, and FFmpeg checks each HTTP connection again.
class CameraLink {
 public:
  /// `doubted` has the servers whose certificates were warned of, and outlasts the link. Every wait
  /// ends as soon as `cancelled` returns true.
  CameraLink(const std::string& address, const CameraOptions& options,
             std::set<std::string>& doubted, std::function<bool()> cancelled);
  ~CameraLink();
  CameraLink(const CameraLink&) = delete;
  CameraLink& operator=(const CameraLink&) = delete;

  /// Without secrets.
  const std::string& name() const { return name_; }
  /// Connects, or throws Error. The caller closes the context before the link ends.
  AVFormatContext* open();
  /// From now, waits for no longer than the timeout. Connecting had twice as long.
  void restart_timeout();
  /// Throws the Error, if any, for which something that the address leads to was refused.
  void rethrow_refusal() const;

 private:
  static int should_give_up(void* self);
  static int open_resource(AVFormatContext* context, AVIOContext** io, const char* address,
                           int flags, AVDictionary** options);
  void set_tls_options(AVDictionary** options) const;
  /// Null unless the address is secure and its server is trusted. Throws Error if that must be so.
  std::unique_ptr<TlsConnection> check_certificate(const std::string& address);
  [[noreturn]] void fail(const std::string& cause);
  std::string explain(int code) const;

  std::string name_;
  std::string address_;
  const CameraOptions& options_;
  std::set<std::string>& doubted_;
  std::set<std::string> trusted_;
  std::function<bool()> cancelled_;
  std::chrono::duration<double> patience_;
  std::chrono::steady_clock::time_point waiting_since_ = std::chrono::steady_clock::now();
  decltype(AVFormatContext::io_open) usual_open_ = nullptr;
  /// No exception may pass through FFmpeg.
  std::exception_ptr failure_;
  std::unique_ptr<TlsTunnel> tunnel_;
};

}  // namespace kdt
