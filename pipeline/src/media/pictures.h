#pragma once

/// Single pictures: scaling them, and storing them as image files.

#include <string>

#include "kdt/frame.h"

namespace kdt {

/// Scales bicubically, and changes the range and matrix if the colours differ.
Picture convert_picture(const Picture& picture, const Colour& from, int width, int height,
                        const Colour& to);

/// The bytes of a JPEG file. `coarseness` runs from 2, the best, to 31.
std::string encode_jpeg(const Picture& picture, const Colour& colour, int coarseness = 3);

/// The bytes of an RGB PNG file.
std::string encode_png(const Picture& picture, const Colour& colour);

/// "data:image/...;base64,..." for the bytes of a JPEG or PNG file.
std::string image_data_url(const std::string& image);

}  // namespace kdt
