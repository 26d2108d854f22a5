#include "kdt/kinetic.h"

#include <algorithm>
#include <utility>

#include "columns.h"
#include "control.h"

namespace kdt::python {
namespace {

using Ids = nb::ndarray<const std::int64_t, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
using Points = nb::ndarray<const double, nb::shape<-1, 2>, nb::c_contig, nb::device::cpu>;

std::vector<MovingPoint> moving_points(const Ids& ids, const Points& positions,
                                       const Points& velocities) {
  if (positions.shape(0) != ids.size() || velocities.shape(0) != ids.size())
    throw UsageError("there must be one position and one velocity for each id");
  std::vector<MovingPoint> points(ids.size());
  for (std::size_t i = 0; i < points.size(); ++i)
    points[i] = {ids(i), {positions(i, 0), positions(i, 1)}, {velocities(i, 0), velocities(i, 1)}};
  return points;
}

/// kdt.KineticGraph lets one thread in at a time.
class RecordedGraph {
 public:
  RecordedGraph(GraphKind kind, double time)
      : graph({kind, time, [this](const EdgeChange& change) {
                 control_.check();
                 changes_.push_back(change);
               }}) {}
  RecordedGraph(const RecordedGraph&) = delete;
  RecordedGraph& operator=(const RecordedGraph&) = delete;

  nb::dict move_to(double time, bool through_events, const Control& control) {
    control_ = control;
    {
      const nb::gil_scoped_release unlocked;
      through_events ? graph.advance(time) : graph.step(time);
    }
    const std::vector<EdgeChange> changes = std::exchange(changes_, {});
    return Columns(changes)
        .add("time", &EdgeChange::time)
        .add("id1", [](const EdgeChange& change) { return change.edge.id1; })
        .add("id2", [](const EdgeChange& change) { return change.edge.id2; })
        .add("added", &EdgeChange::added)
        .table();
  }

  KineticGraph graph;

 private:
  Control control_;
  std::vector<EdgeChange> changes_;
};

void insert(RecordedGraph& self, const Ids& ids, const Points& positions,
            const Points& velocities) {
  self.graph.insert(moving_points(ids, positions, velocities));
}

void update(RecordedGraph& self, const Ids& ids, const Points& positions,
            const Points& velocities) {
  self.graph.update(moving_points(ids, positions, velocities));
}

void remove_all(RecordedGraph& self, const Ids& given, const Control& control) {
  std::vector<std::int64_t> ids(given.data(), given.data() + given.size());
  std::ranges::sort(ids);
  if (const auto twice = std::ranges::adjacent_find(ids); twice != ids.end())
    throw Error("the id " + std::to_string(*twice) + " is given twice");
  // An unknown id throws here, before anything has changed.
  for (const std::int64_t id : ids) self.graph.position(id);
  for (const std::int64_t id : ids) {
    control.check();
    self.graph.remove(id);
  }
}

nb::object positions_of(const RecordedGraph& self, const Ids& ids) {
  NewArray<double> positions(ids.size(), 2);
  for (std::size_t i = 0; i < ids.size(); ++i) {
    const Point position = self.graph.position(ids(i));
    *positions.values++ = position.x;
    *positions.values++ = position.y;
  }
  return positions.array;
}

template <class Work>
auto without_gil(Work work) {
  const nb::gil_scoped_release unlocked;
  return work();
}

nb::object edges_of(const RecordedGraph& self) {
  const auto edges = without_gil([&] { return self.graph.edges(); });
  NewArray<std::int64_t> ends(edges.size(), 2);
  for (const GraphEdge& edge : edges) {
    *ends.values++ = edge.id1;
    *ends.values++ = edge.id2;
  }
  return ends.array;
}

nb::object triangles_of(const RecordedGraph& self) {
  const auto triangles = without_gil([&] { return self.graph.triangles(); });
  NewArray<std::int64_t> corners(triangles.size(), 3);
  for (const auto& triangle : triangles)
    corners.values = std::ranges::copy(triangle, corners.values).out;
  return corners.array;
}

nb::object ids_within(const RecordedGraph& self, std::int64_t id, double radius) {
  const std::vector<std::int64_t> near = self.graph.within(id, radius);
  const NewArray<std::int64_t> ids(near.size());
  std::ranges::copy(near, ids.values);
  return ids.array;
}

}  // namespace

void bind_kinetic(nb::module_& module) {
  nb::enum_<GraphKind>(module, "GraphKind")
      .value("delaunay", GraphKind::delaunay)
      .value("gabriel", GraphKind::gabriel)
      .value("hull", GraphKind::hull)
      .value("lmt", GraphKind::locally_minimal);

  using Self = const RecordedGraph&;
  nb::class_<RecordedGraph>(module, "KineticGraph")
      .def(nb::init<GraphKind, double>())
      .def("insert", insert, WithoutGil())
      .def("update", update, WithoutGil())
      .def("remove", remove_all, WithoutGil())
      .def("move_to", &RecordedGraph::move_to)
      .def("time", [](Self self) { return self.graph.time(); })
      .def("size", [](Self self) { return self.graph.size(); })
      .def("contains", [](Self self, std::int64_t id) { return self.graph.contains(id); })
      .def("positions", positions_of)
      .def("edges", edges_of)
      .def("triangles", triangles_of)
      .def("within", ids_within);
}

}  // namespace kdt::python
