#include <random>

#include <catch2/catch.hpp>

#include "harness.h"
#include "traffic/draw/canvas.h"
#include "traffic/ground/shape.h"
#include "traffic/groups.h"

using namespace kdt;
using namespace kdt::test;
using namespace kdt::traffic;

namespace {

std::vector<UserPair> gabriel_by_brute_force(const std::vector<TrackedUser>& users) {
  std::vector<UserPair> edges;
  for (const TrackedUser& a : users) {
    for (const TrackedUser& b : users) {
      const auto blocks = [&](const TrackedUser& c) {
        return &c != &a && &c != &b &&
               dot(a.footprint.centre - c.footprint.centre,
                   b.footprint.centre - c.footprint.centre) <= 0;
      };
      if (a.id < b.id && std::ranges::none_of(users, blocks)) edges.push_back({a.id, b.id});
    }
  }
  return edges;
}

TrackedUser car(int id, Point centre, Point velocity, double heading_deg = 0) {
  const Pose pose{centre, velocity, heading_deg, 4.5, 1.8};
  return {id, {600, 300, 700, 360}, "car", true, pose, pose};
}

/// Items in the sample's scene, as a locator would give them.
std::vector<TrafficFrame> located(double duration_s,
                                  const std::function<std::vector<TrackedUser>(double)>& users) {
  const auto camera = std::make_shared<Camera>(
      SampleVideo().scene().calibration.value_or(Calibration{}), 1280, 720);
  return scripted(duration_s, [&](double time_s, TrafficFrame& item) {
    item.users = users(time_s);
    item.camera = camera;
  });
}

int red_pixels(const Frame& frame) {
  return static_cast<int>(
      std::ranges::count_if(frame.picture->planes[2].samples(), [](int v) { return v > 200; }));
}

}  // namespace

TEST_CASE("the proximity graph is brute force's on the positions that it reports") {
  std::mt19937 random(11);
  std::uniform_real_distribution<double> uniform(-1, 1);
  std::vector<TrackedUser> users;
  int last_id = 0;
  const auto items = located(20, [&](double) {
    std::erase_if(users, [&](const TrackedUser&) { return random() % 150 == 0; });
    if (random() % 6 == 0)
      users.push_back(car(++last_id, Point{uniform(random), uniform(random)} * 30, {}));
    for (TrackedUser& user : users) {
      user.footprint.velocity = user.footprint.velocity + Point{uniform(random), uniform(random)};
      user.footprint.centre = user.footprint.centre + user.footprint.velocity * 0.04;
    }
    return users;
  });
  const double tolerance = GENERATE(0.0, 0.05, 1.0);
  const auto results = through(*make_proximity_graph({}, {tolerance}), items);
  double furthest = 0;
  for (std::size_t index = 0; index < items.size(); ++index) {
    REQUIRE(results[index].edges == gabriel_by_brute_force(results[index].users));
    for (const TrackedUser& user : items[index].users) {
      furthest = std::max(
          furthest, norm(user.footprint.centre - results[index].user(user.id).footprint.centre));
    }
  }
  // Trajectories are kept for as long as the tolerance allows, and no longer.
  CHECK(furthest <= tolerance);
  CHECK(furthest >= 0.9 * tolerance);
}

TEST_CASE("a queue is one group, without the other lane or those far behind") {
  GroupFinder finder;
  for (const TrafficFrame& item : located(2, [](double time_s) {
         std::vector users{car(1, {time_s, 0}, {1, 0}), car(2, {time_s - 7, 0.3}, {1, 0}),
                           car(3, {time_s - 14, 0}, {1, 0}), car(4, {-3, 3.5}, {}, 180),
                           car(5, {-40, 0}, {})};
         if (time_s > 1) users.erase(users.begin() + 2);
         return users;
       })) {
    const std::vector<Group> groups = finder.groups_of(item);
    REQUIRE(groups.size() == 1);
    CHECK(groups[0].is_queue);
    CHECK(groups[0].ids == (item.users.size() == 5 ? std::vector{1, 2, 3} : std::vector{1, 2}));
    const std::vector<Point>& outline = groups[0].outline;
    for (const int id : groups[0].ids) {
      for (const Point corner : corners_of(item.user(id).ground)) {
        for (std::size_t i = 0; i < outline.size(); ++i) {
          REQUIRE(cross(outline[(i + 1) % outline.size()] - outline[i], corner - outline[i]) > 0);
        }
      }
    }
  }
}

TEST_CASE("red follows the rule") {
  const Scene scene = SampleVideo().scene();
  TrafficFrame item = located(0.01, [](double) {
                        return std::vector{car(1, {0, 0}, {}), car(2, {5, 0}, {})};
                      }).at(0);
  item.frame.picture = std::make_shared<Picture>(1280, 720);
  item.edges = {{1, 2}};
  const auto red_under = [&](const PainterOptions& options) {
    return red_pixels(through(*make_painter(scene, options), {item}).at(0));
  };
  // The legend has some red of its own.
  const int quiet = red_under({});
  CHECK(red_under({.rule = AlarmRule::distance, .distance = 4}) < quiet + 20);
  CHECK(red_under({.rule = AlarmRule::distance, .distance = 6}) > quiet + 200);
  item.hazards = {{{1, 2}, 2, false}};
  CHECK(red_under({}) == quiet);
  item.hazards = {{{1, 2}, 1, true}};
  CHECK(red_under({}) > quiet + 200);
  CHECK(red_under({.graph = DrawnGraph::voronoi, .groups = true}) > quiet + 200);
}

TEST_CASE("a line covers its own area at any angle, and nothing outside the picture") {
  const double angle = GENERATE(0.0, 0.05, 0.7, 1.5708, 2.5);
  Picture picture(101, 99);
  Canvas canvas(picture, {});
  const Point half = Point{std::cos(angle), std::sin(angle)} * 30;
  canvas.line(Point{50.3, 50} - half, Point{50.3, 50} + half, 3, {255, 255, 255});
  canvas.line({-1e12, -50}, {1e12, -40}, 3, {255, 255, 255});
  canvas.line({NAN, 0}, {5, 5}, 3, {255, 255, 255});
  double covered = 0;
  for (const int level : picture.planes[0].samples()) covered += (level - 16) / 219.0;
  CHECK(covered == Approx(60 * 3 + 3.14 * 1.5 * 1.5).epsilon(0.02));
}

TEST_CASE("text beyond ASCII has a glyph for each letter") {
  Font font(20);
  const auto glyphs = font.glyphs("ßЖ?\xC3");
  REQUIRE(glyphs.size() == 4);
  CHECK(glyphs[0]->coverage != glyphs[1]->coverage);
  CHECK(glyphs[0]->coverage != glyphs[2]->coverage);
}
