#include <deque>
#include <map>

#include <fmt/core.h>

#include "traffic/draw/ground_marks.h"
#include "traffic/draw/legend.h"
#include "traffic/draw/plan.h"
#include "traffic/draw/zone_marks.h"
#include "traffic/ground/shape.h"

namespace kdt::traffic {
namespace {

constexpr double trail_s = 1.5;
constexpr double trail_step_s = 0.1;
constexpr double plan_interval_s = 1;
/// A plain overlay is read from across a room, and has less else to show.
constexpr double plain_text_scale = 1.2;
constexpr double legend_share = 0.25;
constexpr double long_legend_share = 0.6;
constexpr double kmh_per_mps = 3.6;

Alarm alarm_of(int id, const std::vector<Link>& links) {
  Alarm alarm = Alarm::none;
  for (const Link& link : links) {
    if (link.pair.first == id || link.pair.second == id) alarm = std::max(alarm, link.alarm);
  }
  return alarm;
}

Style panel_style(const Scene& scene, const Layers& layers) {
  const double scale = uses_plain_words(layers) ? plain_text_scale : 1;
  return {static_cast<int>(scale * scene.width), static_cast<int>(scale * scene.height)};
}

/// Only the corners, which hide less than a whole rectangle.
void draw_brackets(Canvas& canvas, const Box& box, double width, const Ink& ink) {
  const Point arm{std::min(box.width(), box.height()) / 4, 0};
  for (const auto& [x, inwards_x] : {std::pair(box.left, 1), std::pair(box.right, -1)}) {
    for (const auto& [y, inwards_y] : {std::pair(box.top, 1), std::pair(box.bottom, -1)}) {
      canvas.line({x, y}, {x + arm.x * inwards_x, y}, width, ink);
      canvas.line({x, y}, {x, y + arm.x * inwards_y}, width, ink);
    }
  }
}

class Painter final : public Stage<TrafficFrame, Frame> {
 public:
  Painter(const Scene& scene, const PainterOptions& options)
      : scene_(scene),
        options_(options),
        distance_(
            options.distance.value_or(scene.calibration ? 6 : std::round(0.08 * scene.width))),
        style_(scene.width, scene.height),
        panel_style_(panel_style(scene, options.layers)) {
    if (!scene.calibration) return;
    camera_.emplace(*scene.calibration, scene.width, scene.height, scene.pixel_aspect);
    const int side_px = std::min(scene.width, scene.height) * 3 / 20 * 2;
    if (options.layers.plan && side_px >= 64) plan_.emplace(*camera_, side_px);
  }

  void push(TrafficFrame item, const Emit<Frame>& emit) override {
    if (!item.frame.picture || !item.camera)
      throw UsageError("the painter needs pictures, and a locator before it");
    shake_ = item.shake;
    Picture picture = *item.frame.picture;
    Canvas canvas(picture, item.frame.colour);
    const std::vector<Link> links = links_of(item);
    const Layers& layers = options_.layers;
    if (layers.zones) zone_stencil_.draw(canvas, scene_.zones, shake_, style_.unit);
    if (layers.lines) draw_lines(canvas);
    const std::vector<Caption> captions = draw_ground_marks(canvas, item);
    if (layers.trails) draw_trails(canvas, item);
    for (const TrackedUser& user : item.users) draw_user(canvas, user, alarm_of(user.id, links));
    for (const Link& link : links) {
      draw_link(canvas, node_of(item, link.pair.first), node_of(item, link.pair.second), link,
                style_.unit);
    }
    if (layers.graph) draw_nodes(canvas, item);
    Labels labels(canvas, style_, picture_box(scene_));
    draw_panels(canvas, labels, item);
    if (plan_) labels.keep_clear(draw_inset(canvas, *plan_, item, links));
    if (layers.incidents) draw_incidents(canvas, labels, item, style_.unit);
    add_labels(labels, item, links, captions);
    item.frame.picture = std::make_shared<const Picture>(std::move(picture));
    emit(std::move(item.frame));
  }

 private:
  struct TrailPoint {
    double time_s;
    Point position;
  };

  std::string length_text(double length) const {
    return scene_.calibration ? fmt::format("{:.1f} m", length) : fmt::format("{:.0f} px", length);
  }

  void draw_panels(Canvas& canvas, Labels& labels, const TrafficFrame& item) {
    const Layers& layers = options_.layers;
    if (layers.counts || layers.classes) tally_.add(item);
    const bool is_long = uses_plain_words(layers) || layers.counts || layers.classes;
    labels.keep_clear(
        draw_legend(canvas, panel_style_, picture_box(scene_),
                    legend_entries(options_, camera_.has_value(), length_text(distance_), tally_),
                    is_long ? long_legend_share : legend_share));
    if (!layers.clock) return;
    labels.keep_clear(
        draw_clock(canvas, panel_style_, picture_box(scene_), options_.start, item.frame.time_s()));
  }

