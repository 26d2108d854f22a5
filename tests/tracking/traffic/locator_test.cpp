#include <random>
#include <set>

#include <Eigen/LU>
#include <catch2/catch.hpp>

#include "conflicts/footprint.h"
#include "scores.h"
#include "traffic/ground/banded_system.h"
#include "traffic/ground/camera.h"
#include "traffic/ground/turning_back.h"

using namespace kdt;
using namespace kdt::test;
using traffic::BandedSystem;
using traffic::norm;

namespace {

using Items = std::vector<TrafficFrame>;

Items locate(const Scene& scene, const Items& items, double look_ahead_s = 30) {
  return through(*make_locator(scene, {look_ahead_s}), items);
}

/// The first car of the near miss, which is in view from before 6 s until after 9 s.
int main_car(const SampleVideo& video) {
  const auto users = video.truth(8);
  return std::ranges::find_if(users, &SampleUser::in_near_miss)->id;
}

/// The sample's true boxes, after `spoil` has had each frame's users and the main car among them.
Items spoilt(const SampleVideo& video,
             const std::function<void(double, std::vector<TrackedUser>&, TrackedUser&)>& spoil) {
  const int id = main_car(video);
  return scripted(14, [&](double time_s, TrafficFrame& item) {
    item.users = true_outlines(video, time_s);
    const auto car = std::ranges::find(item.users, id, &TrackedUser::id);
    if (car != item.users.end()) spoil(time_s, item.users, *car);
    std::ranges::sort(item.users, {}, &TrackedUser::id);
  });
}

std::set<int> ids_in(const Items& items) {
  std::set<int> ids;
  for (const TrafficFrame& item : items) {
    for (const TrackedUser& user : item.users) ids.insert(user.id);
  }
  return ids;
}

double worst_error_m(const Items& items, const SampleVideo& video, double from_s, double to_s) {
  const int id = main_car(video);
  double worst_m = 0;
  for (const TrafficFrame& item : items) {
    if (item.frame.time_s() < from_s || item.frame.time_s() > to_s) continue;
    const auto users = video.truth(item.frame.time_s());
    const SampleUser& truth = *std::ranges::find(users, id, &SampleUser::id);
    worst_m = std::max(worst_m, norm(item.user(id).ground.centre - Point{truth.x, truth.y}));
  }
  return worst_m;
}

}  // namespace

TEST_CASE("a banded system has the steps and covariances of a dense one") {
  const int size = GENERATE(1, 5, 40);
  std::mt19937 random(3);
  std::uniform_real_distribution<double> uniform(-1, 1);
  BandedSystem system(size);
  Eigen::MatrixXd normal = Eigen::MatrixXd::Zero(size + 3, size + 3);
  Eigen::VectorXd side = Eigen::VectorXd::Zero(size + 3);
  for (int equation = 0; equation < 6 * size + 6; ++equation) {
    const std::size_t first = equation % size;
    const std::size_t second = first + 1 + random() % BandedSystem::reach;
    const Eigen::Vector3d shared{uniform(random), uniform(random), uniform(random)};
    const double residual = uniform(random);
    const double weight = 2 + uniform(random);
    Eigen::VectorXd row = Eigen::VectorXd::Zero(size + 3);
    row.tail<3>() = shared;
    const double slope = row[static_cast<int>(first)] = uniform(random);
    if (std::cmp_less(second, size)) {
      const double other = row[static_cast<int>(second)] = uniform(random);
      system.add({{first, slope}, {second, other}}, shared, residual, weight);
    } else {
      system.add({{first, slope}}, shared, residual, weight);
    }
    normal += weight * row * row.transpose();
    side -= weight * residual * row;
  }
  system.solve();
  system.invert();
  const Eigen::MatrixXd covariance = normal.inverse();
  const Eigen::VectorXd steps = covariance * side;
  CHECK((system.shared_step() - steps.tail<3>()).norm() < 1e-9);
  for (int i = 0; i < size; ++i) {
    REQUIRE(system.step(i) == Approx(steps[i]).margin(1e-9));
    for (int j = i; j < size && std::cmp_less_equal(j - i, BandedSystem::reach); ++j)
      REQUIRE(system.covariance(i, j) == Approx(covariance(i, j)).margin(1e-9));
  }
}

