#include "traffic/draw/labels.h"

namespace kdt::traffic {

namespace {

bool has_sample(const LegendEntry& entry) { return entry.sample || entry.swatch; }

void draw_sample(Canvas& canvas, const LegendEntry& entry, Point from, Point to, double unit) {
  if (entry.sample) draw_link(canvas, from, to, *entry.sample, unit);
  if (entry.swatch)
    canvas.fill_rounded({from.x, from.y - 5 * unit, to.x, to.y + 5 * unit}, 2 * unit,
                        *entry.swatch);
}

/// One row, which hides little of a small picture.
Box draw_brief_legend(Canvas& canvas, Style& style, const Box& picture,
                      std::span<const LegendEntry> entries) {
  const double gap = 8 * style.unit;
  const double sample_width = 24 * style.unit;
  const auto width_of = [&](const LegendEntry& entry) {
    if (entry.brief.empty()) return 0.0;
    return (has_sample(entry) ? sample_width : 0) + style.font.width_of(entry.brief) + gap;
  };
  Box box{0, picture.bottom - 1.5 * style.font.size_px(), gap, picture.bottom};
  for (const LegendEntry& entry : entries) box.right += width_of(entry);
  if (box.right > picture.right || box.height() > 0.15 * picture.height()) return {};
  canvas.fill_rounded(box, 3 * style.unit, panel);
  Point start{gap, box.centre().y};
  for (const LegendEntry& entry : entries) {
    if (entry.brief.empty()) continue;
    draw_sample(canvas, entry, start + Point{gap / 2, 0}, start + Point{sample_width - gap, 0},
                style.unit);
    canvas.text(style.font, start + Point{has_sample(entry) ? sample_width : 0, 0}, entry.brief,
                white);
    start.x += width_of(entry);
  }
  return box;
}

}  // namespace

Box Labels::box_around(Point centre, Font& font, const std::string& text) const {
  const Point half{font.width_of(text) / 2.0 + 0.35 * font.size_px(), 0.68 * font.size_px()};
  centre = {std::max(std::min(centre.x, picture_.right - half.x), half.x),
            std::max(std::min(centre.y, picture_.bottom - half.y), half.y)};
  return moved({-half.x, -half.y, half.x, half.y}, centre);
}

bool Labels::is_free(const Box& box) const {
  return std::ranges::none_of(taken_,
                              [&](const Box& other) { return area(intersection(box, other)) > 0; });
}

void Labels::write(const Box& box, Font& font, const std::string& text, const Ink& ink) {
  canvas_.text(font, box.centre() - Point{font.width_of(text) / 2.0, 0}, text, ink);
  taken_.push_back(box);
}

bool Labels::add(Point foot, const std::string& text) {
  const Box box = box_around(foot - Point{0, 0.85 * style_.font.size_px()}, style_.font, text);
  if (!is_free(box)) return false;
  canvas_.fill_rounded(box, 4 * style_.unit, panel);
  write(box, style_.font, text, white);
  return true;
}

void Labels::add_alarm(Point centre, const std::string& text, Alarm alarm) {
  Font& font = alarm == Alarm::conflict ? style_.large_font : style_.font;
  Box box = box_around(centre, font, text);
  for (const double rows : {1, -1, 2, -2}) {
    if (!is_free(box)) box = box_around(centre + Point{0, 1.1 * rows * box.height()}, font, text);
  }
  canvas_.fill_rounded(grown(box, 1.5 * style_.unit), 5.5 * style_.unit,
                       alarm == Alarm::conflict ? white : black);
  canvas_.fill_rounded(box, 4 * style_.unit, ink_of(alarm));
  write(box, font, text, alarm == Alarm::conflict ? white : black);
}

Box draw_legend(Canvas& canvas, Style& style, const Box& picture,
                std::span<const LegendEntry> entries, double most_share) {
  if (entries.empty()) return {};
  const double margin = 8 * style.unit;
  const double sample_width = 40 * style.unit;
  const double row_height = style.font.size_px() * (style.unit < 0.8 ? 1.2 : 1.5);
  double width = 0;
  for (const LegendEntry& entry : entries) {
    width = std::max(
        width, (has_sample(entry) ? sample_width + margin : 0) + style.font.width_of(entry.text));
  }
  const Box box{margin,
                picture.bottom - 2 * margin - row_height * static_cast<double>(entries.size()),
                3 * margin + width, picture.bottom - margin};
  if (box.width() > most_share * picture.width() ||
      box.height() > 0.8 * most_share * picture.height()) {
    return draw_brief_legend(canvas, style, picture, entries);
  }
  canvas.fill_rounded(box, 6 * style.unit, panel);
  Point start{2 * margin, box.top + (margin + row_height) / 2};
  for (const LegendEntry& entry : entries) {
    draw_sample(canvas, entry, start + Point{margin / 2, 0},
                start + Point{sample_width - margin / 2, 0}, style.unit);
    canvas.text(style.font, start + Point{has_sample(entry) ? sample_width + margin : 0, 0},
                entry.text, white.faded(has_sample(entry) ? 1 : 0.75));
    start.y += row_height;
  }
  return box;
}

}  // namespace kdt::traffic
