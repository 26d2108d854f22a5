#include "replay/pictures.h"

#include <numeric>
#include <ostream>
#include <utility>

#include <fmt/format.h>

#include "traffic/draw/canvas.h"

namespace kdt::replay {
namespace {

using traffic::Ink;

constexpr Ink paper{255, 255, 255};
constexpr Ink faint{205, 210, 218};
constexpr Ink strong{20, 92, 170};
constexpr Ink body{244, 178, 96};
constexpr Ink dark{34, 38, 46};

struct Stroke {
  std::vector<Point> points;
  double width;
  Ink ink;
};

struct Dot {
  Circle circle;
  Ink ink;
  std::int64_t id;
};

/// A snapshot as shapes in pixels, in the order of painting, with y turned to point up.
class Figure {
 public:
  Figure(const Model& model, Bounds view, const GraphPictureOptions& options)
      : middle_{options.width / 2.0, options.height / 2.0} {
    if (!view.meets(view)) view.cover({}, 1);
    if (view.low == view.high) view.cover(view.low, 1);
    centre_ = mix(view.low, view.high, 0.5);
    const Point size = view.high - view.low;
    scale_ = 0.92 / std::max(size.x / options.width, size.y / options.height);
    add(model.snapshot(view), std::min(options.width, options.height));
  }

  const std::vector<Stroke>& strokes() const { return strokes_; }
  const std::vector<Dot>& dots() const { return dots_; }

 private:
  Point pixel_of(Point point) const {
    return middle_ + Point{point.x - centre_.x, centre_.y - point.y} * scale_;
  }

  void add_stroke(std::vector<Point> points, double width, const Ink& ink) {
    for (Point& point : points) point = pixel_of(point);
    strokes_.push_back({std::move(points), width, ink});
  }

  void add(const Snapshot& snapshot, int side) {
    // Lines thin out as the points crowd.
    const double pen = std::max(side / (50 * std::sqrt(snapshot.discs.size() + 50.0)), 0.6);
    const auto add_edges = [&](const std::vector<GraphEdge>& edges, double width, const Ink& ink) {
      for (const auto& [a, b] : edges)
        add_stroke({snapshot.disc(a).position, snapshot.disc(b).position}, width, ink);
    };
    const bool has_cells = !snapshot.boundaries.empty();
    add_edges(has_cells ? snapshot.edges : snapshot.faint_edges, pen, faint);
    if (!has_cells) add_edges(snapshot.edges, 1.5 * pen, strong);
    for (const auto& curve : snapshot.boundaries) add_stroke(curve, 1.5 * pen, strong);
    if (const auto& wall = snapshot.container) {
      std::vector<Point> rim;
      for (int degrees = 0; degrees <= 360; degrees += 2)
        rim.push_back(wall->centre + direction_of(degrees) * wall->radius);
      add_stroke(std::move(rim), 1.5 * pen, dark);
    }
    for (const MovingDisc& disc : snapshot.discs) {
      const Point centre = pixel_of(disc.position);
      dots_.push_back(disc.radius > 0
                          ? Dot{{centre, std::max(disc.radius * scale_, pen)}, body, disc.id}
                          : Dot{{centre, 2.5 * pen}, dark, disc.id});
    }
  }

  Point middle_;
  Point centre_;
  double scale_ = 1;
  std::vector<Stroke> strokes_;
  std::vector<Dot> dots_;
};

std::string svg_colour(const Ink& ink) {
  return fmt::format("rgb({},{},{})", ink.red, ink.green, ink.blue);
}

std::string svg_text(std::string_view text) {
  std::string escaped;
  for (const unsigned char letter : text) {
    if (letter == '<' || letter == '>' || letter == '&') {
      escaped += fmt::format("&#{};", static_cast<int>(letter));
    } else {
      escaped += static_cast<char>(letter < ' ' ? ' ' : letter);
    }
  }
  return escaped;
}

class Animation final : public VideoSource {
 public:
  Animation(Model& model, double until, const GraphPictureOptions& options)
      : model_(model), until_(until), options_(options), view_(model.extent(until)) {
    const auto thousandths = static_cast<int>(std::lround(options.frames_per_second * 1000));
    const int common = std::gcd(thousandths, 1000);
    format_ = {.width = options.width,
               .height = options.height,
               .frame_rate = {thousandths / common, 1000 / common},
               .colour = {.matrix = 1, .primaries = 1, .transfer = 1}};
  }