TEST_CASE("the stated errors of position cover the true ones, and are not much larger") {
  const SampleVideo video;
  std::mt19937 random(5);
  std::normal_distribution<double> normal;
  Items items = true_boxes(video, 14);
  for (TrafficFrame& item : items) {
    for (TrackedUser& user : item.users) {
      const double error_px = 1 + 0.03 * traffic::size_of(user.box);
      for (double* side : {&user.box.left, &user.box.top, &user.box.right, &user.box.bottom})
        *side += error_px * normal(random);
    }
  }
  std::vector<double> ratios;
  for (const TrafficFrame& item : locate(video.scene(), items, GENERATE(0, 30))) {
    for (const SampleUser& truth : video.truth(item.frame.time_s())) {
      const TrackedUser& user = item.user(truth.id);
      ratios.push_back(norm(user.ground.centre - Point{truth.x, truth.y}) /
                       std::hypot(user.error.along, user.error.across));
    }
  }
  std::ranges::sort(ratios);
  CHECK(ratios[ratios.size() / 2] > 0.15);
  CHECK(ratios[ratios.size() * 95 / 100] < 2.5);
}

TEST_CASE("a box that shrinks behind a nearer road user is no swerve") {
  const SampleVideo video;
  const Items items = spoilt(video, [](double time_s, auto& users, TrackedUser& car) {
    if (time_s < 6.5 || time_s > 7.5) return;
    const Box whole = car.box;
    car.box.bottom -= 0.4 * whole.height();
    users.push_back(
        {99, {whole.left - 90, car.box.bottom - 9, whole.right + 90, whole.bottom + 250}});
  });
  CHECK(worst_error_m(locate(video.scene(), items), video, 6.5, 7.5) < 0.6);
}

TEST_CASE("fragments are joined, and the gap is filled") {
  const SampleVideo video;
  const Items items =
      locate(video.scene(), spoilt(video, [](double time_s, auto& users, TrackedUser& car) {
               if (time_s > 6.4) car.id = 99;
               if (time_s < 7.2)
                 std::erase_if(users, [](const TrackedUser& user) { return user.id == 99; });
             }));
  CHECK(ids_in(items) == ids_in(true_boxes(video, 14)));
  CHECK_FALSE(items[25 * 7].user(main_car(video)).seen);
  CHECK(worst_error_m(items, video, 6, 8) < 0.6);
}

TEST_CASE("one who comes back the way that another went is somebody else") {
  const SampleVideo video;
  const int id = main_car(video);
  const Items items = scripted(9, [&](double time_s, TrafficFrame& item) {
    constexpr double turn_s = 7;
    item.users = true_outlines(video, turn_s - std::abs(time_s - turn_s));
    std::erase_if(item.users, [&](const TrackedUser& user) { return user.id != id; });
    for (TrackedUser& user : item.users) user.id = time_s < turn_s ? 1 : 2;
  });
  CHECK(ids_in(locate(video.scene(), items)) == std::set{1, 2});
}

TEST_CASE("a track that comes straight back is two road users, unless it is parking") {
  const SampleVideo video;
  const int id = main_car(video);
  const double pace = GENERATE(1.0, 0.2);
  const double turn_s = 2.8 / pace;
  const Items items = scripted(2 * turn_s, [&](double time_s, TrafficFrame& item) {
    item.users = true_outlines(video, 7.5 - pace * std::abs(time_s - turn_s));
    std::erase_if(item.users, [&](const TrackedUser& user) { return user.id != id; });
    // A latecomer has the id that the second half would take.
    if (time_s > 1.9 * turn_s) item.users.push_back({id + 1, {600, 600, 700, 660}});
  });
  const double look_ahead_s = GENERATE(0, 30);
  const Items located = through(*make_locator(video.scene(), {look_ahead_s, true}), items);
  CAPTURE(pace, look_ahead_s);
  CHECK(ids_in(located).size() == (pace == 1 ? 3 : 2));
  CHECK(located.front().users.at(0).id == id);
  CHECK(located.back().users.size() == 2);
  CHECK(ids_in(locate(video.scene(), items, look_ahead_s)) == std::set{id, id + 1});
}

