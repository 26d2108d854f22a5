#include "fuzz/fuzz.h"

#include <cstdlib>

#include <sys/mman.h>
#include <unistd.h>

std::string kdt::fuzz::file_with(Bytes bytes) {
  static const int file = ::memfd_create("input", 0);
  if (::ftruncate(file, 0) != 0 ||
      ::pwrite(file, bytes.data(), bytes.size(), 0) != std::ssize(bytes))
    std::abort();
  return "/proc/self/fd/" + std::to_string(file);
}

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  kdt::fuzz::allowing_errors([&] { kdt::fuzz::test_one({data, size}); });
  return 0;
}
