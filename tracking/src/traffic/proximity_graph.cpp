#include "kdt/kinetic.h"
#include "traffic/boxes.h"

namespace kdt::traffic {
namespace {

class ProximityGraph final : public TrafficStage {
 public:
  explicit ProximityGraph(double tolerance) : tolerance_(tolerance) {}

  void push(TrafficFrame item, const Emit<TrafficFrame>& emit) override {
    for (const int id : ids_) {
      if (!std::ranges::binary_search(item.users, id, {}, &TrackedUser::id)) graph_.remove(id);
    }
    graph_.advance(std::max(item.frame.time_s(), graph_.time()));
    ids_.clear();
    for (TrackedUser& user : item.users) {
      Pose& footprint = user.footprint;
      const MovingPoint point{user.id, footprint.centre, footprint.velocity};
      if (!graph_.contains(user.id)) {
        graph_.insert(point);
      } else if (norm(graph_.position(user.id) - footprint.centre) > tolerance_) {
        graph_.update(point);
      }
      footprint.centre = graph_.position(user.id);
      ids_.push_back(user.id);
    }
    item.edges.clear();
    for (const GraphEdge& edge : graph_.edges()) {
      item.edges.push_back({static_cast<int>(edge.id1), static_cast<int>(edge.id2)});
    }
    emit(std::move(item));
  }

 private:
  double tolerance_;
  KineticGraph graph_{{.kind = GraphKind::gabriel}};
  std::vector<int> ids_;
};

}  // namespace
}  // namespace kdt::traffic

namespace kdt {

std::unique_ptr<TrafficStage> make_proximity_graph(const Scene& scene,
                                                   const ProximityOptions& options) {
  return std::make_unique<traffic::ProximityGraph>(
      options.tolerance.value_or(scene.calibration ? 0.05 : 0.5));
}

}  // namespace kdt
