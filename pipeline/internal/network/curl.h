#pragma once

/// libcurl and its thirty dependencies would slow every start of a program, so it is loaded here.

#include <array>
#include <string>

#include <curl/curl.h>

namespace kdt {

/// One of libcurl's handles. Throws Error if the library cannot be loaded or lacks an option.
class Curl {
 public:
  Curl();
  Curl(const Curl&) = delete;
  Curl& operator=(const Curl&) = delete;
  ~Curl();

  template <class Value>
  void set(CURLoption option, Value value) {
    check(functions_.set(handle_, option, value));
  }
  template <class Value>
  Value get(CURLINFO fact) const {
    Value value{};
    check(functions_.get(handle_, fact, &value));
    return value;
  }
  /// Not every build of libcurl has such a folder, or the option.
  void forget_system_authorities() {
    functions_.set(handle_, CURLOPT_CAPATH, static_cast<const char*>(nullptr));
  }
  CURLcode perform() { return functions_.perform(handle_); }
  CURLcode send(const char* from, std::size_t bytes, std::size_t& sent) {
    return functions_.send(handle_, from, bytes, &sent);
  }
  CURLcode receive(char* into, std::size_t bytes, std::size_t& received) {
    return functions_.receive(handle_, into, bytes, &received);
  }
  /// In words, for what the last call gave.
  std::string explain(CURLcode code) const;

 private:
  struct Functions {
    decltype(curl_easy_init)* open;
    decltype(curl_easy_cleanup)* close;
    decltype(curl_easy_setopt)* set;
    decltype(curl_easy_getinfo)* get;
    decltype(curl_easy_perform)* perform;
    decltype(curl_easy_send)* send;
    decltype(curl_easy_recv)* receive;
    decltype(curl_easy_strerror)* explain;
  };

  static const Functions& load();
  void check(CURLcode code) const;

  const Functions& functions_ = load();
  CURL* handle_;
  std::array<char, CURL_ERROR_SIZE> detail_{};
};

}  // namespace kdt
