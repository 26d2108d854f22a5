#include <catch2/catch.hpp>

#include "scores.h"

using namespace kdt;
using namespace kdt::test;
using traffic::norm;

namespace {

std::vector<Conflict> true_conflicts(const SampleVideo& video, double duration_s) {
  std::vector<Conflict> conflicts;
  ConflictStudy study({},
                      {.on_conflict = [&](const Conflict& found) { conflicts.push_back(found); }});
  for (int step = 0; step < 25 * duration_s; ++step) {
    TrafficInstant instant{step / 25.0};
    for (const SampleUser& user : video.truth(instant.time_s)) {
      instant.users.push_back({std::to_string(user.id),
                               {user.x, user.y},
                               Point{user.vx, user.vy},
                               user.heading_deg,
                               user.length,
                               user.width,
                               user.kind});
    }
    study.push(instant);
  }
  study.flush();
  return conflicts;
}

std::vector<Conflict> by_ttc(std::vector<Conflict> conflicts) {
  std::erase_if(conflicts,
                [](const Conflict& conflict) { return conflict.ttc_s.value_or(9) >= 1.5; });
  return conflicts;
}

}  // namespace

TEST_CASE("the sample is the same every time, and its seed changes it") {
  const auto last_picture = [](std::uint32_t seed) {
    SampleVideo video({.width = 97, .height = 55, .duration_s = 0.2, .seed = seed});
    return *frames_of(video).back().picture;
  };
  const Picture picture = last_picture(1);
  CHECK(picture == last_picture(1));
  CHECK_FALSE(picture == last_picture(2));
  CHECK_THROWS_AS(SampleVideo({.width = 8}), UsageError);
  CHECK_THROWS_AS(SampleVideo({.duration_s = 0}), UsageError);
}

TEST_CASE("the sample has one near miss in each cycle, and no collision") {
  const SampleVideo video;
  const std::vector<Conflict> conflicts = by_ttc(true_conflicts(video, 72));
  REQUIRE(conflicts.size() == 3);
  for (const Conflict& conflict : conflicts) {
    CHECK(conflict.type == ConflictType::crossing);
    CHECK(conflict.ttc_s.value_or(0) > 0.4);
  }
}

TEST_CASE("true outlines give the true footprints and classes") {
  const SampleVideo video;
  const auto items =
      through(*make_locator(video.scene(), {.look_ahead_s = 30}), true_boxes(video, 20));
  const Accuracy accuracy = accuracy_of(items, video);
  CHECK(accuracy.position_m < 0.25);
  CHECK(accuracy.speed_share < 0.02);
  const TrafficFrame& item = items[25 * 12];
  for (const SampleUser& truth : video.truth(12)) {
    CHECK(item.user(truth.id).kind == (truth.kind == "bus" ? "heavy" : truth.kind));
    CHECK(item.user(truth.id).footprint.length == Approx(truth.length).epsilon(0.15).margin(0.2));
  }
}

TEST_CASE("without a calibration the near miss is still found, in pixels") {
  const SampleVideo video;
  const Scene scene{1280, 720};
  const auto located = through(*make_locator(scene, {.look_ahead_s = 30}), true_boxes(video, 20));
  const auto found = by_ttc(conflicts_in(through(*make_conflict_finder(scene), located)));
  REQUIRE(found.size() == 1);
  CHECK(found[0].ttc_s.value_or(9) ==
        Approx(by_ttc(true_conflicts(video, 20)).at(0).ttc_s.value_or(0)).margin(0.3));
  CHECK(traffic::contains({500, 400, 800, 600}, found[0].position));
  CHECK_FALSE(found[0].drac);
}

TEST_CASE("from the sample's pictures alone come its tracks and its near miss") {
  SampleVideo video({.width = 640, .height = 360, .duration_s = 14});
  const Scene scene = video.scene();
  auto items = through(*make_motion_detector(scene), frames_of(video));
  items = through(*make_tracker(scene), items);
  items = through(*make_locator(scene, {.look_ahead_s = 30}), items);
  items = through(*make_conflict_finder(scene), items);

  const Accuracy accuracy = accuracy_of(items, video);
  const TrackingScores scores = tracking_scores_of(items, video);
  // Each limit is just short of what is measured, so that a fall in quality fails.
  CHECK(scores.mota > 81);
  CHECK(scores.idf1 > 87);
  CHECK(accuracy.found_share > 0.98);
  CHECK(accuracy.position_m < 0.31);
  CHECK(accuracy.speed_share < 0.031);
  const Conflict truth = by_ttc(true_conflicts(video, 14)).at(0);
  const std::vector<Conflict> found = by_ttc(conflicts_in(items));
  REQUIRE(found.size() == 1);
  CHECK(found[0].ttc_s.value_or(9) == Approx(truth.ttc_s.value_or(0)).margin(0.3));
  CHECK(found[0].time_s == Approx(truth.time_s).margin(0.5));
  CHECK(norm(found[0].position - truth.position) < 1.5);
}
