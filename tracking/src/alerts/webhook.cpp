#include <fmt/core.h>

#include "alerts/receiver.h"
#include "network/curl.h"

namespace kdt::alerts {
namespace {

/// Whether an HTTP status asks for the same request later.
bool is_passing_trouble(long status) {
  constexpr long request_timeout = 408;
  constexpr long too_many_requests = 429;
  constexpr long first_of_server = 500;
  return status == request_timeout || status == too_many_requests || status >= first_of_server;
}

class Webhook final : public Receiver {
 public:
  Webhook(const std::string& address, const std::string& ca_file) {
    curl_.set(CURLOPT_URL, address.c_str());
    curl_.set(CURLOPT_PROTOCOLS_STR, "http,https");
    curl_.set(CURLOPT_USERAGENT, "kdt");
    curl_.set(CURLOPT_HTTPHEADER, &headers_);
    curl_.set(CURLOPT_WRITEFUNCTION, &ignore_answer);
    curl_.set(CURLOPT_NOPROGRESS, 0L);
    curl_.set(CURLOPT_XFERINFOFUNCTION, &ask);
    curl_.set(CURLOPT_XFERINFODATA, this);
    if (ca_file.empty()) return;
    curl_.set(CURLOPT_CAINFO, ca_file.c_str());
    curl_.forget_system_authorities();
  }

  std::optional<Failure> deliver(const std::string& json, const GiveUp& give_up) override {
    give_up_ = give_up;
    curl_.set(CURLOPT_COPYPOSTFIELDS, json.c_str());
    const CURLcode result = curl_.perform();
    if (result == CURLE_ABORTED_BY_CALLBACK) return Failure{"it does not answer in time"};
    if (result != CURLE_OK) return Failure{curl_.explain(result)};
    const auto status = curl_.get<long>(CURLINFO_RESPONSE_CODE);
    constexpr long statuses_a_class = 100;
    if (status / statuses_a_class == 2) return std::nullopt;
    return Failure{fmt::format("it answers with HTTP status {}", status),
                   !is_passing_trouble(status)};
  }

 private:
  static std::size_t ignore_answer(char* /*data*/, std::size_t /*one*/, std::size_t bytes,
                                   void* /*self*/) {
    return bytes;
  }

  static int ask(void* self, curl_off_t /*to_get*/, curl_off_t /*got*/, curl_off_t /*to_send*/,
                 curl_off_t /*sent*/) {
    return static_cast<Webhook*>(self)->give_up_();
  }

  std::string content_type_ = "Content-Type: application/json";
  curl_slist headers_{content_type_.data(), nullptr};
  GiveUp give_up_;
  Curl curl_;
};

}  // namespace

std::unique_ptr<Receiver> make_webhook(const std::string& address, const std::string& ca_file) {
  return std::make_unique<Webhook>(address, ca_file);
}

}  // namespace kdt::alerts
