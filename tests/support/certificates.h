#pragma once

#include <catch2/catch.hpp>
#include <fmt/core.h>

#include "support/process.h"

namespace kdt::test {

/// NAME.pem and NAME.key, for a server at this address. Without an issuer it signs itself.
inline void make_certificate(const Folder& folder, const std::string& name,
                             const std::string& address = "127.0.0.1",
                             const std::string& issuer = {}) {
  const std::string line = fmt::format(
      "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN={0} "
      "-keyout {0}.key -out {0}.pem -addext subjectAltName=IP:{1} {2}",
      name, address, issuer.empty() ? "" : fmt::format("-CA {0}.pem -CAkey {0}.key", issuer));
  REQUIRE(run(folder, words(line)).status == 0);
}

}  // namespace kdt::test
