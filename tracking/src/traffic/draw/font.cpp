#include "traffic/draw/font.h"

#include <bit>
#include <map>
#include <string>

#include <freetype/freetype.h>

#include "kdt/error.h"

namespace kdt::traffic {
namespace {

/// Takes one character off the front of UTF-8 text.
char32_t take_character(std::string_view& text) {
  const auto first = static_cast<std::uint8_t>(text.front());
  const int length = std::countl_one(first);
  char32_t code = first & (0x7F >> length);
  text.remove_prefix(1);
  for (int taken = 1; taken < length && !text.empty(); ++taken, text.remove_prefix(1)) {
    code = code << 6 | (text.front() & 0x3F);
  }
  return code;
}

}  // namespace

struct Font::State {
  /// Closing the library closes its face too.
  std::unique_ptr<FT_LibraryRec_, decltype(&FT_Done_FreeType)> library{nullptr, FT_Done_FreeType};
  FT_Face face = nullptr;
  std::map<char32_t, Glyph> cache;

  Glyph render(char32_t code) const {
    if (FT_Load_Char(face, code, FT_LOAD_RENDER | FT_LOAD_TARGET_LIGHT) != 0) return {};
    const FT_Bitmap& bitmap = face->glyph->bitmap;
    Glyph glyph{face->glyph->bitmap_left, -face->glyph->bitmap_top, static_cast<int>(bitmap.width),
                static_cast<int>(bitmap.rows),
                static_cast<int>((face->glyph->advance.x + 32) / 64)};
    for (int y = 0; y < glyph.height; ++y) {
      const std::uint8_t* row = bitmap.buffer + y * bitmap.pitch;
      glyph.coverage.insert(glyph.coverage.end(), row, row + glyph.width);
    }
    return glyph;
  }
};

Font::Font(int size_px) : size_px_(size_px), state_(std::make_unique<State>()) {
  FT_Library library = nullptr;
  if (FT_Init_FreeType(&library) != 0) throw Error("FreeType could not be started");
  state_->library.reset(library);
  // Where Debian, Fedora, Arch, Alpine and SUSE keep it.
  for (const char* folder : {"truetype/dejavu", "dejavu-sans-fonts", "TTF", "dejavu", "truetype"}) {
    const std::string path = std::string("/usr/share/fonts/") + folder + "/DejaVuSans-Bold.ttf";
    if (FT_New_Face(library, path.c_str(), 0, &state_->face) == 0) {
      FT_Set_Pixel_Sizes(state_->face, 0, size_px);
      return;
    }
  }
  throw Error("DejaVuSans-Bold.ttf is not under /usr/share/fonts; install fonts-dejavu-core");
}

Font::~Font() = default;

std::vector<const Font::Glyph*> Font::glyphs(std::string_view text) {
  std::vector<const Glyph*> found;
  while (!text.empty()) {
    const char32_t code = take_character(text);
    const auto [entry, is_new] = state_->cache.try_emplace(code);
    if (is_new) entry->second = state_->render(code);
    found.push_back(&entry->second);
  }
  return found;
}

int Font::width_of(std::string_view text) {
  int width = 0;
  for (const Glyph* glyph : glyphs(text)) width += glyph->advance;
  return width;
}

}  // namespace kdt::traffic
