#include "models/download.h"

#include <exception>

#include <fmt/core.h>

#include "kdt_support/address.h"
#include "network/curl.h"

namespace kdt::models {
namespace {

/// A server that sends nothing for this long has gone.
constexpr long patience_s = 60;
/// GitHub and Hugging Face each need one or two.
constexpr long most_redirections = 10;

/// What libcurl's calls back need. No exception may pass through it.
struct Transfer {
  static std::size_t on_data(char* data, std::size_t /*one*/, std::size_t bytes, void* self) {
    auto& transfer = *static_cast<Transfer*>(self);
    return transfer.attempt([&] { transfer.take({data, bytes}); }) ? bytes : 0;
  }

  static int on_progress(void* self, curl_off_t total_bytes, curl_off_t bytes,
                         curl_off_t /*to_send*/, curl_off_t /*sent*/) {
    auto& transfer = *static_cast<Transfer*>(self);
    const FetchOptions& asked = transfer.options;
    return !transfer.attempt([&] {
      if (asked.should_stop && asked.should_stop()) throw Error("the download was interrupted");
      if (asked.progress)
        asked.progress(bytes, total_bytes > 0 ? std::optional(total_bytes) : std::nullopt);
    });
  }

  bool attempt(const std::function<void()>& work) {
    try {
      work();
    } catch (...) {
      failure = std::current_exception();
    }
    return !failure;
  }

  const std::function<void(std::string_view)>& take;
  const FetchOptions& options;
  std::exception_ptr failure;
};

std::string refusal_text(long status) {
  constexpr long unauthorised = 401;
  constexpr long forbidden = 403;
  constexpr long not_found = 404;
  const char* cause = status == not_found ? "there is no such file" : "the server did not send it";
  // Hugging Face does not tell a repository that is private from one that is not there.
  if (status == unauthorised || status == forbidden)
    cause = "there is no such file, or it needs an account";
  return fmt::format("{} (HTTP status {})", cause, status);
}

}  // namespace

void download(const std::string& address, const std::function<void(std::string_view)>& take,
              const FetchOptions& options) {
  Curl curl;
  Transfer transfer{take, options};
  curl.set(CURLOPT_URL, address.c_str());
  // A secure address may not lead on to one that is not.
  curl.set(CURLOPT_PROTOCOLS_STR, address.starts_with("https:") ? "https" : "http,https");
  curl.set(CURLOPT_FOLLOWLOCATION, 1L);
  curl.set(CURLOPT_MAXREDIRS, most_redirections);
  curl.set(CURLOPT_FAILONERROR, 1L);
  curl.set(CURLOPT_USERAGENT, "kdt");
  curl.set(CURLOPT_CONNECTTIMEOUT, patience_s);
  curl.set(CURLOPT_LOW_SPEED_LIMIT, 1L);
  curl.set(CURLOPT_LOW_SPEED_TIME, patience_s);
  curl.set(CURLOPT_WRITEFUNCTION, &Transfer::on_data);
  curl.set(CURLOPT_WRITEDATA, &transfer);
  curl.set(CURLOPT_NOPROGRESS, 0L);
  curl.set(CURLOPT_XFERINFOFUNCTION, &Transfer::on_progress);
  curl.set(CURLOPT_XFERINFODATA, &transfer);

  const CURLcode result = curl.perform();
  if (transfer.failure) std::rethrow_exception(transfer.failure);
  constexpr long status_ok = 200;
  const auto status = curl.get<long>(CURLINFO_RESPONSE_CODE);
  if (result == CURLE_OK && status == status_ok) return;
  const bool refused = result == CURLE_OK || result == CURLE_HTTP_RETURNED_ERROR;
  throw Error(fmt::format("{}: cannot download: {}", hide_passwords(address),
                          refused ? refusal_text(status) : curl.explain(result)));
}

}  // namespace kdt::models