  void draw_lines(Canvas& canvas) const {
    for (const CountingLine& line : scene_.lines) {
      canvas.dashed_line(line.from + shake_, line.to + shake_, 1.5 * style_.unit, 4 * style_.unit,
                         blue.faded(0.7));
    }
  }

  void draw_nodes(Canvas& canvas, const TrafficFrame& item) const {
    for (const TrackedUser& user : item.users) {
      const Point node = node_of(item, user.id);
      const double width = std::min(8 * style_.unit, 0.3 * size_of(user.box));
      canvas.line(node, node, width + 2 * style_.unit, black.faded(0.7));
      canvas.line(node, node, width, white);
    }
  }

  Link link_of(const TrafficFrame& item, const Hazard& hazard) const {
    const bool plain = uses_plain_words(options_.layers);
    const bool is_solid = plain || std::ranges::binary_search(item.edges, hazard.pair);
    const std::string time = fmt::format("{:.1f} s", std::floor(10 * hazard.ttc_s) / 10);
    if (!hazard.in_conflict) return {hazard.pair, Alarm::watch, is_solid, time};
    return {hazard.pair, Alarm::conflict, is_solid, plain ? "Near miss" : "TTC " + time};
  }

  /// The quiet ones first, so that alarms are drawn over them.
  std::vector<Link> links_of(const TrafficFrame& item) const {
    const Layers& layers = options_.layers;
    std::map<UserPair, Link> links;
    for (const UserPair& edge : item.edges) {
      const double length =
          norm(item.user(edge.first).footprint.centre - item.user(edge.second).footprint.centre);
      const bool is_short =
          layers.conflicts && options_.rule == AlarmRule::distance && length < distance_;
      links[edge] = is_short ? Link{edge, Alarm::conflict, true, length_text(length)} : Link{edge};
    }
    for (const Hazard& hazard : item.hazards) {
      if (options_.rule == AlarmRule::ttc &&
          (hazard.in_conflict ? layers.conflicts : layers.hazards))
        links[hazard.pair] = link_of(item, hazard);
    }
    std::vector<Link> ordered;
    ordered.reserve(links.size());
    for (auto& [pair, link] : links) {
      if (link.alarm != Alarm::none || (layers.graph && options_.graph == DrawnGraph::gabriel))
        ordered.push_back(std::move(link));
    }
    std::ranges::sort(ordered, {},
                      [](const Link& link) { return std::pair(link.alarm, link.pair); });
    return ordered;
  }

  Point pixel_of(Point position) const {
    return (camera_ ? camera_->pixel_of(position) : position) + shake_;
  }
  Point node_of(const TrafficFrame& item, int id) const {
    return pixel_of(item.user(id).footprint.centre);
  }

  std::vector<Caption> draw_ground_marks(Canvas& canvas, const TrafficFrame& item) {
    std::vector<Caption> captions;
    if (options_.groups) captions = draw_groups(canvas, item, groups_.groups_of(item), style_.unit);
    if (!options_.layers.graph || options_.graph != DrawnGraph::voronoi) return captions;
    const std::vector<Caption> gaps = draw_free_space(canvas, item, style_.unit);
    if (camera_) captions.insert(captions.end(), gaps.begin(), gaps.end());
    return captions;
  }

  void draw_trails(Canvas& canvas, const TrafficFrame& item) {
    const double time_s = item.frame.time_s();
    std::map<int, std::deque<TrailPoint>> trails;
    for (const TrackedUser& user : item.users) {
      auto& trail = trails[user.id] = std::move(trails_[user.id]);
      while (!trail.empty() && trail.back().time_s < time_s - trail_s) trail.pop_back();
      Point head = pixel_of(user.footprint.centre);
      for (const TrailPoint& point : trail) {
        const double freshness = 1 - (time_s - point.time_s) / trail_s;
        const Point next = pixel_of(point.position);
        if (norm(next - head) < 3 * style_.unit) continue;
        canvas.line(head, next, (1 + 2 * freshness) * style_.unit, blue.faded(0.6 * freshness));
        head = next;
      }
      if (trail.empty() || time_s - trail.front().time_s >= trail_step_s)
        trail.push_front({time_s, user.footprint.centre});
    }
    trails_ = std::move(trails);
  }

  const Ink& ink_for(const TrackedUser& user, Alarm alarm) const {
    return alarm == Alarm::none && options_.layers.classes ? class_groups[class_group_of(user)].ink
                                                           : ink_of(alarm);
  }

