#include "drawings/drawing.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <ostream>
#include <stdexcept>

#include <fmt/format.h>

#include "kdt_support/unicode.h"
#include "report/page.h"

namespace kdt::drawings {
namespace {

/// A tenth of a millimetre or of a millisecond is finer than the page shows, and keeps it small.
constexpr double steps_per_unit = 1e4;

double rounded(double value) {
  if (!std::isfinite(value)) throw std::invalid_argument("a drawing's numbers must be finite");
  const double steps = std::round(value * steps_per_unit);
  return std::isfinite(steps) ? steps / steps_per_unit : value;
}

std::string json_string(const std::string& text) { return Json(as_utf8(text)).dump(); }

template <class Item, class Value>
std::string json_list(std::span<const Item> items, Value value_of) {
  std::string list = "[";
  for (const Item& item : items)
    fmt::format_to(std::back_inserter(list), "{}{}", list.size() > 1 ? "," : "", value_of(item));
  return list + "]";
}

std::string coordinates(std::span<const Point> places) {
  return fmt::format(R"("x":{},"y":{})",
                     json_list(places, [](Point place) { return rounded(place.x); }),
                     json_list(places, [](Point place) { return rounded(place.y); }));
}

}  // namespace

Drawing::Drawing(std::string title, std::string note)
    : title_(std::move(title)), note_(std::move(note)) {}

void Drawing::add_figure(std::string value, std::string meaning) {
  figures_.emplace_back(std::move(value), std::move(meaning));
}

void Drawing::add_warning(std::string text) { warnings_.push_back(std::move(text)); }

void Drawing::set_frame(Point lowest, Point highest) {
  frame_ = "{" + coordinates(std::array{lowest, highest}) + "}";
}

void Drawing::set_frame_around_movers() {
  constexpr Point margin_m{4, 4};
  if (movers_bounds_)
    set_frame(movers_bounds_->first - margin_m, movers_bounds_->second + margin_m);
}

Drawing::Layer Drawing::add_layer(Style style) {
  layers_.push_back(std::move(style));
  return static_cast<Layer>(layers_.size() - 1);
}

void Drawing::add_polygon(Layer layer, std::span<const Point> corners, const Caption& caption,
                          Interval when) {
  if (!corners.empty()) add_shape(layer, "polygon", coordinates(corners), caption, when);
}

void Drawing::add_line(Layer layer, std::span<const Point> corners, const Caption& caption,
                       Interval when) {
  if (!corners.empty()) add_shape(layer, "line", coordinates(corners), caption, when);
}

void Drawing::add_point(Layer layer, Point place, const Caption& caption, Interval when) {
  add_shape(layer, "point", coordinates({&place, 1}), caption, when);
}

Drawing::Mover Drawing::add_disc(Layer layer, double radius_m, std::span<const Pose> path,
                                 const Caption& caption) {
  return add_mover(layer, "disc", fmt::format(R"("radius":{})", rounded(radius_m)), path, caption);
}

Drawing::Mover Drawing::add_box(Layer layer, double length_m, double width_m,
                                std::span<const Pose> path, const Caption& caption) {
  const std::string size =
      fmt::format(R"("length":{},"width":{},"headings":{})", rounded(length_m), rounded(width_m),
                  json_list(path, [](const Pose& pose) { return rounded(pose.heading_deg); }));
  return add_mover(layer, "box", size, path, caption);
}

void Drawing::add_link(Layer layer, Mover first, Mover second, Interval when,
                       const Caption& caption) {
  const std::string ends = fmt::format(R"("ends":[{},{}])", static_cast<std::uint32_t>(first),
                                       static_cast<std::uint32_t>(second));
  add_shape(layer, "link", ends, caption, when);
}

Drawing::Mover Drawing::add_mover(Layer layer, const char* kind, const std::string& size,
                                  std::span<const Pose> path, const Caption& caption) {
  if (path.empty() || !std::ranges::is_sorted(path, {}, &Pose::time_s))
    throw std::invalid_argument("a drawing's path needs poses, in the order of time");
  std::vector<Point> places(path.size());
  std::ranges::transform(path, places.begin(), &Pose::place);
  auto [low, high] = movers_bounds_.value_or(std::pair(places[0], places[0]));
  for (const auto [x, y] : places) {
    low = {std::min(low.x, x), std::min(low.y, y)};
    high = {std::max(high.x, x), std::max(high.y, y)};
  }
  movers_bounds_ = {low, high};
  std::string members =
      fmt::format(R"({},{},"times":{})", size, coordinates(places),
                  json_list(path, [](const Pose& pose) { return rounded(pose.time_s); }));
  if (std::ranges::any_of(path, [](const Pose& pose) { return pose.look.has_value(); })) {
    members += R"(,"looks":)" + json_list(path, [&](const Pose& pose) {
                 return static_cast<std::uint32_t>(pose.look.value_or(layer));
               });
  }
  add_shape(layer, kind, members, caption, {path.front().time_s, path.back().time_s});
  return static_cast<Mover>(shape_count_ - 1);
}

void Drawing::add_shape(Layer layer, const char* kind, const std::string& members,
                        const Caption& caption, Interval when) {
  std::string shape =
      fmt::format(R"("kind":"{}","layer":{},{})", kind, static_cast<std::uint32_t>(layer), members);
  if (when.from_s != always.from_s) shape += fmt::format(R"(,"from":{})", rounded(when.from_s));
  if (when.to_s != always.to_s) shape += fmt::format(R"(,"to":{})", rounded(when.to_s));
  if (!caption.label.empty()) shape += R"(,"label":)" + json_string(caption.label);
  if (!caption.tip.empty()) shape += R"(,"tip":)" + json_string(caption.tip);
  shapes_ += (shape_count_++ > 0 ? ",{" : "{") + shape + "}";
}

void Drawing::write(std::ostream& page) const {
  Json fields{{"title", title_}, {"note", note_}, {"warnings", warnings_}};
  for (const auto& [value, meaning] : figures_)
    fields["figures"].push_back({{"value", value}, {"meaning", meaning}});
  const std::string layers = json_list(std::span(layers_), [](const Style& style) {
    return fmt::format(R"({{"name":{},"colour":{},"fill":{},"line":{},"dashed":{},"shown":{}}})",
                       json_string(style.name), static_cast<int>(style.colour), rounded(style.fill),
                       rounded(style.line_px), style.dashed, style.shown);
  });
  page << report::render_page(
      "drawing", title_, fields,
      fmt::format(R"({{"unit":{},"frame":{},"opening":{},"layers":{},"shapes":[{}]}})",
                  json_string(unit_), frame_, or_null(opening_s_).dump(), layers, shapes_));
}

}  // namespace kdt::drawings
