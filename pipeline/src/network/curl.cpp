#include "network/curl.h"

#include <dlfcn.h>
#include <fmt/core.h>

#include "kdt/error.h"

namespace kdt {
namespace {

template <class Function>
void find(void* library, const char* name, Function*& function) {
  function = reinterpret_cast<Function*>(::dlsym(library, name));
  if (!function) throw Error(fmt::format("the installed libcurl has no {}", name));
}

}  // namespace

const Curl::Functions& Curl::load() {
  static const Functions functions = [] {
    void* library = ::dlopen("libcurl.so.4", RTLD_LAZY);
    if (!library) {
      // NOLINTNEXTLINE(concurrency-mt-unsafe): the C library keeps its message for each thread.
      throw Error(fmt::format("this needs libcurl, which cannot be loaded: {}", ::dlerror()));
    }
    Functions found{};
    find(library, "curl_easy_init", found.open);
    find(library, "curl_easy_cleanup", found.close);
    find(library, "curl_easy_setopt", found.set);
    find(library, "curl_easy_getinfo", found.get);
    find(library, "curl_easy_perform", found.perform);
    find(library, "curl_easy_send", found.send);
    find(library, "curl_easy_recv", found.receive);
    find(library, "curl_easy_strerror", found.explain);
    return found;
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