  const VideoFormat& format() const override { return format_; }
  SourceInfo info() const override {
    const double duration_s = (until_ - model_.start_time()) / options_.speed;
    return {.expected_duration_us = std::llround(std::min(duration_s, 1e9) * 1e6)};
  }

  std::optional<Frame> next() override {
    const double rate = format_.frame_rate.value();
    const double elapsed = static_cast<double>(index_) / rate * options_.speed;
    if (elapsed > (until_ - model_.start_time()) * (1 + 1e-12)) return std::nullopt;
    model_.advance(std::min(model_.start_time() + elapsed, until_));

    auto picture = std::make_shared<Picture>(format_.width, format_.height);
    std::ranges::fill(picture->planes[0].samples(), 235);
    traffic::Canvas canvas(*picture, format_.colour);
    const Figure figure(model_, view_, options_);
    for (const auto& [points, width, ink] : figure.strokes())
      for (std::size_t i = 1; i < points.size(); ++i)
        canvas.line(points[i - 1], points[i], width, ink);
    for (const auto& [circle, ink, id] : figure.dots())
      canvas.line(circle.centre, circle.centre, 2 * circle.radius, ink);

    const auto time_us = [&](std::int64_t index) { return std::llround(1e6 * index / rate); };
    const std::int64_t index = index_++;
    return Frame{.picture = std::move(picture),
                 .index = index,
                 .time_us = time_us(index),
                 .duration_us = time_us(index + 1) - time_us(index),
                 .colour = format_.colour};
  }

 private:
  Model& model_;
  double until_;
  GraphPictureOptions options_;
  Bounds view_;
  VideoFormat format_;
  std::int64_t index_ = 0;
};

}  // namespace

void write_svg(std::ostream& stream, const Model& model, double time,
               const GraphPictureOptions& options) {
  const Figure figure(model, model.extent(time), options);
  stream << fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0}" height="{1}" viewBox="0 0 {0} {1}">)"
      "\n<rect width=\"{0}\" height=\"{1}\" fill=\"{2}\"/>\n",
      options.width, options.height, svg_colour(paper));
  // Strokes of one style make one path.
  std::vector<std::pair<std::string, std::string>> paths;
  for (const auto& [points, width, ink] : figure.strokes()) {
    std::string style = fmt::format(R"(stroke="{}" stroke-width="{:.2f}")", svg_colour(ink), width);
    if (paths.empty() || paths.back().first != style) paths.emplace_back(std::move(style), "");
    char command = 'M';
    for (const Point& point : points)
      paths.back().second +=
          fmt::format("{}{:.1f} {:.1f}", std::exchange(command, 'L'), point.x, point.y);
  }
  for (const auto& [style, commands] : paths)
    stream << fmt::format(R"(<path fill="none" stroke-linecap="round" {} d="{}"/>)", style,
                          commands)
           << '\n';
  for (const auto& [circle, ink, id] : figure.dots()) {
    stream
        << fmt::format(
               R"(<circle cx="{:.1f}" cy="{:.1f}" r="{:.1f}" fill="{}"><title>{}</title></circle>)",
               circle.centre.x, circle.centre.y, circle.radius, svg_colour(ink),
               svg_text(model.names()[id]))
        << '\n';
  }
  stream << "</svg>\n";
}

std::unique_ptr<VideoSource> animate(Model& model, double until,
                                     const GraphPictureOptions& options) {
  return std::make_unique<Animation>(model, until, options);
}

}  // namespace kdt::replay
