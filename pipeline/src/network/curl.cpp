#include "network/curl.h"

#include <fmt/core.h>

#include "network/shared_library.h"

namespace kdt {

const Curl::Functions& Curl::load() {
  static const Functions functions = [] {
    const SharedLibrary library("libcurl.so.4", "libcurl");
    return Functions{library.find<decltype(curl_easy_init)>("curl_easy_init"),
                     library.find<decltype(curl_easy_cleanup)>("curl_easy_cleanup"),
                     library.find<decltype(curl_easy_setopt)>("curl_easy_setopt"),
                     library.find<decltype(curl_easy_getinfo)>("curl_easy_getinfo"),
                     library.find<decltype(curl_easy_perform)>("curl_easy_perform"),
                     library.find<decltype(curl_easy_send)>("curl_easy_send"),
                     library.find<decltype(curl_easy_recv)>("curl_easy_recv"),
                     library.find<decltype(curl_easy_strerror)>("curl_easy_strerror")};
  }();
  return functions;
}

Curl::Curl() : handle_(functions_.open()) {
  if (!handle_) throw Error("libcurl cannot be started");
  functions_.set(handle_, CURLOPT_ERRORBUFFER, detail_.data());
  functions_.set(handle_, CURLOPT_NOSIGNAL, 1L);
}

Curl::~Curl() { functions_.close(handle_); }

std::string Curl::explain(CURLcode code) const {
  return detail_[0] ? detail_.data() : functions_.explain(code);
}

void Curl::check(CURLcode code) const {
  if (code != CURLE_OK)
    throw Error(fmt::format("the installed libcurl cannot be used: {}", functions_.explain(code)));
}

}  // namespace kdt
