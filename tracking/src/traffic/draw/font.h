#pragma once

#include <cstdint>
#include <memory>
#include <string_view>
#include <vector>

namespace kdt::traffic {

/// DejaVu Sans Bold at one size.
class Font {
 public:
  struct Glyph {
    /// From the pen on the baseline to the bitmap's top left corner.
    int left = 0;
    int top = 0;
    int width = 0;
    int height = 0;
    int advance = 0;
    std::vector<std::uint8_t> coverage;
  };

  /// Throws Error if the font is not installed.
  explicit Font(int size_px);
  ~Font();

  int size_px() const { return size_px_; }
  /// The glyphs of UTF-8 text. They last as long as the font.
  std::vector<const Glyph*> glyphs(std::string_view text);
  int width_of(std::string_view text);

 private:
  struct State;

  int size_px_;
  std::unique_ptr<State> state_;
};

}  // namespace kdt::traffic
