#include "traffic/draw/zone_marks.h"

#include <map>

namespace kdt::traffic {
namespace {

/// Apart from the road users' blue and the alarms' amber and red.
constexpr Ink violet{214, 170, 255, 0.85F};
/// In the style's units.
constexpr double outline_width = 1.4;
constexpr double arrow_head = 9;
constexpr double frame_margin = 4;
constexpr double label_lift = 18;
/// A line that is this far off its marking does not look it.
constexpr double unnoticed_shake_px = 0.3;

void draw_arrow(Canvas& canvas, Point tail, Point tip, double unit) {
  const Point back = (tail - tip) * (arrow_head * unit / std::max(norm(tail - tip), 1e-9));
  const Point aside = Point{-back.y, back.x} * 0.5;
  for (const Point end : {tail, tip + back + aside, tip + back - aside})
    canvas.line(tip, end, outline_width * unit, violet);
}

const char* words_for(IncidentType type) {
  constexpr std::array words{"Stopped", "Wrong way", "Speeding", "Not allowed"};
  return words.at(static_cast<std::size_t>(type));
}

}  // namespace

void draw_zones(Canvas& canvas, std::span<const Zone> zones, Point shake, double unit) {
  for (const Zone& zone : zones) {
    std::vector<Point> corners = zone.polygon;
    for (Point& corner : corners) corner = corner + shake;
    canvas.outline(corners, outline_width * unit, violet);
    if (const auto& arrow = zone.direction)
      draw_arrow(canvas, (*arrow)[0] + shake, (*arrow)[1] + shake, unit);
  }
}

void ZoneStencil::draw(Canvas& canvas, std::span<const Zone> zones, Point shake, double unit) {
  if (!shake_ || norm(shake - *shake_) > unnoticed_shake_px) {
    shake_ = shake;
    stencil_ = canvas.trace([&] { draw_zones(canvas, zones, shake, unit); });
  }
  canvas.stamp(stencil_, violet);
}

void name_zones(Labels& labels, std::span<const Zone> zones, Point shake) {
  for (const Zone& zone : zones)
    if (!zone.polygon.empty()) labels.add(zone.polygon.front() + shake, zone.name);
}

void draw_incidents(Canvas& canvas, Labels& labels, const TrafficFrame& item, double unit) {
  std::map<int, std::string> texts;
  for (const Incident& incident : item.open_incidents) {
    std::string& text = texts[std::stoi(incident.user.id)];
    // Zones may overlap.
    if (text.find(words_for(incident.type)) == std::string::npos)
      text.append(text.empty() ? "" : ", ").append(words_for(incident.type));
  }
  for (const auto& [id, text] : texts) {
    const Box box = grown(moved(item.user(id).box, item.shake), frame_margin * unit);
    const std::array<Point, 4> corners{{{box.left, box.top},
                                        {box.right, box.top},
                                        {box.right, box.bottom},
                                        {box.left, box.bottom}}};
    canvas.outline(corners, 5 * unit, white);
    canvas.outline(corners, 3 * unit, red);
    labels.add_alarm({box.centre().x, box.top - label_lift * unit}, text, Alarm::conflict);
  }
}

}  // namespace kdt::traffic
