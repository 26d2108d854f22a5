#include "network/tls_connection.h"

#include <cstdlib>
#include <string_view>

#include "kdt/error.h"
#include "kdt_support/file.h"

namespace kdt {
namespace {

int on_progress(void* should_give_up, curl_off_t /*to_receive*/, curl_off_t /*received*/,
                curl_off_t /*to_send*/, curl_off_t /*sent*/) {
  return (*static_cast<std::function<bool()>*>(should_give_up))() ? 1 : 0;
}

/// FFmpeg's, so that both reach the same server. It ignores https_proxy.
const char* proxy() {
  const char* address = std::getenv("http_proxy");  // NOLINT(concurrency-mt-unsafe): only read.
  return address && std::string_view(address).starts_with("http://") ? address : "";
}

}  // namespace

TlsConnection::TlsConnection(const std::string& server, const std::string& ca_file,
                             std::function<bool()> should_give_up)
    : should_give_up_(std::move(should_give_up)) {
  curl_.set(CURLOPT_URL, ("https://" + server).c_str());
  curl_.set(CURLOPT_CONNECT_ONLY, 1L);
  // What follows the handshake need not be HTTP.
  curl_.set(CURLOPT_SSL_ENABLE_ALPN, 0L);
  curl_.set(CURLOPT_PROXY, proxy());
  curl_.set(CURLOPT_NOPROGRESS, 0L);
  curl_.set(CURLOPT_XFERINFOFUNCTION, on_progress);
  curl_.set(CURLOPT_XFERINFODATA, &should_give_up_);
  if (!ca_file.empty()) {
    curl_.set(CURLOPT_CAINFO, ca_file.c_str());
    curl_.forget_system_authorities();
  }
  const CURLcode result = curl_.perform();
  if (result == CURLE_OK) return;
  if (result == CURLE_SSL_CACERT_BADFILE && !ca_file.empty())
    throw Error(ca_file + ": there is no certificate in it that can be read; it must be PEM text");
  const bool is_away = result == CURLE_COULDNT_CONNECT || result == CURLE_COULDNT_RESOLVE_HOST ||
                       result == CURLE_COULDNT_RESOLVE_PROXY || result == CURLE_ABORTED_BY_CALLBACK;
  outcome_ = is_away ? Outcome::unreachable : Outcome::distrusted;
  const auto error_number = static_cast<int>(curl_.get<long>(CURLINFO_OS_ERRNO));
  fault_ = is_away && error_number != 0 ? system_error_text(error_number) : curl_.explain(result);
}

}  // namespace kdt
