// Emscripten comes without zlib. This is its checksum, and inflate.js has the rest that is used.

#include <cstdint>

#include <boost/crc.hpp>
#include <zlib.h>

uLong crc32_z(uLong crc, const Bytef* buf, z_size_t len) {
  // Boost starts from a remainder whose bits are in the other order.
  std::uint32_t remainder = 0;
  for (int bit = 0; bit < 32; ++bit) remainder = remainder << 1 | (~crc >> bit & 1);
  boost::crc_32_type sum(remainder);
  sum.process_bytes(buf, len);
  return sum.checksum();
}
