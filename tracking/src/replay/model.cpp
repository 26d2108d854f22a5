#include "replay/model.h"

#include <fmt/format.h>

namespace kdt::replay {
namespace {

std::string describe(std::string_view name, const EventCounts& counts) {
  return fmt::format("{:<14}{} executed, {} discarded; {} of {} certificates solved\n", name,
                     counts.executed, counts.discarded, counts.solved, counts.certificates);
}

std::string describe(const KineticCounters& counters, std::string_view other_events) {
  std::string text = describe("flips:", counters.flips);
  if (!other_events.empty()) text += describe(other_events, counters.others);
  if (counters.rebuilds > 0) text += fmt::format("rebuilds:     {}\n", counters.rebuilds);
  return text;
}

Bounds swept_by(const std::vector<MovingDisc>& discs, double duration) {
  Bounds bounds;
  for (const MovingDisc& disc : discs) {
    bounds.cover(disc.position, disc.radius);
    bounds.cover(disc.position + disc.velocity * duration, disc.radius);
  }
  return bounds;
}

class PointModel final : public Model {
 public:
  PointModel(points::PointTable table, KineticOptions options)
      : names_(std::move(table.names)),
        kind_(options.kind),
        needs_events_(options.on_change || kind_ == GraphKind::locally_minimal),
        graph_(std::move(options)) {
    std::vector<MovingPoint> points;
    points.reserve(table.discs.size());
    for (const MovingDisc& disc : table.discs)
      points.push_back({disc.id, disc.position, disc.velocity});
    graph_.insert(points);
  }

  void advance(double time) override { needs_events_ ? graph_.advance(time) : graph_.step(time); }

  Snapshot snapshot(const Bounds& /*view*/) const override {
    Snapshot snapshot{.discs = discs(), .edges = graph_.edges()};
    if (kind_ != GraphKind::gabriel) return snapshot;
    for (const auto& [a, b, c] : graph_.triangles())
      snapshot.faint_edges.insert(snapshot.faint_edges.end(),
                                  {{a, b}, {std::min(b, c), std::max(b, c)}, {a, c}});
    std::ranges::sort(snapshot.faint_edges);
    snapshot.faint_edges.erase(std::ranges::unique(snapshot.faint_edges).begin(),
                               snapshot.faint_edges.end());
    return snapshot;
  }

  Bounds extent(double until) const override { return swept_by(discs(), until - graph_.time()); }
  const std::vector<std::string>& names() const override { return names_; }

  std::string summary() const override {
    std::string text = fmt::format("points:       {}\n", names_.size());
    if (!needs_events_) return text;
    if (kind_ == GraphKind::gabriel) return text + describe(graph_.counters(), "right angles:");
    return text +
           describe(graph_.counters(), kind_ == GraphKind::locally_minimal ? "internal:" : "");
  }

 private:
  std::vector<MovingDisc> discs() const {
    std::vector<MovingDisc> discs;
    discs.reserve(names_.size());
    for (std::int64_t id = 0; id < std::ssize(names_); ++id)
      discs.push_back({id, graph_.position(id), graph_.velocity(id)});
    return discs;
  }

  std::vector<std::string> names_;
  GraphKind kind_;
  /// Otherwise the graph at a time does not depend on the way there.
  bool needs_events_;
  KineticGraph graph_;
};

class DiscModel final : public Model {
 public:
  DiscModel(points::PointTable table, DiscOptions options)
      : names_(std::move(table.names)),
        container_(options.container),
        diagram_(table.discs, std::move(options)) {}

  void advance(double time) override { diagram_.advance(time); }

  Snapshot snapshot(const Bounds& view) const override {
    const double size = names_.empty() ? 1 : length_of(view.high - view.low);
    auto curves = diagram_.wall_boundaries(size / 8000);
    for (CellBoundary& boundary : diagram_.boundaries(2 * size, size / 8000))
      curves.push_back(std::move(boundary.curve));
    return {.discs = diagram_.discs(),
            .edges = diagram_.edges(),
            .boundaries = std::move(curves),
            .container = container_};
  }

  Bounds extent(double until) const override {
    if (container_)
      return swept_by({{.position = container_->centre, .radius = container_->radius}}, 0);
    return swept_by(diagram_.discs(), until - diagram_.time());
  }
  const std::vector<std::string>& names() const override { return names_; }

  std::string summary() const override {
    return fmt::format("discs:        {}\n", names_.size()) +
           describe(diagram_.counters(), "collisions:");
  }

 private:
  std::vector<std::string> names_;
  std::optional<Circle> container_;
  DiscVoronoi diagram_;
};

}  // namespace

std::unique_ptr<Model> make_point_model(points::PointTable table, KineticOptions options) {
  return std::make_unique<PointModel>(std::move(table), std::move(options));
}

std::unique_ptr<Model> make_disc_model(points::PointTable table, DiscOptions options) {
  return std::make_unique<DiscModel>(std::move(table), std::move(options));
}

}  // namespace kdt::replay
