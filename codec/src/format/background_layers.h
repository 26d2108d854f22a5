#pragma once

/// How a shared background travels. It is a chain of layers: an intra picture, and then pictures
/// that each mend the one before. A layer is known by a checksum of the chain up to it.

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

namespace kdt {

/// Bounds the work of a seek.
inline constexpr std::size_t most_background_layers = 12;

using LayerBytes = std::vector<std::uint8_t>;

/// What a key or entry packet says about the background that it needs.
struct BackgroundNote {
  /// The last layer that the packet needs and does not carry, or 0 if it needs no other packet.
  std::uint32_t known_id = 0;
  /// The rest of the chain.
  std::vector<LayerBytes> layers;
};

void append_note(std::vector<std::uint8_t>& coded, const BackgroundNote& note);

/// Takes the note off the end of a packet's coded data. Nothing if it breaks the format.
std::optional<BackgroundNote> take_note(std::span<const std::uint8_t>& coded);

/// The layers of the background that was needed last.
class LayerChain {
 public:
  struct Layer {
    std::uint32_t id;
    LayerBytes bytes;
  };

  /// False, with nothing changed, if the note needs a layer that is not here, or has too many.
  bool follow(BackgroundNote note);
  void add(LayerBytes bytes);

  /// A note that needs the whole chain, and carries this many of its last layers.
  BackgroundNote note(std::size_t carried) const;
  const std::vector<Layer>& layers() const { return layers_; }

 private:
  std::vector<Layer> layers_;
};

}  // namespace kdt