  void draw_user(Canvas& canvas, const TrackedUser& user, Alarm alarm) const {
    const Layers& layers = options_.layers;
    if (!layers.users && !layers.classes && alarm == Alarm::none) return;
    const Ink ink = ink_for(user, alarm).faded(user.seen ? 1 : 0.5);
    const double width = (alarm == Alarm::none && !layers.classes ? 1.9 : 2.6) * style_.unit;
    if (!camera_) {
      draw_brackets(canvas, shaken(user.box, shake_, picture_box(scene_)), width, ink);
      return;
    }
    std::array<Point, 4> corners = corners_of(user.footprint);
    for (Point& corner : corners) corner = pixel_of(corner);
    canvas.fill_convex(corners, ink.faded(0.14));
    if (alarm == Alarm::conflict)
      canvas.outline(corners, width + 2 * style_.unit, white.faded(0.9));
    canvas.outline(corners, width, ink.faded(0.9));
  }

  void add_labels(Labels& labels, const TrafficFrame& item, const std::vector<Link>& links,
                  const std::vector<Caption>& captions) const {
    for (auto link = links.rbegin(); link != links.rend() && link->alarm != Alarm::none; ++link) {
      labels.add_alarm((node_of(item, link->pair.first) + node_of(item, link->pair.second)) * 0.5,
                       link->label, link->alarm);
    }
    for (const Caption& caption : captions) labels.add(caption.pixel, caption.text);
    for (const TrackedUser& user : item.users) add_label(labels, user);
    if (options_.layers.zones) name_zones(labels, scene_.zones, shake_);
    if (!options_.layers.lines) return;
    for (const CountingLine& line : scene_.lines) labels.add(line.from + shake_, line.name);
  }

  void add_label(Labels& labels, const TrackedUser& user) const {
    const Point foot = Point{user.box.centre().x, user.box.top} + shake_;
    const std::string id = options_.layers.ids ? fmt::format("#{}", user.id) : "";
    const bool has_room = size_of(user.box) > 2 * style_.font.size_px();
    const double kmh = norm(user.footprint.velocity) * kmh_per_mps;
    if (options_.layers.speeds && camera_ && has_room &&
        labels.add(foot, fmt::format("{}{}{:.0f} km/h", id, id.empty() ? "" : "  ", kmh)))
      return;
    if (!id.empty()) labels.add(foot, id);
  }

  Box draw_inset(Canvas& canvas, Plan& plan, const TrafficFrame& item,
                 const std::vector<Link>& links) {
    if (!plan_time_s_) plan.update(item.frame, shake_, {});
    if (!plan_time_s_ || item.frame.time_s() - *plan_time_s_ >= plan_interval_s) {
      std::vector<Box> hidden;
      hidden.reserve(item.users.size());
      for (const TrackedUser& user : item.users)
        hidden.push_back(grown(user.box, 0.3 * size_of(user.box)));
      plan.update(item.frame, shake_, hidden);
      plan_time_s_ = item.frame.time_s();
      dimmed_plan_ = plan.picture();
      Canvas(dimmed_plan_, item.frame.colour)
          .fill_rounded(grown(picture_box(scene_), 2), 1, black.faded(0.4));
    }
    Picture picture = dimmed_plan_;
    Canvas inset(picture, item.frame.colour);
    const auto node = [&](int id) { return plan.pixel_of(item.user(id).footprint.centre); };
    for (const Link& link : links)
      draw_link(inset, node(link.pair.first), node(link.pair.second), link, 0.6 * style_.unit);
    for (const TrackedUser& user : item.users) {
      std::array<Point, 4> corners = corners_of(user.footprint);
      for (Point& corner : corners) corner = plan.pixel_of(corner);
      inset.outline(corners, 2 * style_.unit, ink_for(user, alarm_of(user.id, links)));
      inset.fill_convex(corners, ink_for(user, alarm_of(user.id, links)));
    }
    plan.draw_scale_bar(inset, style_);

    const int margin = static_cast<int>(10 * style_.unit);
    const int left = (scene_.width - plan.side_px() - margin) & ~1;
    const int top = (scene_.height - plan.side_px() - margin) & ~1;
    const Box box =
        moved({0, 0, 1.0 * plan.side_px(), 1.0 * plan.side_px()}, {1.0 * left, 1.0 * top});
    canvas.paste(picture, left, top);
    canvas.outline(std::array<Point, 4>{{{box.left, box.top},
                                         {box.right, box.top},
                                         {box.right, box.bottom},
                                         {box.left, box.bottom}}},
                   2 * style_.unit, white.faded(0.85));
    return box;
  }

  Scene scene_;
  PainterOptions options_;
  double distance_;
  Style style_;
  Style panel_style_;
  Tally tally_;
  std::optional<Camera> camera_;
  std::optional<Plan> plan_;
  std::optional<double> plan_time_s_;
  Picture dimmed_plan_;
  Point shake_;
  ZoneStencil zone_stencil_;
  GroupFinder groups_;
  /// The newest point first.
  std::map<int, std::deque<TrailPoint>> trails_;
};

}  // namespace
}  // namespace kdt::traffic

namespace kdt {

std::unique_ptr<Stage<TrafficFrame, Frame>> make_painter(const Scene& scene,
                                                         const PainterOptions& options) {
  return std::make_unique<traffic::Painter>(scene, options);
}

}  // namespace kdt
