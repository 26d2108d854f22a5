#include "media/digest.h"

#include <array>
#include <vector>

extern "C" {
#include <libavutil/hash.h>
}

#include "kdt_support/file.h"
#include "media/ffmpeg.h"

namespace kdt {

std::string sha256_of_file(const std::string& path) {
  AVHashContext* context = nullptr;
  if (av_hash_alloc(&context, "SHA256") < 0) throw std::bad_alloc();
  const std::unique_ptr<AVHashContext, ffmpeg::Free<av_hash_freep>> hash(context);
  av_hash_init(context);
  InputFile file(path);
  std::vector<std::uint8_t> block(1 << 20);
  while (const std::size_t bytes = file.read(block)) av_hash_update(context, block.data(), bytes);
  std::array<std::uint8_t, 65> digits{};
  av_hash_final_hex(context, digits.data(), digits.size());
  return {digits.begin(), digits.end() - 1};
}

}  // namespace kdt
