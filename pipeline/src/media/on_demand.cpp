// Loading a distribution's FFmpeg, with its hundred dependencies, takes several times as long as a
// question to an archive's tracks. A program that links this file loads it at the first call
// instead: each function that kdt::media uses is defined here, as a jump to the real one.

#include <array>

#include <dlfcn.h>
#include <fmt/core.h>

// FFmpeg's libraries must go on calling each other directly.
#pragma GCC visibility push(hidden)
extern "C" {
#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
#include <libavutil/audio_fifo.h>
#include <libavutil/avstring.h>
#include <libavutil/base64.h>
#include <libavutil/hash.h>
#include <libavutil/opt.h>
#include <libavutil/parseutils.h>
#include <libavutil/pixdesc.h>
#include <libavutil/time.h>
#include <libswresample/swresample.h>
#include <libswscale/swscale.h>
}
#pragma GCC visibility pop

#include "kdt/error.h"

namespace {

void* load(const char* name, int major_version) {
  const std::string file = fmt::format("lib{}.so.{}", name, major_version);
  if (void* library = ::dlopen(file.c_str(), RTLD_LAZY)) return library;
  // NOLINTNEXTLINE(concurrency-mt-unsafe): the C library keeps its message for each thread.
  throw kdt::Error(fmt::format("FFmpeg cannot be loaded: {}", ::dlerror()));
}

void* find_function(const char* name) {
  // A search also covers what these depend on, which is libavcodec and libavutil.
  static const std::array libraries{load("avformat", LIBAVFORMAT_VERSION_MAJOR),
                                    load("swscale", LIBSWSCALE_VERSION_MAJOR),
                                    load("swresample", LIBSWRESAMPLE_VERSION_MAJOR)};
  for (void* library : libraries) {
    if (void* function = ::dlsym(library, name)) return function;
  }
  throw kdt::Error(fmt::format(
      "the installed FFmpeg has no {}; it is older than the one that kdt was built with", name));
}

}  // namespace

// Only as the friend of a template can a function be defined from its type alone. Taking its
// address makes the compiler emit it.
// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a name.
#define KDT_ON_DEMAND(name)                                                                      \
  template <class Function>                                                                      \
  struct Define_##name;                                                                          \
  template <class Result, class... Arguments>                                                    \
  struct Define_##name<Result(Arguments...)> {                                                   \
    friend Result name(Arguments... arguments) {                                                 \
      static const auto real = reinterpret_cast<Result (*)(Arguments...)>(find_function(#name)); \
      return real(arguments...);                                                                 \
    }                                                                                            \
  };                                                                                             \
  template struct Define_##name<decltype(name)>;                                                 \
  [[gnu::used]] static auto* const address_of_##name = &name;
// NOLINTEND(bugprone-macro-parentheses)

#include "ffmpeg_calls.inc"
