#pragma once

#include <memory>
#include <string>

#include "support/process.h"

namespace kdt::test {

/// mediamtx on loopback, with an endless clip of 96x64 and its sound. It wants the user "me" and
/// the password "s3cret". With a `certificate`, from NAME.pem and NAME.key, it speaks TLS too.
class RtspCamera {
 public:
  explicit RtspCamera(const Folder& folder, const std::string& certificate = {});

  std::string address() const;
  std::string secure_address() const;
  void stall(bool stalled) const;

 private:
  void await_log(const std::string& text) const;

  int port_ = 0;
  int secure_port_ = 0;
  std::unique_ptr<Process> server_;
  std::unique_ptr<Process> publisher_;
};

}  // namespace kdt::test
