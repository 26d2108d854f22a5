#include <functional>

#include <fmt/core.h>

#include "traffic/draw/labels.h"
#include "traffic/draw/plan.h"
#include "traffic/draw/zone_marks.h"

namespace kdt::traffic {
namespace {

/// Where a point on the ground is drawn, if anywhere.
using Projection = std::function<std::optional<Point>(Point ground)>;

/// Lines are drawn in short pieces, since a lens bends them. Every fifth is stronger.
void draw_grid(Canvas& canvas, const Plan& plan, double step_m, const Projection& project,
               double unit) {
  const Point low = plan.ground_of({0, 1.0 * plan.side_px()});
  const Point first{std::floor(low.x / step_m), std::floor(low.y / step_m)};
  const int lines = static_cast<int>(plan.side_px() / plan.pixels_per_metre() / step_m) + 2;
  for (int row = 0; row < lines; ++row) {
    for (int column = 0; column < lines; ++column) {
      const Point cell = first + Point{1.0 * column, 1.0 * row};
      for (const Point along : {Point{1, 0}, Point{0, 1}}) {
        const auto from = project(cell * step_m);
        const auto to = project((cell + along) * step_m);
        const bool strong = std::fmod(cross(along, cell), 5) == 0;
        if (from && to)
          canvas.line(*from, *to, (strong ? 1.6 : 1) * unit, blue.faded(strong ? 0.85 : 0.4));
      }
    }
  }
}

}  // namespace
}  // namespace kdt::traffic

kdt::Picture kdt::calibration_picture(const Frame& frame, const Scene& scene,
                                      const CalibrationFit& fit) {
  using namespace traffic;
  const Camera camera(fit.calibration, scene.width, scene.height, scene.pixel_aspect);
  Style style(scene.width, scene.height);
  const int left_width = (scene.width + 1) & ~1;
  Plan plan(camera, std::clamp(max_picture_side - left_width, 2, std::max(scene.height & ~1, 2)));
  plan.update(frame, {}, {});
  const double step_m = std::max(round_step(plan.side_px() / plan.pixels_per_metre() / 30), 1.0);

  Picture view = *frame.picture;
  Canvas canvas(view, frame.colour);
  draw_grid(
      canvas, plan, step_m,
      [&](Point ground) {
        const Point pixel = camera.pixel_of(ground);
        const bool near = camera.is_in_front(ground) &&
                          contains(grown(camera.picture(), 0.2 * scene.width), pixel);
        return near ? std::optional(pixel) : std::nullopt;
      },
      style.unit);
  Picture above = plan.picture();
  Canvas plan_canvas(above, frame.colour);
  draw_grid(
      plan_canvas, plan, step_m, [&](Point ground) { return plan.pixel_of(ground); },
      0.6 * style.unit);
  plan.draw_scale_bar(plan_canvas, style);

  for (const std::vector<Point>& mask : scene.masks) canvas.outline(mask, 2 * style.unit, white);
  for (const auto& polygon : scene.privacy) canvas.outline(polygon, 2 * style.unit, amber);
  Labels labels(canvas, style, camera.picture());
  for (std::size_t i = 0; i < scene.points.size(); ++i) {
    const SurveyPoint& point = scene.points[i];
    const Alarm alarm = fit.outlier == i ? Alarm::conflict : Alarm::watch;
    const auto mark = [&](Canvas& on, Point clicked, Point surveyed) {
      on.line(clicked, surveyed, 2 * style.unit, ink_of(alarm));
      on.line(clicked, clicked, 10 * style.unit, black);
      on.line(clicked, clicked, 7 * style.unit, ink_of(alarm));
    };
    mark(canvas, point.pixel, camera.pixel_of(point.ground));
    mark(plan_canvas, plan.pixel_of(camera.ground_of(point.pixel)), plan.pixel_of(point.ground));
    labels.add_alarm(point.pixel - Point{0, 20 * style.unit},
                     fmt::format("{}: {:.2f} m", i + 1, fit.residuals_m[i]), alarm);
  }
  for (const CountingLine& line : scene.lines) {
    canvas.dashed_line(line.from, line.to, 2 * style.unit, 5 * style.unit, white);
    labels.add(line.from, line.name);
  }
  for (const Obstacle& obstacle : scene.obstacles) {
    if (obstacle.polygon.empty()) continue;
    canvas.outline(obstacle.polygon, 2 * style.unit, black);
    labels.add(obstacle.polygon.front(), obstacle.name);
  }
  draw_zones(canvas, scene.zones, {}, style.unit);
  name_zones(labels, scene.zones, {});
  for (const auto& [from, to, length_m] : scene.known_lengths) {
    canvas.line(from, to, 2 * style.unit, amber);
    labels.add((from + to) * 0.5, fmt::format("{:g} m", length_m));
  }
  const std::string grid = fmt::format("Grid of {:g} m", step_m);
  draw_legend(canvas, style, camera.picture(), std::array{LegendEntry{std::nullopt, grid, grid}});

  Picture both(std::min(left_width + plan.side_px(), max_picture_side), scene.height);
  Canvas(both, frame.colour).paste(view, 0, 0);
  Canvas(both, frame.colour).paste(above, left_width, 0);
  return both;
}
