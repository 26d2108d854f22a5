// libcurl and its thirty dependencies would slow every start of a program, so it is loaded here.

#include "models/download.h"

#include <array>
#include <exception>
#include <memory>

#include <curl/curl.h>
#include <dlfcn.h>
#include <fmt/core.h>

#include "kdt_support/address.h"

namespace kdt::models {
namespace {

/// A server that sends nothing for this long has gone.
constexpr long patience_s = 60;
/// GitHub and Hugging Face each need one or two.
constexpr long most_redirections = 10;

/// The functions of libcurl that are used.
class Curl {
  // It comes first, since the others are found in it.
  void* library_ = load();

  static void* load() {
    if (void* library = ::dlopen("libcurl.so.4", RTLD_LAZY)) return library;
    // NOLINTNEXTLINE(concurrency-mt-unsafe): the C library keeps its message for each thread.
    throw Error(fmt::format("downloading needs libcurl, which cannot be loaded: {}", ::dlerror()));
  }

  template <class Function>
  Function* find(const char* name) const {
    void* function = ::dlsym(library_, name);
    if (!function) throw Error(fmt::format("the installed libcurl has no {}", name));
    return reinterpret_cast<Function*>(function);
  }

 public:
  decltype(curl_easy_init)* open = find<decltype(curl_easy_init)>("curl_easy_init");
  decltype(curl_easy_cleanup)* close = find<decltype(curl_easy_cleanup)>("curl_easy_cleanup");
  decltype(curl_easy_setopt)* set = find<decltype(curl_easy_setopt)>("curl_easy_setopt");
  decltype(curl_easy_getinfo)* get = find<decltype(curl_easy_getinfo)>("curl_easy_getinfo");
  decltype(curl_easy_perform)* perform = find<decltype(curl_easy_perform)>("curl_easy_perform");
  decltype(curl_easy_strerror)* explain = find<decltype(curl_easy_strerror)>("curl_easy_strerror");
};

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
  static const Curl curl;
  const std::unique_ptr<CURL, decltype(curl.close)> handle(curl.open(), curl.close);
  if (!handle) throw Error("libcurl cannot be started");
  const auto set = [&](CURLoption option, auto value) {
    if (const CURLcode code = curl.set(handle.get(), option, value); code != CURLE_OK)
      throw Error(fmt::format("the installed libcurl cannot be used: {}", curl.explain(code)));
  };
  Transfer transfer{take, options};
  std::array<char, CURL_ERROR_SIZE> detail{};
  set(CURLOPT_URL, address.c_str());
  // A secure address may not lead on to one that is not.
  set(CURLOPT_PROTOCOLS_STR, address.starts_with("https:") ? "https" : "http,https");
  set(CURLOPT_FOLLOWLOCATION, 1L);
  set(CURLOPT_MAXREDIRS, most_redirections);
  set(CURLOPT_FAILONERROR, 1L);
  set(CURLOPT_USERAGENT, "kdt");
  set(CURLOPT_NOSIGNAL, 1L);
  set(CURLOPT_CONNECTTIMEOUT, patience_s);
  set(CURLOPT_LOW_SPEED_LIMIT, 1L);
  set(CURLOPT_LOW_SPEED_TIME, patience_s);
  set(CURLOPT_ERRORBUFFER, detail.data());
  set(CURLOPT_WRITEFUNCTION, &Transfer::on_data);
  set(CURLOPT_WRITEDATA, &transfer);
  set(CURLOPT_NOPROGRESS, 0L);
  set(CURLOPT_XFERINFOFUNCTION, &Transfer::on_progress);
  set(CURLOPT_XFERINFODATA, &transfer);

  const CURLcode result = curl.perform(handle.get());
  if (transfer.failure) std::rethrow_exception(transfer.failure);
  constexpr long status_ok = 200;
  long status = 0;
  curl.get(handle.get(), CURLINFO_RESPONSE_CODE, &status);
  if (result == CURLE_OK && status == status_ok) return;
  const bool refused = result == CURLE_OK || result == CURLE_HTTP_RETURNED_ERROR;
  const std::string fault = detail[0] ? detail.data() : curl.explain(result);
  throw Error(fmt::format("{}: cannot download: {}", hide_passwords(address),
                          refused ? refusal_text(status) : fault));
}

}  // namespace kdt::models
