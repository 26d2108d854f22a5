#include "format/background_layers.h"

#include <algorithm>
#include <ranges>

#include <boost/crc.hpp>

#include "format/bytes.h"

namespace kdt {
namespace {

constexpr int number_bytes = 4;

}  // namespace

void append_note(std::vector<std::uint8_t>& coded, const BackgroundNote& note) {
  for (const LayerBytes& layer : note.layers) {
    coded.insert(coded.end(), layer.begin(), layer.end());
    append_big_endian(coded, layer.size(), number_bytes);
  }
  append_big_endian(coded, note.layers.size(), 1);
  append_big_endian(coded, note.known_id, number_bytes);
}

std::optional<BackgroundNote> take_note(std::span<const std::uint8_t>& coded) {
  // The picture's own data has at least one byte.
  bool fits = true;
  const auto take = [&](std::size_t count) {
    fits = fits && count < coded.size();
    const auto taken = coded.last(fits ? count : 0);
    coded = coded.first(coded.size() - taken.size());
    return taken;
  };
  BackgroundNote note{.known_id = read_big_endian(take(number_bytes))};
  note.layers.resize(read_big_endian(take(1)));
  for (auto& layer : std::views::reverse(note.layers)) {
    const auto bytes = take(read_big_endian(take(number_bytes)));
    layer.assign(bytes.begin(), bytes.end());
  }
  return fits ? std::optional(std::move(note)) : std::nullopt;
}

bool LayerChain::follow(BackgroundNote note) {
  std::size_t kept = 0;
  if (note.known_id != 0) {
    const auto known = std::ranges::find(layers_, note.known_id, &Layer::id);
    if (known == layers_.end()) return false;
    kept = known - layers_.begin() + 1;
  }
  if (kept + note.layers.size() > most_background_layers) return false;
  layers_.resize(kept);
  for (LayerBytes& bytes : note.layers) add(std::move(bytes));
  return true;
}

void LayerChain::add(LayerBytes bytes) {
  std::vector<std::uint8_t> before;
  append_big_endian(before, layers_.empty() ? 0 : layers_.back().id, number_bytes);
  boost::crc_32_type crc;
  crc.process_bytes(before.data(), before.size());
  crc.process_bytes(bytes.data(), bytes.size());
  layers_.push_back({crc.checksum() | 1, std::move(bytes)});
}

BackgroundNote LayerChain::note(std::size_t carried) const {
  const std::size_t known = layers_.size() - std::min(carried, layers_.size());
  BackgroundNote note{.known_id = known == 0 ? 0 : layers_[known - 1].id};
  for (const Layer& layer : std::span(layers_).subspan(known)) note.layers.push_back(layer.bytes);
  return note;
}

}  // namespace kdt
