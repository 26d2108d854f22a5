#include <algorithm>

#include "fuzz/decoder_input.h"
#include "fuzz/fuzz.h"

void kdt::fuzz::test_one(Bytes input) {
  allowing_errors([&] { read_stream_header(input); });
  open_packet(input, 0);
  if (input.size() < head_bytes) return;
  const bool mixes = (input[0] & (mesh_bit | features_bit)) == features_bit;
  const StreamHeader header{
      .format = {.width = 1 + input[1] % 128, .height = 1 + input[2] % 128},
      .mode = input[0] & mesh_bit ? CodecMode::mesh : CodecMode::hybrid,
      .features = {mixes, mixes && (input[0] & sharing_bit) != 0, mixes, mixes, mixes}};
  Decoder decoder(write_stream_header(header),
                  {.render = input[0] & warp_bit ? Render::warp : Render::automatic,
                   .wireframe = (input[0] & wireframe_bit) != 0,
                   .width = input[0] & resize_bit ? 37 : 0,
                   .height = input[0] & resize_bit ? 150 : 0,
                   .threads = 1});
  const bool in_between = (input[0] & in_between_bit) != 0;
  const Emit<Frame> discard = [](const Frame&) {};
  constexpr std::uint32_t most_packets = 24;
  input = input.subspan(head_bytes);
  for (std::uint32_t number = 0; number < most_packets; ++number) {
    if (input.size() < head_bytes) break;
    const bool key = input[0] & 1;
    const Bytes coded = input.subspan(
        head_bytes, std::min<std::size_t>(input[1] | input[2] << 8, input.size() - head_bytes));
    input = input.subspan(head_bytes + coded.size());
    if (coded.empty()) continue;
    decoder.push({seal_packet({coded.begin(), coded.end()}, {key, false, number}), key,
                  number * 40'000, 40'000},
                 discard);
    if (in_between) allowing_errors([&] { decoder.picture_between(0.3); });
  }
  decoder.flush(discard);
}
