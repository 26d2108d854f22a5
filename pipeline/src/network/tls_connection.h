#pragma once

#include <cstdint>
#include <functional>
#include <string>

#include "network/curl.h"

namespace kdt {

/// A connection to a server whose certificate is checked, the server's name included.
class TlsConnection {
 public:
  enum class Outcome : std::uint8_t { trusted, distrusted, unreachable };

  /// `server` is "host:port". Without a `ca_file`, the system's authorities count. Throws Error if
  /// libcurl is missing or the file holds no certificate.
  TlsConnection(const std::string& server, const std::string& ca_file,
                std::function<bool()> should_give_up);

  Outcome outcome() const { return outcome_; }
  /// In words, unless it is trusted.
  const std::string& fault() const { return fault_; }
  Curl& curl() { return curl_; }

 private:
  std::function<bool()> should_give_up_;
  Curl curl_;
  Outcome outcome_ = Outcome::trusted;
  std::string fault_;
};

}  // namespace kdt
