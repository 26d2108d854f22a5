#include <catch2/catch.hpp>

#include "harness.h"
#include "traffic/draw/legend.h"
#include "traffic/ground/camera.h"

using namespace kdt;
using namespace kdt::test;
using namespace kdt::traffic;
using Catch::Contains;

namespace {

constexpr std::array all_layers{
    &Layers::users,  &Layers::classes, &Layers::ids,       &Layers::speeds, &Layers::trails,
    &Layers::graph,  &Layers::hazards, &Layers::conflicts, &Layers::lines,  &Layers::plan,
    &Layers::counts, &Layers::clock,   &Layers::legend};

Layers only(std::initializer_list<bool Layers::*> wanted) {
  Layers layers;
  for (const auto layer : all_layers) layers.*layer = std::ranges::count(wanted, layer) > 0;
  return layers;
}

/// A car and a bus in conflict, a pedestrian who is a hazard, and a cyclist.
std::vector<TrafficFrame> busy_moments(const Scene& scene) {
  const auto camera = std::make_shared<Camera>(scene.calibration.value_or(Calibration{}),
                                               scene.width, scene.height);
  const auto picture = std::make_shared<Picture>(scene.width, scene.height);
  return scripted(0.2, [&](double time_s, TrafficFrame& item) {
    for (const char* kind : {"car", "bus", "person", "bicycle"}) {
      const int id = static_cast<int>(item.users.size()) + 1;
      const Pose pose{{6.0 * id - 15 + 9 * time_s, 0}, {9, 0}, 0, 4, 2};
      const Box box = moved({-20, -30, 20, 0}, camera->pixel_of(pose.centre));
      item.users.push_back({id, box, kind, true, pose, pose});
    }
    item.edges = {{1, 2}, {2, 3}, {3, 4}};
    item.hazards = {{{1, 2}, 1, true}, {{2, 3}, 2.5, false}};
    item.camera = camera;
    item.frame.picture = picture;
  });
}

std::string legend_text(const Layers& layers, const Tally& tally) {
  std::string text;
  for (const LegendEntry& entry : legend_entries({.layers = layers}, true, "", tally))
    text += entry.text + '\n';
  return text;
}

}  // namespace

TEST_CASE("each layer draws something of its own, and none draws nothing") {
  const Scene scene = SampleVideo({.width = 640, .height = 360}).scene();
  const std::vector<TrafficFrame> items = busy_moments(scene);
  const auto drawn = [&](const Layers& layers) {
    return *through(*make_painter(scene, {.layers = layers}), items).back().picture;
  };
  std::vector<Picture> pictures{drawn(only({}))};
  CHECK((pictures.front() == *items.back().frame.picture));
  for (const auto layer : all_layers) {
    // A legend needs something to explain.
    const Picture picture =
        drawn(layer == &Layers::legend ? only({layer, &Layers::conflicts}) : only({layer}));
    INFO("layer " << pictures.size());
    CHECK(std::ranges::count(pictures, picture) == 0);
    pictures.push_back(picture);
  }
}

TEST_CASE("the plain legend counts each road user and near miss once, in ordinary words") {
  std::vector<TrafficFrame> items = busy_moments(SampleVideo().scene());
  items.back().users.back().kind = "car";
  Tally tally;
  for (const TrafficFrame& item : items) tally.add(item);
  CHECK(legend_text(only({&Layers::classes, &Layers::conflicts, &Layers::counts, &Layers::legend}),
                    tally) ==
        "Cars and vans: 2\nLorries and buses: 1\nPedestrians: 1\n"
        "Near miss: under 1.5 s from a collision\nNear misses so far: 1\n");
  CHECK(legend_text(only({&Layers::counts}), tally) == "Road users: 4\nNear misses so far: 1\n");
  CHECK_THAT(legend_text({}, tally), Contains("Gabriel edge") && Contains("TTC under 1.5 s"));
}
