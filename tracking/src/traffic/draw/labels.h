#pragma once

#include "traffic/draw/style.h"

namespace kdt::traffic {

/// Puts labels on a picture so that they stay inside it and, where they can, clear of each other.
/// The first come first.
class Labels {
 public:
  Labels(Canvas& canvas, Style& style, const Box& picture)
      : canvas_(canvas), style_(style), picture_(picture) {}

  void keep_clear(const Box& box) { taken_.push_back(box); }
  /// Stands just above the point. Returns false, and draws nothing, if there is no room.
  bool add(Point foot, const std::string& text);
  /// Is centred on the point or moved aside, and always drawn.
  void add_alarm(Point centre, const std::string& text, Alarm alarm);

 private:
  Box box_around(Point centre, Font& font, const std::string& text) const;
  bool is_free(const Box& box) const;
  void write(const Box& box, Font& font, const std::string& text, const Ink& ink);

  Canvas& canvas_;
  Style& style_;
  Box picture_;
  std::vector<Box> taken_;
};

struct LegendEntry {
  /// A sample of a line, if the entry has one.
  std::optional<Link> sample;
  std::string text;
  /// What a small picture shows instead. If it is empty, the entry is left out there.
  std::string brief;
  /// A patch of colour, in place of a line.
  std::optional<Ink> swatch;
};

/// Draws in the bottom left corner, and returns the room that it took. It is brief if it would
/// take more than `most_share` of the picture's width, or nearly that of its height.
Box draw_legend(Canvas& canvas, Style& style, const Box& picture,
                std::span<const LegendEntry> entries, double most_share = 0.25);

}  // namespace kdt::traffic