TEST_CASE("a U-turn is not turning back") {
  const Scene scene = SampleVideo().scene();
  const traffic::Camera camera(scene.calibration.value_or(Calibration{}), scene.width,
                               scene.height);
  const double radius_m = GENERATE(1.5, 5.0);
  std::vector<traffic::Knot> knots;
  const auto visit = [&](Point centre) {
    knots.push_back(
        {.sighting = {.sides = {600, 400, 700, 460}}, .centre = centre, .speed_mps = 5});
  };
  for (int x_m = -20; x_m < 0; ++x_m) visit({1.0 * x_m, -radius_m});
  for (int step = -3; step <= 3; ++step) visit(direction_of(30 * step) * radius_m);
  for (int x_m = -1; x_m >= -20; --x_m) visit({1.0 * x_m, radius_m});
  CHECK(traffic::turning_back(camera, knots).value_or(0) == (radius_m < 2 ? 23 : 0));
}

TEST_CASE("a double is merged") {
  const SampleVideo video;
  const Items items =
      locate(video.scene(), spoilt(video, [](double time_s, auto& users, TrackedUser& car) {
               if (time_s > 6 && time_s < 9)
                 users.push_back({99, traffic::moved(car.box, {4, -3})});
             }));
  CHECK(ids_in(items) == ids_in(true_boxes(video, 14)));
  CHECK(worst_error_m(items, video, 6, 9) < 0.6);
}

TEST_CASE("a class must agree with size and speed") {
  const SampleVideo video;
  const auto [named, checked] = GENERATE(table<std::string, std::string>(
      {{"pedestrian", "car"}, {"tram", "car"}, {"car", "car"}, {"taxi", "taxi"}}));
  const Items items =
      spoilt(video, [kind = named](double, auto&, TrackedUser& car) { car.kind = kind; });
  CHECK(locate(video.scene(), items)[25 * 8].user(main_car(video)).kind == checked);
}

TEST_CASE("pixels that are not square give the same footprints") {
  const SampleVideo video;
  Scene scene = video.scene();
  scene.width /= 2;
  scene.pixel_aspect = 2;
  for (SurveyPoint& point : scene.points) point.pixel.x /= 2;
  scene.calibration = calibrate(scene).calibration;
  Items items = true_boxes(video, 14);
  for (TrafficFrame& item : items) {
    for (TrackedUser& user : item.users) {
      user.box.left /= 2;
      user.box.right /= 2;
    }
  }
  CHECK(worst_error_m(locate(scene, items), video, 6, 9) < 0.4);
}

TEST_CASE("one who never moves has no heading, and a lost view has nobody") {
  const SampleVideo video;
  const Items items = locate(video.scene(), scripted(4, [](double time_s, TrafficFrame& item) {
                               item.users = {{1, {600, 400, 700, 460}, "car"}};
                               item.view = time_s < 3 ? 0 : 1;
                             }));
  CHECK_FALSE(instant_of(items[50]).users.at(0).heading_deg);
  CHECK(items[50].user(1).ground.velocity == Point{});
  CHECK(items.back().users.empty());
}

TEST_CASE("an uncalibrated camera is estimated well enough to give speeds roughly") {
  const SampleVideo video;
  const Items items = locate({1280, 720}, true_boxes(video, 20));
  std::vector<double> ratios;
  for (const TrafficFrame& item : items) {
    for (const SampleUser& truth : video.truth(item.frame.time_s())) {
      const double speed = std::hypot(truth.vx, truth.vy);
      if (speed > 3) ratios.push_back(norm(item.user(truth.id).ground.velocity) / speed);
    }
  }
  CHECK(traffic::median(ratios) == Approx(1).margin(0.15));
}
