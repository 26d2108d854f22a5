#pragma once

#include <cstdint>
#include <iosfwd>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "kdt/point.h"

namespace kdt::drawings {

/// A page with a plan that can be zoomed, and played if anything in it moves. y is up.
///
///     Drawing drawing("Walks", "Where each walker goes.");
///     const auto walkers = drawing.add_layer({.name = "Walkers", .colour = Colour::green});
///     drawing.add_disc(walkers, 0.3, path, {.label = "17", .tip = "17 arrives at 41 s"});
///     drawing.write(context.output("walks.html").stream());
///
/// All text stays text. Lengths are in metres and times in seconds. A number that is not finite, or
/// a path that goes back in time, throws std::invalid_argument.
class Drawing {
 public:
  /// Colour-blind readers can tell these apart. With `assorted`, each shape takes the next.
  enum class Colour : std::uint8_t { blue, red, green, pink, amber, sky, black, grey, assorted };

  struct Style {
    /// Its entry in the legend, which also switches it off. A layer with no name has none.
    std::string name{};
    Colour colour = Colour::blue;
    /// The opacity of the inside of polygons, discs and boxes.
    double fill = 0.6;
    /// The width of lines, links and outlines.
    double line_px = 1.25;
    bool dashed = false;
    /// Whether it is switched on at first.
    bool shown = true;
  };
  enum class Layer : std::uint32_t {};
  enum class Mover : std::uint32_t {};

  struct Caption {
    /// Written on the plan where there is room.
    std::string label{};
    /// Shown under the pointer. It may have several lines.
    std::string tip{};
  };

  /// When something is shown, both ends included.
  struct Interval {
    double from_s;
    double to_s;
  };
  static constexpr Interval always{std::numeric_limits<double>::lowest(),
                                   std::numeric_limits<double>::max()};

  /// A mover is shown from its first pose to its last, and goes straight from each to the next.
  struct Pose {
    double time_s = 0;
    Point place;
    /// A box's, anticlockwise from +x. It holds until the next pose.
    double heading_deg = 0;
    /// Until the next pose, the mover looks like this layer instead of its own.
    std::optional<Layer> look{};
  };

  /// `note` is a sentence or two under the title.
  Drawing(std::string title, std::string note);

  /// A tile above the plan: add_figure("20", "discs").
  void add_figure(std::string value, std::string meaning);
  void add_warning(std::string text);
  /// What is in view at first, instead of everything.
  void set_frame(Point lowest, Point highest);
  /// The same for all that the movers so far pass over, with a margin.
  void set_frame_around_movers();
  /// The time that is shown at first, instead of the earliest.
  void open_at(double time_s) { opening_s_ = time_s; }
  /// The unit on the scale, for a picture that is not in metres. An empty one leaves the scale out.
  void set_unit(std::string unit) { unit_ = std::move(unit); }

  /// Later layers are drawn over earlier ones. One that nothing uses stays out of the legend.
  Layer add_layer(Style style);

  void add_polygon(Layer layer, std::span<const Point> corners, const Caption& caption,
                   Interval when = always);
  void add_line(Layer layer, std::span<const Point> corners, const Caption& caption,
                Interval when = always);
  /// A dot, of the same size at any zoom.
  void add_point(Layer layer, Point place, const Caption& caption, Interval when = always);

  /// A disc is never drawn too small to see, so a radius of 0 gives a moving dot.
  Mover add_disc(Layer layer, double radius_m, std::span<const Pose> path, const Caption& caption);
  Mover add_box(Layer layer, double length_m, double width_m, std::span<const Pose> path,
                const Caption& caption);
  /// A line between two movers' centres, while both are there.
  void add_link(Layer layer, Mover first, Mover second, Interval when, const Caption& caption);

  void write(std::ostream& page) const;

 private:
  void add_shape(Layer layer, const char* kind, const std::string& members, const Caption& caption,
                 Interval when);
  Mover add_mover(Layer layer, const char* kind, const std::string& size,
                  std::span<const Pose> path, const Caption& caption);

  std::string title_;
  std::string note_;
  std::string unit_ = "m";
  std::vector<std::pair<std::string, std::string>> figures_;
  std::vector<std::string> warnings_;
  std::vector<Style> layers_;
  /// These two are JSON already: as a tree, an hour of tracks would take ten times the memory.
  std::string frame_ = "null";
  std::string shapes_;
  std::uint32_t shape_count_ = 0;
  std::optional<std::pair<Point, Point>> movers_bounds_;
  std::optional<double> opening_s_;
};

}  // namespace kdt::drawings
