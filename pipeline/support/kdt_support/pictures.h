#pragma once

/// Single pictures: scaling them, and storing them as image files.

#include <string>

#include "kdt/frame.h"

namespace kdt {

/// Scales bicubically, and changes the range and matrix if the colours differ.
Picture convert_picture(const Picture& picture, const Colour& from, int width, int height,
                        const Colour& to);

/// In luma samples. `left` and `top` are even.
struct Region {
  int left = 0;
  int top = 0;
  int width = 0;
  int height = 0;
};

Picture crop(const Picture& picture, const Region& region);

/// Scales down, if need be, to square pixels and an even size of at most `longest_side`.
Picture shrink(const Picture& picture, Rational pixel_aspect, int longest_side);

/// The region of at most this size in which the two pictures' luma differs most.
Region most_different_region(const Picture& a, const Picture& b, int width, int height);

/// The bytes of a JPEG file. `coarseness` runs from 2, the best, to 31.
std::string encode_jpeg(const Picture& picture, const Colour& colour, int coarseness = 3);

/// The bytes of an RGB PNG file.
std::string encode_png(const Picture& picture, const Colour& colour);

/// "data:image/...;base64,..." for the bytes of a JPEG or PNG file.
std::string image_data_url(const std::string& image);

}  // namespace kdt
