#pragma once

#include "traffic/draw/canvas.h"

namespace kdt::traffic {

// Nothing is green, and amber and red also differ in lightness, width and label.
inline constexpr Ink white{255, 255, 255};
inline constexpr Ink black{10, 12, 16};
inline constexpr Ink blue{96, 204, 255};
inline constexpr Ink amber{255, 196, 32};
inline constexpr Ink red{232, 24, 48};
inline constexpr Ink panel = black.faded(0.72);

enum class Alarm : std::uint8_t { none, watch, conflict };

/// A line between two road users.
struct Link {
  UserPair pair;
  Alarm alarm = Alarm::none;
  /// Otherwise it is dashed.
  bool is_edge = true;
  std::string label;
};

/// Sizes that grow with the picture, from a least size that can still be read.
struct Style {
  Style(int width, int height)
      : unit(std::max(std::sqrt(1.0 * width * height) / 960, 0.6)),
        font(std::max(9, static_cast<int>(std::lround(13 * unit)))),
        large_font(std::max(10, static_cast<int>(std::lround(16 * unit)))) {}

  /// One pixel at 1280x720.
  double unit;
  Font font;
  Font large_font;
};

inline const Ink& ink_of(Alarm alarm) {
  if (alarm == Alarm::none) return blue;
  return alarm == Alarm::watch ? amber : red;
}

inline void draw_link(Canvas& canvas, Point from, Point to, const Link& link, double unit) {
  const auto stroke = [&](double width, const Ink& ink) {
    if (link.is_edge) {
      canvas.line(from, to, width * unit, ink);
      return;
    }
    canvas.dashed_line(from, to, width * unit, 9 * unit, ink);
  };
  if (link.alarm == Alarm::none) {
    stroke(3.2, black.faded(0.22));
    stroke(1.5, white.faded(0.7));
  } else if (link.alarm == Alarm::watch) {
    stroke(5, black.faded(0.6));
    stroke(3, amber);
  } else {
    stroke(8, white);
    stroke(5, red);
  }
}

}  // namespace kdt::traffic
