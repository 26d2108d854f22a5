#include "tracks/scratch_file.h"

#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <system_error>

#include <unistd.h>

#include "kdt/error.h"

namespace kdt {
namespace {

[[noreturn]] void fail(const std::error_code& cause) {
  throw Error("cannot use a temporary file: " + cause.message() +
              "; set TMPDIR to a folder with room");
}

int create() {
  std::error_code cause;
  std::string name = std::filesystem::temp_directory_path(cause) / "kdt-XXXXXX";
  if (cause) fail(cause);
  const int descriptor = mkstemp(name.data());
  if (descriptor < 0) fail({errno, std::generic_category()});
  unlink(name.c_str());
  return descriptor;
}

/// How many bytes a read or write has moved.
std::size_t progress(ssize_t result) {
  if (result > 0) return result;
  if (result == 0 || errno != EINTR) fail({result == 0 ? EIO : errno, std::generic_category()});
  return 0;
}

}  // namespace

ScratchFile::ScratchFile() : descriptor_(create()) {}

ScratchFile::~ScratchFile() { close(descriptor_); }

void ScratchFile::append(std::span<const std::byte> bytes) {
  size_ += bytes.size();
  while (!bytes.empty())
    bytes = bytes.subspan(progress(write(descriptor_, bytes.data(), bytes.size())));
}

void ScratchFile::read(std::uint64_t offset, std::span<std::byte> bytes) const {
  for (std::size_t done = 0; done < bytes.size();)
    done += progress(pread(descriptor_, &bytes[done], bytes.size() - done, offset + done));
}

}  // namespace kdt
